package selectivity

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/mcmc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
)

func simulatedPockets(t testing.TB, s PocketNetSimulation) PocketNetTrial {
	trial, err := s.Simulate()
	require.NoError(t, err)
	return trial
}

func fitPockets(t testing.TB, m PocketNet, trial PocketNetTrial) *PocketNetFit {
	fit, err := m.Fit(t.Context(), trial)
	require.NoError(t, err)
	return fit
}

// smallPockets and briefPockets make a fit that takes milliseconds.
func smallPockets(t testing.TB) PocketNetTrial {
	return simulatedPockets(t, PocketNetSimulation{Lights: []float64{1, 10, 100}, SDL50: 2, Population: Population{ClassWidth: 3},
		Sections: []PocketNetSection{{"front", 1, 1, 1, 0.01}, {"back", 1, 4, 2, 0.03}}})
}

var briefPockets = PocketNet{Light: true, Chains: 2, Draws: 20, Warmup: 50, TargetAccept: 0.8}

func TestPocketNetRecoversTheTruth(t *testing.T) {
	s := PocketNetPollock()
	trial, curves, err := s.simulate()
	require.NoError(t, err)
	for _, h := range trial.Hauls[:3] { // nets that were not fished, and a codend measured more fully among small fish
		delete(h.Catch, "aft.side")
		codend, rng := h.Catch[Codend], random.Stream(1, 0)
		codend.Fractions = slices.Repeat(codend.Fractions, len(h.Lengths))
		for i := 18; i < len(h.Lengths); i++ {
			for range int(codend.Counts[i]) {
				codend.Counts[i] -= float64(min(rng.IntN(4), 1))
			}
			codend.Fractions[i] /= 4
		}
		h.Catch[Codend] = codend
	}
	fit := fitPockets(t, PocketNet{Light: true, Chains: 2, Draws: 300}, trial)
	near := func(want float64, got codend.Estimate) { t.Helper(); assert.InDelta(t, want, got.Value, 3*got.SE) }
	near(s.L50, fit.MeanL50)
	near(s.SR, fit.MeanSR)
	near(s.LightSlope, fit.LightSlope)
	near(0.68, fit.Escape[12].Mean)
	near(0.44, fit.Escape[14].Mean)
	for i, h := range fit.Hauls {
		near(curves[i].L50, h.L50)
		near(curves[i].SR, h.SR)
	}
	assert.Zero(t, fit.Posterior.Divergences())
	assert.Greater(t, fit.NewHaul.L50.SE, fit.MeanL50.SE)

	var mean, fresh, observed, expected, keptGap float64
	for _, e := range fit.Escape {
		mean, fresh = mean+e.Mean.Value, fresh+e.NewHaul.Value
		assert.InDelta(t, e.Mean.Value, e.NewHaul.Value, 0.03)
		assert.Greater(t, e.NewHaul.SE, e.Mean.SE)
	}
	assert.InDeltaSlice(t, []float64{2, 2}, []float64{mean, fresh}, 1e-9, "sections and panels each sum to 1")
	for _, r := range fit.Residuals {
		if observed, expected = observed+r.Observed, expected+r.Expected; r.Compartment == Codend {
			keptGap += r.Observed - r.Expected
		}
	}
	assert.InEpsilon(t, observed, expected, 1e-9)
	assert.InDelta(t, 0, keptGap, 8)

	dark, err := fit.Predict(t.Context(), fit.NewHaul.Light/math.E)
	require.NoError(t, err)
	assert.InDelta(t, -fit.LightSlope.Value, dark.L50.Value-fit.NewHaul.L50.Value, 1e-9)
	assert.Less(t, dark.Retention[15].Value, fit.NewHaul.Retention[15].Value)
	assert.Empty(t, dark.Warnings)
	noon, err := fit.Predict(t.Context(), 1000)
	require.NoError(t, err)
	assert.True(t, noon.Warnings.Has(codend.Extrapolation))
}

func TestPocketNetIgnoresOrderNamesAndEmptiness(t *testing.T) {
	trial := smallPockets(t)
	want := fitPockets(t, briefPockets, trial)
	require.Equal(t, smallPockets(t), trial, "the trial was changed")
	for _, workers := range []int{1, 2, 7} {
		m := briefPockets
		m.Workers = workers
		assert.Equal(t, want, fitPockets(t, m, trial))
	}

	slices.Reverse(trial.Hauls)
	for i := range trial.Hauls {
		h := &trial.Hauls[i]
		h.Name, h.Lengths = "tow "+h.Name, append(h.Lengths, 900)
		slices.Reverse(h.Lengths)
		for name, c := range h.Catch {
			c.Counts = append(c.Counts, 0)
			slices.Reverse(c.Counts)
			h.Catch[name] = c
		}
	}
	trial.Hauls = append(trial.Hauls, PocketNetHaul{})
	got := fitPockets(t, briefPockets, trial)
	assert.Equal(t, want.NewHaul, got.NewHaul)
	assert.Equal(t, want.Escape, got.Escape)
	assert.Equal(t, want.Hauls[0].L50, got.Hauls[2].L50)
	assert.Equal(t, want.Posterior.Draws.Get("P[1.back]"), got.Posterior.Draws.Get("P[3.back]"))
	assert.True(t, got.Warnings.Has(codend.RowsSkipped))
}

