package selectivity

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/mcmc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// catchQuick is a run too short to converge, for tests that do not need it to.
var catchQuick = Catchability{Chains: 2, Draws: 20, Warmup: 50, MaxDepth: 5}

func catchFit(t *testing.T, m Catchability, data CatchabilityData) *CatchabilityFit {
	t.Helper()
	fit, err := m.Fit(t.Context(), data)
	require.NoError(t, err)
	return fit
}

func catchSubjects(ws codend.Warnings, kind codend.WarningKind) (subjects []string) {
	for _, w := range ws {
		if w.Kind == kind {
			subjects = append(subjects, w.Subject)
		}
	}
	return subjects
}

func TestCatchabilityRecoversOneYear(t *testing.T) {
	truth, _, _ := CatchabilitySimulation{Width: 2, Spectrum: Spectrum{0.9, 0.25, 0.75, 13000}, Seed: 3}.withDefaults()
	fit := catchFit(t, Catchability{Level: 0.99}, catchSimulate(t, truth))
	require.True(t, fit.Converged, fit)
	assert.Equal(t, CatchabilityPooled, fit.Model.Variant)
	for j, x := range catchShape(truth.Spectrum, truth.Curve) {
		assert.True(t, fit.Parameters[j].Covers(x), "%v for %g", fit.Parameters[j], x)
	}
	weak := catchSubjects(fit.Warnings, codend.WeaklyKnown)
	assert.Contains(t, weak, "s")
	assert.NotContains(t, weak, "beta1")
	assert.False(t, fit.Warnings.Has(codend.Unreliable))

	curves, err := fit.Curves(t.Context(), 2001)
	require.NoError(t, err)
	var inside, catch, population float64
	for i, l := range fit.Lengths {
		assert.InDelta(t, truth.Curve.Retention(l), curves.Catchability[i].Value, 4*curves.Catchability[i].SE, l)
		assert.InEpsilon(t, curves.Catchability[i].Value, curves.Ascending[i].Value*curves.Descending[i].Value, 0.01)
		assert.InDelta(t, curves.Counts[i], curves.Corrected[i].Lower*curves.Relative[i].Upper, 1e-3*curves.Counts[i])
		catch, population = catch+curves.Catch[i].Value, population+curves.Spectrum[i].Value
		if curves.Predicted[i].Covers(curves.Counts[i]) {
			inside++
		}
	}
	assert.InDelta(t, 1, catch, 1e-9)
	assert.InDelta(t, 1, population, 1e-9)
	assert.Greater(t, inside, 0.9*float64(len(fit.Lengths)))
	assert.Len(t, curves.Table().Rows, 8*len(fit.Lengths))
	assert.Len(t, fit.PosteriorTable().Rows, 16+2*len(fit.Lengths))
	_, err = fit.Curves(t.Context(), 1999)
	assert.ErrorContains(t, err, "got 1999, want one of [2001]")
}

func TestCatchabilityFindsWhatVariesAndItsTrend(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	var data CatchabilityData
	for y := range 5 {
		s := CatchabilitySimulation{Curve: PeakLogistic{Alpha1: 7 + 0.6*float64(y), Beta1: 0.28, Gamma2: 1}, Phi: 200, Width: 4, FirstYear: 2010 + 2*y, Seed: uint64(y)}
		data.Rows = append(data.Rows, catchSimulate(t, s).Rows...)
	}
	comparison, err := Catchability{Logistic: true, Chains: 2, Draws: 200, Warmup: 150, MaxDepth: 6}.Compare(t.Context(), data)
	require.NoError(t, err)
	assert.Contains(t, []CatchabilityVariant{CatchabilityYearlyCurve, CatchabilityFull}, comparison.Best.Model.Variant)
	assert.Equal(t, "pooled", comparison.Ranking.Models[3].Name)
	assert.Empty(t, comparison.Fits[CatchabilityPooled].Trends)

	fit := comparison.Fits[CatchabilityYearlyCurve]
	peak := fit.Trends[2]
	assert.Equal(t, "peak_length", peak.Name)
	assert.True(t, peak.Slope.Covers(0.3/0.28), peak) // the peak moves with the midpoint
	assert.Less(t, peak.P, 0.01)
	assert.InDelta(t, fit.Years[2].PeakLength.Value, peak.Intercept+peak.Slope.Value*2014, 0.7)
	assert.False(t, fit.Years[0].PeakCatchabilityLength.Defined())
	assert.Contains(t, fit.String(), "Trends, per year")
}

