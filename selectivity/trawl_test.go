package selectivity

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type trawlModel interface {
	Fit(context.Context, Trial) (*TrawlFit, error)
}

func simulatedTrial(t testing.TB, s TrawlSimulation) Trial {
	t.Helper()
	trial, err := s.Simulate()
	require.NoError(t, err)
	return trial
}

func fitTrawl(t testing.TB, m trawlModel, trial Trial) *TrawlFit {
	t.Helper()
	fit, err := m.Fit(t.Context(), trial)
	require.NoError(t, err)
	return fit
}

func oneHaul(lengths []float64, counts map[Compartment][]float64) Trial {
	h := Haul{Lengths: lengths, Catch: map[Compartment]Catch{}}
	for c, n := range counts {
		h.Catch[c] = Catch{Counts: n}
	}
	return Trial{Hauls: []Haul{h}}
}

// exactTrial holds the expected numbers of 1000 fish of each length from 10 to 70.
func exactTrial(g trawlGear) Trial {
	var lengths []float64
	counts := map[Compartment][]float64{}
	for l := 10.0; l <= 70; l++ {
		lengths = append(lengths, l)
		_, ends := g.chances(l)
		for j, c := range g.design.compartments() {
			counts[c] = append(counts[c], 1000*ends[j])
		}
	}
	return oneHaul(lengths, counts)
}

// Two classes are fitted exactly, and each log odds has the variance 1/kept + 1/lost.
func TestCoveredClosedForm(t *testing.T) {
	fit := fitTrawl(t, Covered{}, oneHaul([]float64{20, 30}, map[Compartment][]float64{Codend: {25, 75}, Cover: {75, 25}}))
	v := 1.0/25 + 1.0/75
	assert.InDelta(t, 25, fit.L50.Value, 1e-6)
	assert.InDelta(t, 10, fit.SR.Value, 1e-6)
	assert.InDelta(t, 10/ln9*math.Sqrt(v/2), fit.L50.SE, 1e-6)
	assert.InDelta(t, 10/ln9*math.Sqrt(2*v), fit.SR.SE, 1e-6)
	assert.InDelta(t, 1/(1+3*math.Exp(1.959964*math.Sqrt(v))), fit.Retention[0].Lower, 1e-6)
	assert.InDelta(t, 50*math.Log(0.25)+150*math.Log(0.75), fit.LogLik, 1e-9)
	assert.True(t, math.IsNaN(fit.P) && fit.Warnings.Has(codend.Undefined))
}

func TestTrawlFitsRecoverExactData(t *testing.T) {
	for i, curve := range []Curve{Logistic{33, 7}, Probit{33, 7}, CLogLog{33, 7}, Richards{33, 7, 0.3}, CLogit{33, 7, 0.8}} {
		shape := Shapes()[i]
		for m, design := range map[trawlModel]Design{Covered{Shape: shape}: CoveredDesign, Paired{Shape: shape}: PairedDesign, Paired{Shape: shape, Split: 0.6}: PairedDesign} {
			fit := fitTrawl(t, m, exactTrial(trawlGear{design, curve, 0.6}))
			l25, l50, l75 := quartilesOf(t, curve)
			assert.IsType(t, curve, fit.Curve)
			assert.InDelta(t, l50, fit.L50.Value, 1e-5, "%#v", m)
			assert.InDelta(t, l75-l25, fit.SR.Value, 1e-5, "%#v", m)
			assert.InDelta(t, 0, fit.Deviance, 1e-7, "%#v", m)
			for _, p := range fit.Retention {
				assert.InDelta(t, curve.Retention(p.Length), p.Value, 1e-6)
				assert.InDelta(t, fit.Curve.Retention(p.Length), p.Value, 1e-12)
			}
			if split, ok := fit.Parameter("split"); assert.Equal(t, m == Paired{Shape: shape}, ok) && ok {
				assert.InDelta(t, 0.6, split.Value, 1e-6)
			}
		}
	}
}