func TestPocketNetScalesWithItsLengthsAndPriors(t *testing.T) {
	trial, m := smallPockets(t), PocketNet{Chains: 2, Draws: 400}
	want := fitPockets(t, m, trial)
	for _, h := range trial.Hauls {
		floats.Scale(0.1, h.Lengths)
	}
	m.Priors = PocketNetPriors{MeanSD: 10, MaxSDL50: 5, ScaleSDSR: 0.3}
	for i, h := range fitPockets(t, m, trial).Hauls {
		assert.InDelta(t, want.Hauls[i].L50.Value, 10*h.L50.Value, 0.25*want.Hauls[i].L50.SE)
		assert.InDelta(t, want.Hauls[i].SR.Value, 10*h.SR.Value, 0.25*want.Hauls[i].SR.SE)
	}
}

func TestPocketNetWithOneHaulAndOneNet(t *testing.T) {
	trial := PocketNetTrial{Sections: []string{"all"}, Hauls: []PocketNetHaul{{Haul: Haul{Lengths: []float64{10, 15, 20}, Catch: map[Compartment]Catch{
		Codend: {Counts: []float64{5, 40, 90}}, "all.top": {Counts: []float64{9, 4, 1.5}, Fractions: []float64{0.1}}}}}}}
	fit := fitPockets(t, PocketNet{PaperLikelihood: true, Chains: 2, Draws: 50}, trial)
	for _, doubt := range []string{"Eq. 7", "not whole", "never fished", "only 14.5 fish", "few hauls"} {
		assert.Contains(t, fit.String(), doubt)
	}
	assert.Equal(t, 1.0, fit.Escape[0].Mean.Value)
	assert.False(t, fit.LightSlope.Defined())
	_, err := fit.Predict(t.Context(), 1)
	assertRefused(t, err, "has no light")
}

func TestPocketNetRefuses(t *testing.T) {
	type change func(*PocketNet, *PocketNetTrial)
	emptied := func(codend bool) change {
		return func(_ *PocketNet, tr *PocketNetTrial) {
			for _, h := range tr.Hauls {
				for name, c := range h.Catch {
					if (name == Codend) == codend {
						clear(c.Counts)
					}
				}
			}
		}
	}
	for cause, spoil := range map[string]change{
		"Hauls: got 0":        func(_ *PocketNet, tr *PocketNetTrial) { *tr = PocketNetTrial{} },
		"above the limit":     func(_ *PocketNet, tr *PocketNetTrial) { tr.Hauls = make([]PocketNetHaul, 501) },
		"Sections[1]":         func(_ *PocketNet, tr *PocketNetTrial) { tr.Sections[1] = "front" },
		"unknown compartment": func(_ *PocketNet, tr *PocketNetTrial) { tr.Hauls[1].Catch[Cover] = tr.Hauls[1].Catch[Codend] },
		"Counts[2]: got NaN":  func(_ *PocketNet, tr *PocketNetTrial) { tr.Hauls[0].Catch["back.top"].Counts[2] = math.NaN() },
		"Fractions[0]: got 0": func(_ *PocketNet, tr *PocketNetTrial) { tr.Hauls[0].Catch["back.top"].Fractions[0] = 0 },
		"want one fraction": func(_ *PocketNet, tr *PocketNetTrial) {
			tr.Hauls[0].Catch["back.top"] = Catch{Counts: tr.Hauls[0].Lengths}
		},
		"want one for each":   func(_ *PocketNet, tr *PocketNetTrial) { tr.Hauls[0].Lengths = tr.Hauls[0].Lengths[1:] },
		"Light: got +Inf":     func(_ *PocketNet, tr *PocketNetTrial) { tr.Hauls[2].Light = math.Inf(1) },
		`"3" has no light`:    func(_ *PocketNet, tr *PocketNetTrial) { tr.Hauls[2].Light = 0 },
		"cannot be estimated": func(_ *PocketNet, tr *PocketNetTrial) { tr.Hauls = tr.Hauls[:1] },
		"needs even classes":  func(m *PocketNet, tr *PocketNetTrial) { m.PaperLikelihood, tr.Hauls[0].Lengths[4] = true, 15.001 },
		"in the pocket nets;": emptied(true),
		"in one compartment":  emptied(false),
		"Level":               func(m *PocketNet, _ *PocketNetTrial) { m.Level = 95 },
		"Priors.MaxSDL50":     func(m *PocketNet, _ *PocketNetTrial) { m.Priors.MaxSDL50 = math.NaN() },
		"Chains":              func(m *PocketNet, _ *PocketNetTrial) { m.Chains = math.MaxInt },
		"Draws":               func(m *PocketNet, _ *PocketNetTrial) { m.Draws = -1 },
		"Warmup":              func(m *PocketNet, _ *PocketNetTrial) { m.Warmup = 5 },
	} {
		m, trial := briefPockets, smallPockets(t)
		spoil(&m, &trial)
		_, err := m.Fit(t.Context(), trial)
		assertRefused(t, err, cause)
	}
	for cause, s := range map[string]PocketNetSimulation{
		"Hauls": {Hauls: -1}, "L50": {L50: math.NaN()}, "SDSR": {SDSR: -1}, "Lights: got 1 for 2": {Hauls: 2, Lights: []float64{1}}, "LightSlope is": {LightSlope: 1},
		"Lights[0]": {Lights: []float64{0}}, "Sections: got 0": {Sections: []PocketNetSection{}}, "Fraction": {Sections: []PocketNetSection{{Name: "a", Top: 1}}},
		"sum of": {Sections: []PocketNetSection{{Name: "a", Fraction: 1}}}, "Concentration": {Concentration: math.Inf(1)}, "Fish": {Population: Population{Fish: -1}},
	} {
		_, err := s.Simulate()
		assertRefused(t, err, cause)
	}
}

