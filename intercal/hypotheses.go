package intercal

import (
	"context"
	"fmt"
	"math"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/lgcp"
	"github.com/codend-go/codend/laplace"
)

// TestSizeDependence tests a flat ratio against one that changes with length, all else refitted.
// P is the paper's test. It is conservative, because SigmaS = 0 is a bound; PBoundary allows for that.
func (m Model) TestSizeDependence(ctx context.Context, data Data) (laplace.Test, error) {
	simpler := m
	simpler.FlatRatio, m.FlatRatio = true, false
	return m.testWithin(ctx, data, simpler, 1)
}

// TestAR tests the model without the autoregressive nugget against the model with it, on two degrees
// of freedom. Without the nugget Rho does not exist, so P is approximate and PBoundary is NaN.
func (m Model) TestAR(ctx context.Context, data Data) (laplace.Test, error) {
	simpler := m
	simpler.NoAR, m.NoAR = true, false
	t, err := m.testWithin(ctx, data, simpler, 2)
	if err == nil {
		t.PBoundary = math.NaN()
	}
	return t, err
}

// TestWhiteNoise tests the model without the white-noise nugget against the model with it. Use PBoundary.
func (m Model) TestWhiteNoise(ctx context.Context, data Data) (laplace.Test, error) {
	simpler := m
	simpler.NoWhiteNoise, m.NoWhiteNoise = true, false
	return m.testWithin(ctx, data, simpler, 1)
}

func (m Model) testWithin(ctx context.Context, data Data, simpler Model, df int) (laplace.Test, error) {
	_, solver, err := m.prepare(ctx, data)
	if err != nil {
		return laplace.Test{}, err
	}
	defer solver.Close()
	fuller, err := solver.Fit(ctx, lgcp.Start(), m.free(), 0, m.Progress)
	if err != nil {
		return laplace.Test{}, err
	}
	null, err := solver.Fit(ctx, lgcp.Start(), simpler.free(), 0, m.Progress)
	if err != nil {
		return laplace.Test{}, err
	}
	if null.NLL < fuller.NLL-1e-6 { // the fuller model stopped at a lesser peak
		if fuller, err = solver.Fit(ctx, lgcp.Theta(null.X), m.free(), 0, m.Progress); err != nil {
			return laplace.Test{}, err
		}
	}
	if null.NLL < fuller.NLL+1e-6 { // the same fit twice, but for rounding
		return laplace.LikelihoodRatio(0, 0, df)
	}
	return laplace.LikelihoodRatio(null.NLL, fuller.NLL, df)
}

// TestCommonCurve is the paper's test of one fit for all species against one fit for each, whatever
// m.Species is. The common fit also shares the variances, so a small P may come from them rather than
// from the curves: compare the species' ratios too. Nor are the two models nested; where the common
// fit is the better one, the statistic is zero. PBoundary is NaN.
func (m Model) TestCommonCurve(ctx context.Context, data Data) (laplace.Test, error) {
	species := data.Species()
	if len(species) < 2 || species[0] == "" {
		return laplace.Test{}, check.Errorf("Species", "got %q, want two or more named species", species)
	}
	m.Species = ""
	common, err := m.Fit(ctx, data)
	if err != nil {
		return laplace.Test{}, err
	}
	apart := 0.0
	for _, m.Species = range species {
		fit, err := m.Fit(ctx, data)
		if err != nil {
			return laplace.Test{}, fmt.Errorf("species %q: %w", m.Species, err)
		}
		apart -= fit.LogLik
	}
	df := 0
	for _, free := range m.free() {
		if free {
			df += len(species) - 1
		}
	}
	t, err := laplace.LikelihoodRatio(-common.LogLik, min(apart, -common.LogLik), df)
	if err == nil {
		t.PBoundary = math.NaN()
	}
	return t, err
}