// With yearly values that are known exactly, the trend is that of ordinary regression.
func TestCatchabilityTrendIsRegression(t *testing.T) {
	d := &catchDraws{catchLayout: &catchLayout{years: []int{2001, 2002, 2003, 2004, 2005}}, Draws: &mcmc.Draws{Chains: 1}}
	for y, value := range []float64{1, 3, 2, 5, 4} {
		d.Names, d.Values = append(d.Names, d.label("x", y)), append(d.Values, slices.Repeat([]float64{value}, 20000))
	}
	trend := d.trend("x")
	assert.InDelta(t, 0.8, trend.Slope.Value, 1e-9)
	assert.InDelta(t, 3-0.8*2003, trend.Intercept, 1e-6)
	assert.InDelta(t, 0.1041, trend.P, 1e-4)
	assert.InDelta(t, 0.6, trend.Slope.SE, 1e-9)
	assert.InDelta(t, 0.8+3.182*math.Sqrt(0.12), trend.Slope.Upper, 0.08)
}

func TestCatchabilityWarns(t *testing.T) {
	few := catchFit(t, catchQuick, catchSimulate(t, CatchabilitySimulation{Fish: 300, Width: 4}))
	assert.Contains(t, catchSubjects(few.Warnings, codend.WeaklyKnown), "year 2001")
	assert.False(t, few.Converged)
	assert.Contains(t, few.String(), "NOT CONVERGED")
	score, err := few.LOO(t.Context())
	require.NoError(t, err)
	assert.Contains(t, score.Warnings.String(), "did not converge")

	model := Catchability{Chains: 2, Draws: 200}
	bumpy := catchSimulate(t, CatchabilitySimulation{})
	bumpy.Warnings = codend.Warnings{{Kind: codend.Converted}}
	for i, r := range bumpy.Rows {
		bumpy.Rows[i].Count = math.Round(r.Count * (1 + 0.6*math.Sin(r.Length/2)))
	}
	fit := catchFit(t, model, bumpy)
	assert.Contains(t, catchSubjects(fit.Warnings, codend.Unreliable), "predictive check")
	assert.True(t, fit.Warnings.Has(codend.Converted))

	noDome := catchSimulate(t, CatchabilitySimulation{Curve: PeakLogistic{Alpha1: 8, Beta1: 0.28, Gamma2: 1}, Width: 3})
	assert.Contains(t, catchSubjects(catchFit(t, model, noDome).Warnings, codend.WeaklyKnown), "mid2")
}

func TestCatchabilityNamesYearsWhoseLimbsCross(t *testing.T) {
	layout := &catchLayout{model: &catchability.Model{VaryCurve: true}, years: []int{2001, 2002}}
	d := &catchDraws{catchLayout: layout, Draws: &mcmc.Draws{Chains: 1}}
	for y, curve := range []PeakLogistic{{8, 0.28, 38, 0.58, 0.01}, {8, 0.16, 20, 0.58, 0.05}} {
		for j, x := range catchShape(Spectrum{}, curve) {
			d.Names, d.Values = append(d.Names, d.label(catchability.Names[j], y)), append(d.Values, []float64{x, x})
		}
	}
	fit := &CatchabilityFit{Years: []CatchabilityYear{{Year: 2001}, {Year: 2002}}, draws: d}
	assert.Contains(t, fit.crossingWarnings().String(), "ascending one in 2002, so")
}

func TestCatchabilityNamesBumpyYearsThatDoNotConverge(t *testing.T) {
	fit := &CatchabilityFit{Years: []CatchabilityYear{{Year: 2001}, {Year: 2002}, {Year: 2003, RunsP: 0.5}, {Year: 2004}},
		Posterior: &mcmc.Fit{Summaries: mcmc.Summaries{{Name: "s[2002]", RHat: 1.06}, {Name: "s[2003]", RHat: 1.06}, {Name: "beta2[2004]", RHat: 1.02}}}}
	assert.Contains(t, fit.causeWarnings().String(), "curves of 2002, 2004, whose")
}

func TestCatchabilityRerunsOnlyByDefault(t *testing.T) {
	data := catchSimulate(t, CatchabilitySimulation{Width: 10})
	model := Catchability{Chains: 1, MaxDepth: 1, Logistic: true} // single steps cannot converge
	assert.Equal(t, 9000, catchFit(t, model, data).Model.Draws)
	model.Draws = 1000
	assert.Equal(t, 1000, catchFit(t, model, data).Posterior.Draws.Len())
}

func TestCatchabilityDefaultRunKeepsToItsBudget(t *testing.T) {
	run := Catchability{Chains: 4, Warmup: 1000, Draws: 4000}
	for cells, want := range map[float64]int{100: 10, 500: 8, 17 * 103: 7, catchMaxCells: 7} {
		assert.Equal(t, want, run.depthWithin(catchBudget/cells), "%g cells", cells)
	}
}