func TestDoubleGridChoosesTheTrueModel(t *testing.T) {
	for i, second := range []CLogit{{45, 12, 0.9}, {35, 12, 0.9}, {45, 6, 0.9}, {35, 6, 0.9}} {
		truth := TwoGrids{CLogit{35, 6, 0.5}, second}
		fit := fitTrawl(t, DoubleGrid{}, exactTrial(trawlGear{design: DoubleGridDesign, curve: truth}))
		assert.Equal(t, i+1, fit.Variant)
		assert.Len(t, fit.Candidates, 4)
		l25, l50, l75 := quartilesOf(t, truth)
		for k, want := range []float64{0.5, 35, 6, 0.9, second.L50c, second.SRc, 0.95, l50, l75 - l25} {
			assert.InDelta(t, want, fit.Parameters[k].Value, 1e-5, fit.Parameters[k].Name)
		}
		at, err := fit.At(t.Context(), 38)
		require.NoError(t, err)
		r1, r2 := truth.First.Retention(38), second.Retention(38)
		assert.InDeltaSlice(t, []float64{r1, r2, 1 - r1, r1 * (1 - r2), r1 * r2},
			[]float64{at.Grid1[0].Value, at.Grid2[0].Value, at.Shares[Cover1][0].Value, at.Shares[Cover2][0].Value, at.Retention[0].Value}, 1e-6)
	}
}

// Table 4 of Larsen et al. (2017) prints a combined L50 of 39.45 and SR of 17.35, and a C2 of 1.
func TestLarsenTable4(t *testing.T) {
	table4 := TwoGrids{CLogit{38.56, 17.40, 0.113}, CLogit{38.56, 17.40, 1}}
	l25, l50, l75 := quartilesOf(t, table4)
	assert.Equal(t, "39.45 17.35", fmt.Sprintf("%.2f %.2f", l50, l75-l25))
	fit := fitTrawl(t, DoubleGrid{}, exactTrial(trawlGear{design: DoubleGridDesign, curve: table4}))
	assert.Equal(t, "39.45 17.35", fmt.Sprintf("%.2f %.2f", fit.L50.Value, fit.SR.Value))
	c2, _ := fit.Parameter("C2")
	assert.InDelta(t, 1, c2.Value, 1e-6)
}

func TestUndefinedL50IsReported(t *testing.T) {
	for _, fit := range []*TrawlFit{
		fitTrawl(t, Covered{Shape: CLogitShape}, exactTrial(trawlGear{design: CoveredDesign, curve: CLogit{35, 6, 0.4}})),
		fitTrawl(t, DoubleGrid{}, exactTrial(trawlGear{design: DoubleGridDesign, curve: TwoGrids{CLogit{35, 6, 0.2}, CLogit{35, 6, 0.25}}})),
	} {
		assert.False(t, fit.L50.Defined() || fit.SR.Defined())
		assert.Regexp(t, `(?s)undefined: L50.*keeps 60%`, fit.String())
	}
}

func TestSubsamplingIsUndone(t *testing.T) {
	for _, unraised := range []bool{false, true} {
		trial := simulatedTrial(t, TrawlSimulation{Population: Population{Fish: 20000}, Fractions: map[Compartment]float64{Cover: 0.1, Codend: 0.6}})
		fit := fitTrawl(t, Covered{Unraised: unraised}, trial)
		assert.InDelta(t, 30, fit.L50.Value, 0.15)
		assert.InDelta(t, 6, fit.SR.Value, 0.15)
		assert.Equal(t, !unraised, slices.ContainsFunc(fit.Warnings, func(w codend.Warning) bool { return w.Subject == hessianSubject }))
		squares := 0.0
		for _, r := range fit.Residuals {
			squares += r.Deviance * r.Deviance
			assert.GreaterOrEqual(t, r.Deviance*(r.Observed-r.Expected), 0.0)
		}
		assert.InEpsilon(t, fit.Deviance, squares, 1e-12)
		assert.Len(t, fit.ResidualTable().Rows, 2*(fit.DF+2))
	}
}

