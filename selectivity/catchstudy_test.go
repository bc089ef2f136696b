package selectivity

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// catchFromPrior draws from the default priors, as stated for halibut in classes up to 101 cm.
func catchFromPrior(rng *rand.Rand) (p catchability.Shape, phi float64) {
	least, mInf := catchHalibutA*math.Pow(101.5, catchHalibutB), math.Inf(1)
	for mInf > 45000 {
		mInf = least + 4000*rng.ExpFloat64()
	}
	cv := rng.NormFloat64()
	return catchability.Shape{catchBetween(rng, 1, 0.25, 0, 1.5), catchBetween(rng, 0.25, 0.15, 0, 1.25), catchBetween(rng, 0.84, 0.25, 0, 1), mInf,
		catchBetween(rng, 3.47, 3, 0, 100), catchBetween(rng, 0.09, 0.06, 0, 1), 110 * rng.Float64(), rng.Float64(), rng.Float64()}, 1 / (cv * cv)
}

// catchRank returns the share of draws below x.
func catchRank(draws []float64, x float64) (share float64) {
	for _, v := range draws {
		if v < x {
			share++
		}
	}
	return share / float64(len(draws))
}

// Simulation-based calibration (Talts et al. 2018): if the truth comes from the prior, its rank
// among the draws is uniform. Every fit counts, converged or not.
func TestStudyCatchabilityCalibration(t *testing.T) {
	reference.Study(t)
	const surveys, bins = 200, 10
	names := append(catchability.Names[:], catchPhi, "log_total[2001]")
	ranks, converged := make([][]float64, len(names)), 0
	for i := range surveys {
		rng := random.Stream(7, i)
		truth, phi := catchFromPrior(rng)
		fish := 500 * math.Pow(40, rng.Float64()) // flat in the log, as the prior is
		spectrum, curve := catchCurves(&truth)
		data := catchSimulate(t, CatchabilitySimulation{Spectrum: spectrum, Curve: curve, Phi: phi, Fish: fish, Seed: uint64(i)})
		fit, err := Catchability{MaxMass: 45000, Draws: 500, Seed: uint64(i)}.Fit(t.Context(), data)
		require.NoError(t, err)
		if rhat, _ := catchDiagnostics(fit); rhat <= 1.05 {
			converged++
		}
		for k, x := range append(truth[:], phi, math.Log(fish)) {
			ranks[k] = append(ranks[k], catchRank(fit.Posterior.Draws.Get(names[k]), x))
		}
	}
	t.Logf("%d of %d have every R-hat within 1.05", converged, surveys)
	for k, name := range names {
		var counts [bins]float64
		var chi2, half, most float64
		for _, r := range ranks[k] {
			counts[min(int(r*bins), bins-1)]++
		}
		for _, n := range counts {
			chi2 += (n - surveys/bins) * (n - surveys/bins) / (surveys / bins)
		}
		half, most = catchRank(ranks[k], 0.75)-catchRank(ranks[k], 0.25), catchRank(ranks[k], 0.95)-catchRank(ranks[k], 0.05)
		p := distuv.ChiSquared{K: bins - 1}.Survival(chi2)
		t.Logf("%-16s 50%%: %.1f  90%%: %.1f  p %.3f  %v", name, 100*half, 100*most, p, counts)
		assert.Greater(t, p, 0.01/float64(len(names)), name)
	}
}

// The paper's trial of sample sizes, with its true values, but five surveys of each size for its one.
func TestStudyCatchabilitySampleSize(t *testing.T) {
	reference.Study(t)
	const surveys = 5
	design, _, _ := CatchabilitySimulation{Phi: math.Inf(1)}.withDefaults()
	shape := catchShape(design.Spectrum, design.Curve)
	names := append(catchability.Names[:], "mid1", "mid2")
	truth := append(shape[:], design.Curve.Alpha1/design.Curve.Beta1, design.Curve.Alpha2/design.Curve.Beta2)
	for _, design.Fish = range []float64{100, 250, 500, 1000, 10000} {
		medians, sds, covered, converged := make([][]float64, len(names)), make([][]float64, len(names)), make([]int, len(names)), 0
		for i := range surveys {
			design.Seed++
			fit, err := Catchability{MaxMass: 45000, Seed: uint64(i)}.Fit(t.Context(), catchSimulate(t, design))
			require.NoError(t, err)
			if fit.Converged {
				converged++
			}
			for k, name := range names {
				s, _ := fit.Posterior.Summaries.Get(name)
				e, _ := fit.Parameter(name)
				medians[k], sds[k] = append(medians[k], s.Q50), append(sds[k], (e.Upper-e.Lower)/2)
				if e.Covers(truth[k]) {
					covered[k]++
				}
			}
		}
		t.Logf("%g fish: %d of %d converged", design.Fish, converged, surveys)
		for k, name := range names {
			t.Logf("  %-7s %.3g ± %.2g (%d)", name, stat.Mean(medians[k], nil), stat.Mean(sds[k], nil), covered[k])
		}
		assert.Greater(t, covered[len(names)-2], surveys/2, "the ascending midpoint")
	}
}

// catchAwkward returns a small survey, often sparse, narrow, coarse or with a year class, and a model for it.
func catchAwkward(t *testing.T, rng *rand.Rand) (Catchability, CatchabilityData) {
	truth, phi := catchFromPrior(rng)
	s := CatchabilitySimulation{Phi: phi, Fish: math.Pow(10, 4*rng.Float64()), Years: []int{1, 1, 1, 2, 3}[rng.IntN(5)],
		MinLength: float64(1 + rng.IntN(40)), Width: []float64{1, 2, 5, 10}[rng.IntN(4)], Seed: rng.Uint64()}
	s.MaxLength = min(s.MinLength+s.Width*float64(2+rng.IntN(14)), 96)
	if rng.IntN(2) == 0 {
		s.Spectrum, s.Curve = catchCurves(&truth)
	}
	data := catchSimulate(t, s)
	if rng.IntN(4) == 0 {
		data.Rows[rng.IntN(len(data.Rows))].Count += math.Round(s.Fish * rng.Float64())
	}
	return Catchability{Variant: catchVariants[rng.IntN(4)], Logistic: rng.IntN(4) == 0, MaxMass: []float64{0, 45000}[rng.IntN(2)], Draws: 500, MaxDepth: 7}, data
}

func TestStudyAwkwardCatchability(t *testing.T) {
	reference.Study(t)
	outcomes := map[string]int{}
	for i := range 200 {
		model, data := catchAwkward(t, random.Stream(8, i))
		fit, err := model.Fit(t.Context(), data)
		if err != nil {
			require.True(t, errors.Is(err, codend.ErrInput), "survey %d: %v", i, err)
			require.ErrorContains(t, err, "has no fish", "survey %d", i)
			outcomes["error"]++
			continue
		}
		outcomes[fmt.Sprintf("converged %v, warnings %v", fit.Converged, len(fit.Warnings) > 0)]++
		assert.True(t, fit.Converged || len(fit.Posterior.Warnings) > 0, "survey %d", i)
		for _, p := range fit.Parameters {
			assert.True(t, check.AllFinite([]float64{p.Value, p.SE, p.Lower, p.Upper}), "survey %d: %v", i, p)
		}
		curves, err := fit.Curves(t.Context(), fit.Years[0].Year)
		require.NoError(t, err)
		for _, kind := range curves.kinds() {
			for _, p := range *kind.points {
				assert.True(t, check.AllFinite([]float64{p.Value, p.Lower, p.Upper}), "survey %d: %s at %v", i, kind.name, p)
			}
		}
	}
	t.Log(outcomes)
}