func TestPocketNetEmptyFit(t *testing.T) {
	for _, f := range []*PocketNetFit{nil, {}} {
		assert.Empty(t, f.String())
		assert.Empty(t, slices.Concat(f.PosteriorTable().Rows, f.HaulTable().Rows, f.EscapeTable().Rows, f.ResidualTable().Rows))
		_, err := f.Predict(t.Context(), 1)
		assertRefused(t, err, "no fit")
	}
	_, err := fitPockets(t, briefPockets, smallPockets(t)).Predict(t.Context(), math.NaN())
	assertRefused(t, err, "light")
}

func TestPocketNetCancels(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	reports := 0
	_, err := PocketNet{Workers: 1, Progress: func(string, int, int) { reports++; cancel() }}.Fit(ctx, smallPockets(t))
	assert.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, 1, reports)
}

func TestDrawPositive(t *testing.T) {
	rng := random.Stream(2, 0)
	for mean, want := range map[float64]float64{50: 50, 0: 2 * math.Sqrt(2/math.Pi), -20: 0.19619, -200: 0.02} {
		sum := 0.0
		for range 10_000 {
			sum += drawPositive(rng, mean, 2)
		}
		assert.InEpsilon(t, want, sum/10_000, 0.04, mean)
	}
}

func TestPocketNetRaisesOnlyWhatWasLeftAtZero(t *testing.T) {
	both := codend.Warnings{{Kind: codend.Divergences}, {Kind: codend.PoorMixing}}
	var s mcmc.Sampler
	assert.False(t, PocketNet{}.tryHarder(&s, nil))
	assert.False(t, briefPockets.tryHarder(&s, both))
	assert.True(t, PocketNet{Draws: 10, Warmup: 60}.tryHarder(&s, both))
	assert.Equal(t, mcmc.Sampler{TargetAccept: 0.985, Warmup: 60}, s)
}

func TestPocketNetRepeatDoesNotHideAMode(t *testing.T) {
	modes, slow := codend.Warnings{{Kind: codend.SeveralModes, Subject: "mu_L50"}}, codend.Warnings{{Kind: codend.PoorMixing}}
	assert.Contains(t, lostModes(modes, slow).String(), "mu_L50: the chains of a first run")
	assert.Empty(t, lostModes(modes, modes))
	assert.Empty(t, lostModes(slow, nil))
}

func TestPocketNetWarnsOfAPriorTooWideForSmallAnimals(t *testing.T) {
	trial := smallPockets(t)
	assert.NotContains(t, fitPockets(t, briefPockets, trial).Warnings.String(), "ScaleSDSR")
	for _, h := range trial.Hauls {
		for i := range h.Lengths {
			h.Lengths[i] /= 10
		}
	}
	m := briefPockets
	assert.Contains(t, fitPockets(t, m, trial).Warnings.String(), "ScaleSDSR")
	m.Priors.ScaleSDSR = 0.3
	assert.NotContains(t, fitPockets(t, m, trial).Warnings.String(), "ScaleSDSR")
}