func TestSeparatedFishGiveAWarning(t *testing.T) {
	lengths := []float64{20, 21, 22, 23, 24, 25}
	small, large := []float64{5, 9, 7, 0, 0, 0}, []float64{0, 0, 0, 8, 9, 4}
	assert.True(t, fitTrawl(t, Covered{}, oneHaul(lengths, map[Compartment][]float64{Cover: small, Codend: large})).Warnings.Has(codend.AtBound))
	assert.Contains(t, fitTrawl(t, Covered{}, oneHaul(lengths, map[Compartment][]float64{Cover: large, Codend: small})).Warnings.String(), "reversed")
}

func TestGridThatNoFishPasses(t *testing.T) {
	for seed := range uint64(6) {
		truth := TwoGrids{CLogit{35, 8, 0.7}, CLogit{35, 8, 0}}
		fit := fitTrawl(t, DoubleGrid{}, simulatedTrial(t, TrawlSimulation{Design: DoubleGridDesign, Curve: truth, Population: Population{MeanLength: 35, ClassWidth: 3}, Seed: seed}))
		assert.Len(t, fit.Candidates, 4)
		assert.InDelta(t, 0.7, fit.Parameters[0].Value, 0.1)
		assert.Contains(t, fit.Warnings.String(), "C2: no fish makes contact")
	}
}

// eachTrawlCase runs a test on a small subsampled trial of each design, raised and unraised.
func eachTrawlCase(t *testing.T, test func(t *testing.T, m trawlModel, s TrawlSimulation)) {
	for _, unraised := range []bool{false, true} {
		for m, design := range map[trawlModel]Design{
			Covered{Shape: RichardsShape, Unraised: unraised}: CoveredDesign, Paired{Unraised: unraised}: PairedDesign, DoubleGrid{Unraised: unraised}: DoubleGridDesign,
		} {
			s := TrawlSimulation{Design: design, Hauls: 4, HaulSD: 1, Population: Population{ClassWidth: 4}, Fractions: map[Compartment]float64{Codend: 0.5}, Seed: 3}
			t.Run(fmt.Sprint(design, unraised), func(t *testing.T) { test(t, m, s) })
		}
	}
}

func bootstrapTrawl(t testing.TB, b Bootstrap, fit *TrawlFit) *TrawlFit {
	t.Helper()
	boot, err := b.Run(t.Context(), fit)
	require.NoError(t, err)
	return boot
}

// numbersOf prints every estimate in full, so that NaN equals NaN.
func numbersOf(f *TrawlFit) (s string) {
	for _, p := range f.Parameters {
		s += fmt.Sprintln(p.Value, p.SE, p.Lower, p.Upper)
	}
	return fmt.Sprint(s, f.Goodness, f.CurveTable().Rows)
}

func TestTrawlOrderNamesAndEmptiesChangeNothing(t *testing.T) {
	eachTrawlCase(t, func(t *testing.T, m trawlModel, s TrawlSimulation) {
		trial, other, rng := simulatedTrial(t, s), simulatedTrial(t, s), rand.New(rand.NewPCG(1, 1))
		slices.Reverse(other.Hauls)
		for i := range other.Hauls {
			h := &other.Hauls[i]
			h.Name, h.Lengths = fmt.Sprint("tow ", rng.Int()), append(h.Lengths, 500.5)
			slices.Reverse(h.Lengths)
			for name, c := range h.Catch {
				c.Counts = append(c.Counts, 0)
				slices.Reverse(c.Counts)
				h.Catch[name] = c
			}
		}
		other.Hauls = append(other.Hauls, Haul{}, oneHaul([]float64{1}, map[Compartment][]float64{Codend: {0}}).Hauls[0])
		want, got := fitTrawl(t, m, trial), fitTrawl(t, m, other)
		before := numbersOf(want)
		assert.Equal(t, before, numbersOf(got))
		assert.Equal(t, want.Warnings, got.Warnings)
		boot := numbersOf(bootstrapTrawl(t, Bootstrap{Replicates: 20, Workers: 1}, want))
		for _, workers := range []int{2, 7} {
			assert.Equal(t, boot, numbersOf(bootstrapTrawl(t, Bootstrap{Replicates: 20, Workers: workers}, got)))
		}
		assert.NotEqual(t, boot, numbersOf(bootstrapTrawl(t, Bootstrap{Replicates: 20, Seed: 1}, got)))
		assert.Equal(t, simulatedTrial(t, s), trial, "the trial was changed")
		assert.Equal(t, before, numbersOf(want), "the fit was changed")
	})
}