func TestCatchabilityConvergesDespiteTheDepthLimit(t *testing.T) {
	data := catchSimulate(t, CatchabilitySimulation{Width: 4, Curve: PeakLogistic{Alpha1: 8, Beta1: 0.28, Gamma2: 1}})
	fit := catchFit(t, Catchability{Logistic: true, MaxDepth: 3, Chains: 2, Draws: 3000}, data)
	assert.Contains(t, fit.Warnings.String(), "depth limit")
	assert.True(t, fit.Converged, fit)
}

func TestCatchabilityPriorsAreUsed(t *testing.T) {
	priors := CatchabilityPriors{DeltaR: CatchabilityPrior{Mean: 0.3, SD: 0.002}, Gamma2: CatchabilityPrior{Lower: 0.1, Upper: 0.2}}
	fit := catchFit(t, Catchability{Priors: priors, Chains: 2, Draws: 200}, catchSimulate(t, CatchabilitySimulation{Width: 3}))
	dr, _ := fit.Parameter("dr")
	gamma, _ := fit.Parameter("gamma2")
	assert.InDelta(t, 0.3, dr.Value, 0.004)
	assert.InDelta(t, 0.15, gamma.Lower, 0.05)

	half, err := CatchabilityPriors{R: CatchabilityPrior{Upper: 2}, S: CatchabilityPrior{Flat: true}}.resolve(catchHalibutA, catchHalibutB, 100, 45000/math.Pow(2, catchHalibutB))
	require.NoError(t, err)
	assert.Equal(t, []float64{2, 1, 0}, []float64{half[0].Upper, half[0].Mean, half[2].SD})
	assert.InDeltaSlice(t, []float64{2, 0.18, 0.12, 0.12, 2}, []float64{half[5].Upper, half[5].Mean, half[5].SD, half[5].Yearly, half[7].Upper}, 1e-12)
}

func TestCatchabilityIgnoresOrderLabelsAndWorkers(t *testing.T) {
	data := catchSimulate(t, CatchabilitySimulation{Years: 2, Width: 6})
	original, want := slices.Clone(data.Rows), catchFit(t, catchQuick, data)
	var group sync.WaitGroup
	for _, workers := range []int{1, 2, 7} {
		group.Go(func() {
			model := catchQuick
			model.Workers = workers
			if fit, err := model.Fit(t.Context(), data); assert.NoError(t, err) {
				assert.Equal(t, want.Posterior.Draws, fit.Posterior.Draws)
				assert.Equal(t, want.String(), fit.String())
			}
		})
	}
	group.Wait()
	assert.Equal(t, original, data.Rows)

	random.Stream(1, 0).Shuffle(len(original), func(i, j int) { original[i], original[j] = original[j], original[i] })
	for i := range original {
		original[i].Year -= 1000
	}
	assert.Equal(t, want.Posterior.Draws.Values, catchFit(t, catchQuick, CatchabilityData{Rows: original}).Posterior.Draws.Values)
}

// A species a fifth the length, and of other build, has the same posterior in its own units.
func TestCatchabilityScalesWithLength(t *testing.T) {
	data := catchSimulate(t, CatchabilitySimulation{Width: 3})
	large := catchFit(t, Catchability{Draws: 400}, data)
	for i := range data.Rows {
		data.Rows[i].Length /= 5
	}
	small := catchFit(t, Catchability{Draws: 400, A: 0.02, B: catchHalibutB}, data)
	for name, ratio := range map[string]float64{"r": 1, "alpha1": 1, "beta1": 0.2, "beta2": 0.2, "mid2": 5, "peak_length": 5, "m_inf": large.Model.MaxMass / small.Model.MaxMass} {
		want, _ := large.Posterior.Summaries.Get(name)
		got, _ := small.Posterior.Summaries.Get(name)
		assert.InDelta(t, want.Mean, ratio*got.Mean, 4*math.Hypot(want.MCSEMean, ratio*got.MCSEMean), name)
	}
}

func TestCatchabilityFitsManyYears(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	model := catchQuick
	model.Variant, model.Logistic = CatchabilityYearlyCurve, true
	fit := catchFit(t, model, catchSimulate(t, CatchabilitySimulation{Years: 25, Width: 8, Curve: PeakLogistic{Alpha1: 8, Beta1: 0.28, Gamma2: 1}}))
	mid, _ := fit.Parameter("mid1")
	assert.InDelta(t, 8/0.28, mid.Value, 2)
}

