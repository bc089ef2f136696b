package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/hcr"
)

// harvestRules tunes Canada's provisional rule for a short-lived stock, and sets it beside others.
func harvestRules(ctx context.Context, out string) error {
	noise := hcr.Noise{Sigma: 0.3}
	scenario := hcr.Scenario{Stock: hcr.PaperStocks()[2], Process: noise, Measurement: noise}
	model := hcr.Model{Bands: true}
	tuned, err := model.Tune(ctx, scenario, hcr.Tuning{Goals: []hcr.Goal{{Statistic: "PBHC", Limit: 0.1}}})
	if err != nil {
		return err
	}
	fmt.Println(tuned)
	if !tuned.Met {
		return nil
	}
	early := hcr.PaperRule()
	early.Upper = 1.2
	rules := []hcr.Rule{hcr.PaperRule(), tuned.Result.Scenario.Rule, early, hcr.ConstantF{F: 0.5, OfFMSY: true}}
	comparison, err := model.Compare(ctx, scenario, rules...)
	if err != nil {
		return err
	}
	fmt.Print(comparison)

	figures := map[string]figure.Figure{}
	if figures["hcr-rules.png"], err = figure.HarvestRule(scenario.Stock, rules...); err != nil {
		return err
	}
	if figures["hcr-tuning.png"], err = figure.RuleTuning(tuned, "λ (greatest F / F at MSY)"); err != nil {
		return err
	}
	if figures["hcr-biomass.png"], err = figure.BiomassFans(tuned.Baseline, tuned.Result); err != nil {
		return err
	}
	if figures["hcr-risk.png"], err = figure.RiskAgainstCatch(comparison, "PBHC"); err != nil {
		return err
	}
	for name, f := range figures {
		if err := figure.Save(f, filepath.Join(out, name)); err != nil {
			return err
		}
	}
	return nil
}