func TestTrawlUnitOnlyRescales(t *testing.T) {
	eachTrawlCase(t, func(t *testing.T, m trawlModel, s TrawlSimulation) {
		want := fitTrawl(t, m, simulatedTrial(t, s))
		wantBoot := bootstrapTrawl(t, Bootstrap{Replicates: 20}, want)
		for _, k := range []float64{0.01, 10} {
			trial := simulatedTrial(t, s)
			for _, h := range trial.Hauls {
				for i := range h.Lengths {
					h.Lengths[i] *= k
				}
			}
			got := fitTrawl(t, m, trial)
			assert.InDelta(t, want.LogLik, got.LogLik, 1e-8)
			assert.InEpsilon(t, k*want.L50.Value, got.L50.Value, 1e-6)
			assert.InEpsilon(t, k*want.SR.SE, got.SR.SE, 1e-5)
			assert.InEpsilon(t, k*wantBoot.L50.Upper, bootstrapTrawl(t, Bootstrap{Replicates: 20}, got).L50.Upper, 1e-5)
		}
	})
}

func TestTrawlCancellation(t *testing.T) {
	eachTrawlCase(t, func(t *testing.T, m trawlModel, s TrawlSimulation) {
		trial := simulatedTrial(t, s)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		last := 0
		_, err := Bootstrap{Replicates: 100_000, Workers: 2, Progress: func(_ string, done, _ int) { last = done; cancel() }}.Run(ctx, fitTrawl(t, m, trial))
		assert.ErrorIs(t, err, context.Canceled)
		assert.LessOrEqual(t, last, 2)
		_, err = m.Fit(ctx, trial)
		assert.ErrorIs(t, err, context.Canceled)
	})
}

func assertRefused(t *testing.T, err error, cause string) {
	t.Helper()
	assert.ErrorIs(t, err, codend.ErrInput, cause)
	assert.ErrorContains(t, err, cause)
}

