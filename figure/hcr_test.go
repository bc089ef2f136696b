package figure_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/hcr"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

func TestHarvestFigures(t *testing.T) {
	stock := hcr.PaperStocks()[2]
	stock.Name = "Sébaste <3 & co"
	model, scenario := hcr.Model{Replicates: 40, Bands: true}, hcr.Scenario{Stock: stock, Process: hcr.Noise{Sigma: 0.3}}
	study, err := model.RunStudy(t.Context(), hcr.PaperStudy(stock))
	require.NoError(t, err)
	comparison, err := model.Compare(t.Context(), scenario, hcr.PaperRule(), hcr.NoFishing{}, hcr.ConstantF{F: 3, OfFMSY: true})
	require.NoError(t, err)
	tuned, err := model.Tune(t.Context(), scenario, hcr.Tuning{Goals: []hcr.Goal{{Statistic: "PBHC", Limit: 0.05}}})
	require.NoError(t, err)

	for name, draw := range map[string]func() (figure.Figure, error){
		"rule":   func() (figure.Figure, error) { return figure.HarvestRule(stock, hcr.PaperRule(), hcr.NoFishing{}) },
		"fans":   func() (figure.Figure, error) { return figure.BiomassFans(study.Runs[0], study.Runs[23]) },
		"error":  func() (figure.Figure, error) { return figure.StatisticsAgainstError(study, figure.MeasurementPhi) },
		"risk":   func() (figure.Figure, error) { return figure.RiskAgainstCatch(comparison, "TRHZ") },
		"tuning": func() (figure.Figure, error) { return figure.RuleTuning(tuned, "λ") },
	} {
		f, err := draw()
		require.NoError(t, err, name)
		for _, ending := range []string{".png", ".svg", ".pdf"} {
			path := filepath.Join(t.TempDir(), name+ending)
			require.NoError(t, figure.Save(f, path))
			info, err := os.Stat(path)
			require.NoError(t, err)
			assert.Greater(t, info.Size(), int64(2000), path)
		}
	}

	for axis, want := range []string{"Process error σ (φ = 0)", "Process error φ (σ = 0.2)", "Measurement error σ (φ = 0)", "Measurement error φ (σ = 0.2)"} {
		panels, err := figure.StatisticsAgainstError(study, figure.ErrorAxis(axis))
		require.NoError(t, err)
		x := panels.Plots[0][0].X
		assert.Equal(t, want, x.Label.Text)
		assert.Equal(t, [2]float64{0, []float64{0.4, 0.9}[axis%2]}, [2]float64{x.Min, x.Max})
	}
}

func TestHarvestFiguresRefuseNothing(t *testing.T) {
	stock := hcr.PaperStocks()[2]
	plain, err := hcr.Model{}.Run(t.Context(), hcr.Scenario{Stock: stock})
	require.NoError(t, err)
	second := func(_ figure.Figure, err error) error { return err }
	for i, err := range []error{
		second(figure.HarvestRule(stock)),
		second(figure.HarvestRule(stock, nil)),
		second(figure.HarvestRule(stock, hcr.PHCR{})),
		second(figure.HarvestRule(hcr.Stock{}, hcr.PaperRule())),
		second(figure.HarvestRule(stock, hcr.RuleFunc(func(hcr.Assessment, hcr.ReferencePoints) float64 { return math.NaN() }))),
		second(figure.BiomassFans()),
		second(figure.BiomassFans(nil)),
		second(figure.BiomassFans(plain)),
		second(figure.StatisticsAgainstError(nil, figure.ProcessSigma)),
		second(figure.StatisticsAgainstError(&hcr.StudyResult{Runs: []*hcr.Result{plain}}, figure.ProcessSigma)),
		second(figure.StatisticsAgainstError(&hcr.StudyResult{Runs: []*hcr.Result{plain}}, 9)),
		second(figure.RiskAgainstCatch(nil, "PBHC")),
		second(figure.RiskAgainstCatch(&hcr.Comparison{Runs: []*hcr.Result{plain}}, "risk")),
		second(figure.RuleTuning(nil, "")),
		second(figure.RuleTuning(&hcr.Tuned{}, "")),
	} {
		assert.ErrorIs(t, err, codend.ErrInput, "case %d", i)
	}
}

func TestHarvestPanelsAreTitledApartAndInLine(t *testing.T) {
	s := hcr.Scenario{Stock: hcr.PaperStocks()[2], Lag: 1, Bias: 0.1}
	tuned, err := hcr.Model{Bands: true}.Tune(t.Context(), s, hcr.Tuning{Goals: []hcr.Goal{{Statistic: "PBCC", Limit: 1}}})
	require.NoError(t, err)
	fans, err := figure.BiomassFans(tuned.Baseline)
	require.NoError(t, err)
	assert.Contains(t, fans.Plots[0][0].Title.Text, "\nbias 0.1; lag 1")

	panels, err := figure.RuleTuning(tuned, "λ")
	require.NoError(t, err)
	c := draw.NewCanvas(new(recorder.Canvas), 250, 220)
	assert.InDelta(t, float64(panels.Plots[0][0].DataCanvas(c).Max.Y), float64(panels.Plots[0][1].DataCanvas(c).Max.Y), 0.01)
}
