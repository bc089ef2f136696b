package whole

import (
	"testing"

	"github.com/codend-go/codend/bycatch"
	"github.com/codend-go/codend/hcr"
	"github.com/codend-go/codend/intercal"
	"github.com/codend-go/codend/laplace"
	"github.com/codend-go/codend/mcmc"
	"github.com/codend-go/codend/selectivity"
	"github.com/codend-go/codend/sizespectra"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func with(name string, f any, args ...any) call { return call{name, f, args} }

// calls lists the library's entry points, each with a small job.
func calls(t *testing.T) []call {
	ctx := t.Context()
	bowl := func(grad, x []float64) (f float64) {
		for i, v := range x {
			grad[i], f = v, f+v*v/2
		}
		return f
	}
	bell := func(grad, x []float64) (f float64) {
		for i, v := range x {
			grad[i], f = -v, f-v*v/2
		}
		return f
	}
	sampler, target := mcmc.Sampler{Chains: 2, Draws: 50, Warmup: 50}, mcmc.Target{Parameters: []mcmc.Parameter{mcmc.Real("x"), mcmc.Positive("y")}, LogDensity: bell}

	pairs := intercal.Simulation{Stations: 4, Lengths: []float64{20, 21, 22, 23}, SigmaPhi: 0.3, SigmaWN: 0.3}
	plain := intercal.Model{NoAR: true}
	ratio := must(plain.Fit(ctx, must(pairs.Simulate())))

	survey := sizespectra.Simulation{Years: 3, Fish: 60, Hauls: 3}
	bins := sizespectra.Data{Bins: []sizespectra.Bin{{Min: 1, Max: 2, Count: 40}, {Min: 2, Max: 4, Count: 20}, {Min: 4, Max: 8, Count: 10}}}

	covered := selectivity.TrawlSimulation{Hauls: 2, Population: selectivity.Population{Fish: 100, ClassWidth: 3}}
	paired, grids := covered, covered
	paired.Design, grids.Design = selectivity.PairedDesign, selectivity.DoubleGridDesign
	codend := must(selectivity.Covered{}.Fit(ctx, must(covered.Simulate())))
	pockets := selectivity.PocketNetSimulation{Hauls: 2, Population: selectivity.Population{ClassWidth: 8},
		Sections: []selectivity.PocketNetSection{{Name: "aft", Top: 1, Bottom: 1, Side: 1, Fraction: 0.05}}}
	lengths := selectivity.CatchabilitySimulation{Width: 10, MinLength: 15, MaxLength: 95}

	scenario := hcr.Scenario{Stock: hcr.PaperStocks()[2], Rule: hcr.PaperRule(), Process: hcr.Noise{Sigma: 0.3}, Years: 12}
	few := hcr.Model{Replicates: 8}

	tows := bycatch.Simulation{Stations: 8, Months: []float64{1, 4, 7, 10}, YearEffects: []float64{0, 0.2}, Vessels: 3}
	terms := []bycatch.Term{bycatch.Year{}, bycatch.Month{Knots: 4}, bycatch.Space{Basis: 5}}
	surface := must(bycatch.Model{Terms: terms}.Fit(ctx, must(tows.Simulate())))

	return []call{
		with("laplace.Minimize", laplace.Problem.Minimize, laplace.Problem{Func: bowl, Lower: []float64{-1, 1}, Upper: []float64{3, 3}}, []float64{2, 2}),
		with("laplace.LikelihoodRatio", laplace.LikelihoodRatio, 3.0, 1.0, 1),
		with("mcmc.Sample", mcmc.Sampler.Sample, sampler, target),
		with("mcmc.DIC", mcmc.DIC, []float64{3, 4, 5}, 2.0),

		with("intercal.Simulate", intercal.Simulation.Simulate, pairs),
		with("intercal.Fit", intercal.Model.Fit, plain, must(pairs.Simulate())),
		with("intercal.Convert", (*intercal.Fit).Convert, ratio, "old", intercal.Series{Catches: []intercal.Catch{{Lengths: []float64{20, 21}, Counts: []float64{1, 2}}}}),

		with("sizespectra.Simulate", sizespectra.Simulation.Simulate, survey),
		with("sizespectra.FitMasses", sizespectra.FitMasses, []float64{1, 2, 3, 9}),
		with("sizespectra.Fit", sizespectra.Model.Fit, sizespectra.Model{}, bins),
		with("sizespectra.FitYears", sizespectra.Model.FitYears, sizespectra.Model{Replicates: 100, Cutoff: 1, Apportion: true}, must(survey.Simulate())),
		with("sizespectra.Compare", sizespectra.Model.Compare, sizespectra.Model{Cutoff: 1}, must(survey.Simulate())),
		with("sizespectra.Bin", sizespectra.Binning.Bin, sizespectra.Binning{Width: 2}, []float64{1, 2, 3, 9}),
		with("sizespectra.Study", sizespectra.Study.Run, sizespectra.Study{Fish: 30, Replicates: 10}),

		with("selectivity.TrawlSimulation", selectivity.TrawlSimulation.Simulate, covered),
		with("selectivity.Covered", selectivity.Covered.Fit, selectivity.Covered{}, must(covered.Simulate())),
		with("selectivity.Paired", selectivity.Paired.Fit, selectivity.Paired{Unraised: true}, must(paired.Simulate())),
		with("selectivity.DoubleGrid", selectivity.DoubleGrid.Fit, selectivity.DoubleGrid{}, must(grids.Simulate())),
		with("selectivity.Bootstrap", selectivity.Bootstrap.Run, selectivity.Bootstrap{Replicates: 20}, codend),
		with("selectivity.At", (*selectivity.TrawlFit).At, codend, []float64{30}),
		with("selectivity.GillnetSimulation", selectivity.GillnetSimulation.Simulate, selectivity.GillnetSimulation{}),
		with("selectivity.Gillnet", selectivity.Gillnet.Fit, selectivity.Gillnet{}, must(selectivity.GillnetSimulation{}.Simulate())),
		with("selectivity.PocketNetSimulation", selectivity.PocketNetSimulation.Simulate, pockets),
		with("selectivity.PocketNet", selectivity.PocketNet.Fit, selectivity.PocketNet{Chains: 1, Draws: 20, Warmup: 50}, must(pockets.Simulate())),
		with("selectivity.CatchabilitySimulation", selectivity.CatchabilitySimulation.Simulate, lengths),
		with("selectivity.Catchability", selectivity.Catchability.Fit, selectivity.Catchability{Chains: 1, Draws: 20, Warmup: 50, MaxDepth: 4}, must(lengths.Simulate())),

		with("hcr.Stock", hcr.LifeHistory.Stock, hcr.FromMaxAge(10)),
		with("hcr.Run", hcr.Model.Run, few, scenario),
		with("hcr.Compare", hcr.Model.Compare, few, hcr.Scenario{Stock: scenario.Stock, Years: 12}, []hcr.Rule{hcr.NoFishing{}, hcr.ConstantF{F: 0.1}}),
		with("hcr.RunStudy", hcr.Model.RunStudy, few, hcr.Study{Scenarios: []hcr.Scenario{scenario, scenario}}),
		with("hcr.Tune", hcr.Model.Tune, few, scenario, hcr.Tuning{Goals: []hcr.Goal{{Statistic: "PBHC", Limit: 0.1}}}),

		with("bycatch.Simulate", bycatch.Simulation.Simulate, tows),
		with("bycatch.Fit", bycatch.Model.Fit, bycatch.Model{Terms: terms}, must(tows.Simulate())),
		with("bycatch.Selection", bycatch.Selection.Run, bycatch.Selection{Candidates: [][]bycatch.Term{terms[:2]}, Folds: 2}, must(tows.Simulate())),
		with("bycatch.Predict", (*bycatch.Fit).Predict, surface, []bycatch.Tow{{Month: 3, Easting: 660, Northing: 4560}}),
		with("bycatch.Surface", (*bycatch.Fit).Surface, surface, bycatch.Grid{Spacing: 15}),
		with("bycatch.Closures", (*bycatch.Fit).Closures, surface, bycatch.Closure{Replicates: 100, Places: []bycatch.Position{{Easting: 660, Northing: 4560}}}),
		with("bycatch.Project", bycatch.Zone.Project, bycatch.Zone{Number: 19}, -67.0, 41.0),
	}
}