func TestTrawlRefusesBadInput(t *testing.T) {
	nan, inf, counts := math.NaN(), math.Inf(1), []float64{1, 2, 3}
	good := func() Trial {
		return oneHaul([]float64{20, 30, 40}, map[Compartment][]float64{Codend: counts, Cover: {3, 2, 1}})
	}
	for cause, spoil := range map[string]func(*Haul){
		"Lengths[1]: got NaN":           func(h *Haul) { h.Lengths[1] = nan },
		"Lengths[0]: got -1":            func(h *Haul) { h.Lengths[0] = -1 },
		"30 appears twice":              func(h *Haul) { h.Lengths[0] = 30 },
		"Counts[2]: got +Inf":           func(h *Haul) { h.Catch[Cover].Counts[2] = inf },
		"got 2 counts":                  func(h *Haul) { h.Catch[Cover] = Catch{Counts: counts[:2]} },
		"got 2 fractions":               func(h *Haul) { h.Catch[Cover] = Catch{counts, []float64{1, 1}} },
		"got 0, want a fraction":        func(h *Haul) { h.Catch[Cover] = Catch{counts, []float64{0}} },
		"got 1.5, want a fraction":      func(h *Haul) { h.Catch[Cover] = Catch{counts, []float64{1, 1.5, 1}} },
		`unknown compartment "control"`: func(h *Haul) { h.Catch[Control] = Catch{Counts: counts} },
		"in one compartment, codend":    func(h *Haul) { clear(h.Catch[Cover].Counts) },
		"no fish":                       func(h *Haul) { *h = Haul{} },
		"above the limit":               func(h *Haul) { h.Lengths = make([]float64, maxTrialClasses+1) },
		"every fish has the length 20": func(h *Haul) {
			*h = oneHaul([]float64{20}, map[Compartment][]float64{Codend: {1}, Cover: {1}}).Hauls[0]
		},
	} {
		trial := good()
		spoil(&trial.Hauls[0])
		_, err := Covered{}.Fit(t.Context(), trial)
		assertRefused(t, err, cause)
	}
	for cause, m := range map[string]trawlModel{
		"Shape": Covered{Shape: "spline"}, "Level": Covered{Level: nan}, "Split": Paired{Split: 1}, "Variant": DoubleGrid{Variant: 5}, "unknown compartment": DoubleGrid{},
	} {
		_, err := m.Fit(t.Context(), good())
		assertRefused(t, err, cause)
	}
	_, err := Paired{}.Fit(t.Context(), Trial{})
	assertRefused(t, err, "Hauls")
	_, err = Paired{}.Fit(t.Context(), oneHaul([]float64{20, 30}, map[Compartment][]float64{Codend: {1, 5}, Control: {5, 5}}))
	assertRefused(t, err, "too few for 3 parameters")
	_, err = fitTrawl(t, Covered{}, good()).At(t.Context(), nan)
	assertRefused(t, err, "lengths[0]")

	for cause, s := range map[string]TrawlSimulation{
		"Design": {Design: "seine"}, "Split": {Split: nan}, "HaulSD": {HaulSD: -1}, "Hauls": {Hauls: 1 << 30}, "Fish": {Population: Population{Fish: inf}},
		"ClassWidth": {Population: Population{ClassWidth: 1e-5}}, "no L50": {Curve: Logistic{}}, "want TwoGrids": {Design: DoubleGridDesign, Curve: Logistic{30, 6}},
		"no retention": {Curve: Logistic{}, Population: Population{MeanLength: 30}}, "want a fraction": {Fractions: map[Compartment]float64{Cover: 0}},
		"unknown compartment": {Fractions: map[Compartment]float64{Cover1: 0.5}},
	} {
		_, err := s.Simulate()
		assertRefused(t, err, cause)
	}
}

func TestAlternateHaulsListedApart(t *testing.T) {
	paired := simulatedTrial(t, TrawlSimulation{Design: PairedDesign})
	var apart Trial
	for _, h := range paired.Hauls {
		for name, c := range h.Catch {
			apart.Hauls = append(apart.Hauls, Haul{Lengths: h.Lengths, Catch: map[Compartment]Catch{name: c}})
		}
	}
	fit := fitTrawl(t, Paired{}, apart)
	assert.InDelta(t, fitTrawl(t, Paired{}, paired).L50.Value, fit.L50.Value, 1e-8)
	assert.True(t, fit.Warnings.Has(codend.SuspectData))
	_, err := Paired{Unraised: true}.Fit(t.Context(), apart)
	assertRefused(t, err, "same haul name")
}

func TestEmptyGearResults(t *testing.T) {
	for _, f := range []*TrawlFit{nil, {}} {
		assert.Empty(t, f.String())
		assert.Empty(t, slices.Concat(f.ParameterTable().Rows, f.CurveTable().Rows, f.ResidualTable().Rows))
		_, ok := f.Parameter("L50")
		assert.False(t, ok)
		_, err := f.IntervalTable(t.Context())
		assertRefused(t, err, "empty fit")
		_, err = Bootstrap{}.Run(t.Context(), f)
		assertRefused(t, err, "empty fit")
		_, err = Compare(t.Context(), f, f)
		assertRefused(t, err, "without replicates")
	}
	for _, f := range []*GillnetFit{nil, {}} {
		assert.Empty(t, f.String())
		assert.Empty(t, slices.Concat(f.ParameterTable().Rows, f.ResidualTable().Rows))
	}
	for _, c := range []*Comparison{nil, {}} {
		assert.Empty(t, c.String())
		assert.Empty(t, c.DifferenceTable().Rows)
	}
}
