package hcr

import (
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestStudyAwkward(t *testing.T) {
	reference.Study(t)
	var clean, warned, refused int
	for i := range 200 {
		rng := random.Stream(2, i)
		s := randomScenario(rng)
		r, err := Model{Replicates: 1 + rng.IntN(100), Seed: uint64(i), Bands: true}.Run(t.Context(), s)
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
			require.Regexp(t, "has no MSY|cannot be fished down|the unfished SSB", err.Error())
			refused++
			continue
		}
		for _, x := range r.All() {
			warnedOf := slices.ContainsFunc(r.Warnings, func(w codend.Warning) bool { return w.Subject == x.Name || w.Subject == "Replicates" })
			require.True(t, x.Value+x.SE < math.Inf(1) || warnedOf, "scenario %d: %v", i, x)
		}
		for _, y := range r.Bands {
			require.True(t, y.SSB.Q05 >= 0 && y.Catch.Q05 >= 0 && y.F.Q95 <= r.Scenario.MaxF*(1+rounding), "scenario %d: %v", i, y)
		}
		if len(r.Warnings) > 0 {
			warned++
		} else {
			clean++
		}
	}
	t.Logf("%d clean, %d with a warning, %d refused", clean, warned, refused)
}

func TestStudyCoverage(t *testing.T) {
	reference.Study(t)
	s := Scenario{Stock: PaperStocks()[1], Process: Noise{0.3, 0.9}, Measurement: Noise{0.3, 0.9}}
	stuck := Statistic{"Critical for the first ten years", func(c Trajectory) float64 {
		if slices.Max(c.SSB[:10]) <= LimitReference {
			return 1
		}
		return 0
	}}
	truth, err := Model{Replicates: 4_000_000, Statistics: []Statistic{stuck}}.Run(t.Context(), s)
	require.NoError(t, err)
	t.Log(truth.TRCZ, truth.TRCZ.SD, truth.Own[0])
	const seeds = 1000
	var covered [builtins]float64
	for seed := range uint64(seeds) {
		r, err := Model{Seed: seed + 1}.Run(t.Context(), s)
		require.NoError(t, err)
		for k, x := range r.All() {
			if x.Covers(truth.All()[k].Value) {
				covered[k] += 1.0 / seeds
			}
		}
	}
	for k, share := range covered {
		t.Logf("%s: %.3f", builtinNames[k], share)
		if k != trcz { // its variance comes from replicates too rare for most runs to hold one
			assert.InDelta(t, 0.95, share, 0.04, builtinNames[k])
		}
	}
}

func TestStudyTuning(t *testing.T) {
	reference.Study(t)
	white, red := Noise{0.3, 0}, Noise{0.3, 0.9}
	for _, errors := range [][2]Noise{{white, white}, {red, red}, {white, {}}, {{}, white}} {
		for _, stock := range PaperStocks() {
			s := Scenario{Stock: stock, Process: errors[0], Measurement: errors[1]}
			tuned, err := Model{Replicates: 100_000}.Tune(t.Context(), s, Tuning{Goals: []Goal{{Statistic: "PBHC", Limit: 0.1}}, Assured: true})
			require.NoError(t, err)
			require.True(t, tuned.Met)

			// The value is rounded down, and judged on errors that played no part in finding it.
			rule := PaperRule()
			rule.Lambda = math.Floor(100*tuned.Value) / 100
			c, err := Model{Replicates: 100_000, Seed: 1}.Compare(t.Context(), s, PaperRule(), rule)
			require.NoError(t, err)
			before, after := c.Runs[0], c.Runs[1]
			assert.Less(t, after.PBHC.Value, 0.1)
			t.Logf("%s %v: λ = %.2f; PBHC %.3f → %.3f; AC50 %.3f → %.3f, a cost of %.1f%%", stock.Name, errors, rule.Lambda,
				before.PBHC.Value, after.PBHC.Value, before.AC50.Value, after.AC50.Value, -100*c.Differences[1].AC50.Value/before.AC50.Value)
		}
	}
}