func TestCatchabilityRefusesBadInput(t *testing.T) {
	refuses := func(m Catchability, data CatchabilityData, want string) {
		t.Helper()
		_, err := m.Fit(t.Context(), data)
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, want)
	}
	good := catchRead(t, "year,length,count\n2010,20,3\n2010,50,1\n2010,40,2\n2010,30,4\n2010,60,0\n")
	nan, inf := math.NaN(), math.Inf(1)
	for want, m := range map[string]Catchability{
		`line 3, column "length": a fish in the class at 50 cm weighs up to`: {MaxMass: 900},
		`line 6, column "length": the empty class at 60 cm`:                  {MaxMass: 1500},

		"Variant": {Variant: "both"}, "A: got 0": {B: 3}, "B: got NaN": {A: 0.01, B: nan}, "MaxMass": {MaxMass: inf}, "Level": {Level: 95},
		"Chains": {Chains: 1 << 30}, "Draws": {Draws: -1}, "Warmup": {Warmup: -1}, "TargetAccept": {TargetAccept: nan}, "MaxDepth": {MaxDepth: 99},
	} {
		refuses(m, good, want)
	}
	for want, p := range map[string]CatchabilityPriors{
		"Priors.R.SD": {R: CatchabilityPrior{Mean: 1}}, "Priors.S: got the bounds": {S: CatchabilityPrior{Lower: 2}},
		"Priors.Beta1.Mean": {Beta1: CatchabilityPrior{Mean: nan, SD: 1}}, "more than one shape": {R: CatchabilityPrior{SD: 1, Flat: true}},
		"Priors.Gamma2.Upper": {Gamma2: CatchabilityPrior{Upper: 2}}, "Priors.Gamma2.YearlySD": {Gamma2: CatchabilityPrior{YearlySD: 1}},
		"Priors.MInf.Upper": {MInf: CatchabilityPrior{Upper: 1e9}}, "Priors.Dispersion": {Dispersion: -1},
		"Priors.Alpha1: it is too narrow": {Alpha1: CatchabilityPrior{Rate: 1e300}}, "Priors.R: it is too narrow": {R: CatchabilityPrior{Mean: 1e300, SD: 1}},
	} {
		refuses(Catchability{Priors: p}, good, want)
	}
	for want, row := range map[string]CatchabilityRow{
		"Rows[5].Count: got 0.5": {2010, 20, 0.5, 0}, "Rows[5].Count: got +Inf": {2010, 20, inf, 0},
		"Rows[5].Length: got NaN": {2010, nan, 1, 0}, "Rows[5].Count: year 2011 has no fish": {2011, 20, 0, 0},
	} {
		refuses(Catchability{}, CatchabilityData{Rows: append(slices.Clone(good.Rows), row)}, want)
	}
	refuses(Catchability{}, CatchabilityData{}, "Rows")
	refuses(Catchability{}, CatchabilityData{Rows: good.Rows[:1]}, "length classes: got 1, want at least 3")
	_, err := Catchability{}.Compare(t.Context(), good)
	assert.ErrorContains(t, err, "want at least 2")
}

func TestCatchabilityEmptyResults(t *testing.T) {
	for _, fit := range []*CatchabilityFit{nil, {}} {
		_, err := fit.Curves(t.Context(), 2001)
		assert.ErrorIs(t, err, codend.ErrInput)
		_, err = fit.LOO(t.Context())
		assert.ErrorIs(t, err, codend.ErrInput)
		_, ok := fit.Parameter("r")
		assert.False(t, ok)
		assert.Empty(t, slices.Concat(fit.PosteriorTable().Rows, fit.YearTable().Rows, fit.TrendTable().Rows))
		assert.Equal(t, "no fit\n", fit.String())
	}
	assert.Empty(t, (*CatchabilityCurves)(nil).Table().Rows)
	for _, c := range []*CatchabilityComparison{nil, {}} {
		assert.Equal(t, "no comparison\n", c.String())
	}
}

func TestCatchabilityStopsWhenCancelled(t *testing.T) {
	data := catchSimulate(t, CatchabilitySimulation{Width: 5})
	ctx, cancel := context.WithCancel(t.Context())
	_, err := Catchability{Draws: 500_000, Progress: func(string, int, int) { cancel() }}.Fit(ctx, data)
	assert.ErrorIs(t, err, context.Canceled)
	_, err = Catchability{}.Fit(ctx, data)
	assert.ErrorIs(t, err, context.Canceled)
	fit := catchFit(t, catchQuick, data)
	_, err = fit.Curves(ctx, 2001)
	assert.ErrorIs(t, err, context.Canceled)
	_, err = fit.LOO(ctx)
	assert.ErrorIs(t, err, context.Canceled)
}
