package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/selectivity"
)

// catchabilityStop parts one year's catch of halibut into the population's sizes and the trawl's curve.
func catchabilityStop(ctx context.Context, out string) error {
	data, err := selectivity.CatchabilitySimulation{Seed: 1}.Simulate()
	if err != nil {
		return err
	}
	fit, err := selectivity.Catchability{MaxMass: 45000}.Fit(ctx, data)
	if err != nil {
		return err
	}
	fmt.Print(fit)
	curves, err := fit.Curves(ctx, fit.Years[0].Year)
	if err != nil {
		return err
	}
	panels, err := figure.CatchabilityCurves(curves)
	if err != nil {
		return err
	}
	return figure.Save(panels, filepath.Join(out, "catchability.png"))
}
