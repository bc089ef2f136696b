package hcr_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/hcr"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
)

var stockA, stockB, stockC = hcr.PaperStocks()[0], hcr.PaperStocks()[1], hcr.PaperStocks()[2]

func noisy(s hcr.Stock) hcr.Scenario {
	return hcr.Scenario{Stock: s, Process: hcr.Noise{Sigma: 0.3}, Measurement: hcr.Noise{Sigma: 0.3}}
}

func run(t *testing.T, m hcr.Model, s hcr.Scenario) *hcr.Result {
	t.Helper()
	r, err := m.Run(t.Context(), s)
	require.NoError(t, err)
	return r
}

func course(t *testing.T, s hcr.Scenario) hcr.Trajectory {
	t.Helper()
	c, err := hcr.Model{}.Replicate(t.Context(), s, 1)
	require.NoError(t, err)
	return c
}

func assertAlike(t *testing.T, want, got *hcr.Result) {
	t.Helper()
	for k, s := range want.All() {
		assert.InDelta(t, s.Value, got.All()[k].Value, 1e-6, s.Name)
	}
}

func TestPaperDeterministicRuns(t *testing.T) {
	for i, want := range [][]float64{{6, 19, 34, 0.526, 0.875}, {3, 5, 10, 0.855, 0.999}, {2, 3, 3, 0.962, 1}} {
		stock := hcr.PaperStocks()[i]
		closed, r := run(t, hcr.Model{}, hcr.Scenario{Stock: stock, Rule: hcr.NoFishing{}}), run(t, hcr.Model{}, hcr.Scenario{Stock: stock})
		assert.InDeltaSlice(t, want, []float64{r.TRCZ.Value, closed.TRHZ.Value, r.TRHZ.Value, r.AC50.Value, r.AC10.Value}, 0.001)
		assert.Zero(t, r.AC50.SE+r.PFCM.Value+closed.AC50.Value+closed.CV10.Value)
		assert.Empty(t, r.Warnings)
	}
}

func TestEquilibriaStay(t *testing.T) {
	ones := slices.Repeat([]float64{1}, 50)
	c := course(t, hcr.Scenario{Stock: stockB, Depletion: 1})
	for _, series := range [][]float64{c.SSB, c.F, c.Catch} {
		assert.InDeltaSlice(t, ones, series, 1e-8)
	}
	virgin := 1 / points(t, stockB).SSBMSY
	assert.InEpsilon(t, virgin, course(t, hcr.Scenario{Stock: stockB, Rule: hcr.NoFishing{}, Depletion: virgin}).SSB[49], 1e-8)
}

func TestAValueOnAThresholdIsNotAboveIt(t *testing.T) {
	for _, stock := range hcr.PaperStocks() {
		assert.Equal(t, 2.0, run(t, hcr.Model{}, hcr.Scenario{Stock: stock, Depletion: 0.4}).TRCZ.Value)
		assert.Zero(t, run(t, hcr.Model{}, hcr.Scenario{Stock: stock, Depletion: 0.8, Years: 1}).PRHZ.Value)
		r := run(t, hcr.Model{}, hcr.Scenario{Stock: stock, Rule: hcr.ConstantF{F: 1.5, OfFMSY: true}, MaxF: 1.5})
		assert.Equal(t, []float64{1, 0, 0}, []float64{r.PFA2.Value, r.PFA5.Value, float64(r.Capped)})
	}
}

func TestLagDelaysTheCatchByExactlyItsYears(t *testing.T) {
	for _, stock := range hcr.PaperStocks() {
		prompt := course(t, hcr.Scenario{Stock: stock})
		moves := func(c hcr.Trajectory) int {
			return slices.IndexFunc(c.Catch, func(x float64) bool { return math.Abs(x/c.Catch[0]-1) > 1e-9 })
		}
		opens := func(c hcr.Trajectory) int { return slices.IndexFunc(c.Catch, func(x float64) bool { return x > 0.01 }) }
		require.Equal(t, 1, moves(prompt))
		for lag := 1; lag <= 6; lag++ {
			late := course(t, hcr.Scenario{Stock: stock, Lag: lag})
			assert.Equal(t, moves(prompt)+lag, moves(late), "stock %s, lag %d", stock.Name, lag)
			assert.Equal(t, opens(prompt)+lag, opens(late), "stock %s, lag %d", stock.Name, lag)
			assert.InEpsilon(t, prompt.Catch[1], late.Catch[1+lag], 1e-12)
			assert.Equal(t, late.SSB[:50-lag], late.Status[lag:])
		}
	}
}

func TestBiasAndOvercatch(t *testing.T) {
	s := hcr.Scenario{Stock: stockB, Depletion: 1, Bias: 0.2, Overcatch: 0.1}
	c := course(t, s)
	assert.InDeltaSlice(t, []float64{1.2, 1.2, 1.32}, []float64{c.Status[0], c.TAC[0], c.Catch[0]}, 1e-9)
}

func TestLimitOnTACChange(t *testing.T) {
	s := noisy(stockB)
	s.MaxTACChange = 0.15
	c := course(t, s)
	for y := 1; y < 50; y++ {
		assert.InDelta(t, 1, c.TAC[y]/c.TAC[y-1], 0.15+1e-12)
	}
	stuck := run(t, hcr.Model{Replicates: 50}, s)
	assert.Contains(t, stuck.Warnings.String(), "LimitAbove")
	assert.Greater(t, stuck.Limited, int64(50*25))

	s.LimitAbove = hcr.LimitReference
	assert.Greater(t, run(t, hcr.Model{Replicates: 50}, s).AC50.Value, 1.5*stuck.AC50.Value)

	s.LimitAbove, s.Rule = 0, hcr.PHCR{Lambda: 1, Lower: 0.4, Upper: 0.8}
	assert.Positive(t, course(t, s).TAC[49], "a closed fishery reopens")
}

func TestTACLargerThanTheStockEndsAtTheCap(t *testing.T) {
	for _, maxF := range []float64{3, 100} {
		s := hcr.Scenario{Stock: stockC, Rule: hcr.ConstantF{F: 50}, Bias: 20, MaxF: maxF}
		r, c := run(t, hcr.Model{}, s), course(t, s)
		assert.EqualValues(t, 50, r.Capped)
		assert.True(t, r.Warnings.Has(codend.AtBound))
		assert.InDeltaSlice(t, slices.Repeat([]float64{maxF}, 50), c.F, 1e-12)
		assert.Less(t, c.Catch[0], c.TAC[0])
	}
}

// ruleOf makes a Rule of a function.
type ruleOf func(hcr.ReferencePoints) (hcr.Advice, error)

func (f ruleOf) Start(ref hcr.ReferencePoints) (hcr.Advice, error) { return f(ref) }

func TestRuleWithMemory(t *testing.T) {
	var confused atomic.Int64
	s := noisy(stockB)
	s.Rule = ruleOf(func(hcr.ReferencePoints) (hcr.Advice, error) {
		year := 0
		return func(a hcr.Assessment) float64 {
			if year++; a.Year != year {
				confused.Add(1)
			}
			return 0.1
		}, nil
	})
	run(t, hcr.Model{Replicates: 300, Workers: 3}, s)
	assert.Zero(t, confused.Load())
}

func TestOwnRuleMatchesTheBuiltIn(t *testing.T) {
	s := noisy(stockC)
	want := run(t, hcr.Model{Replicates: 100}, s)
	s.Rule = ownPHCR
	assertAlike(t, want, run(t, hcr.Model{Replicates: 100}, s))
}

func TestBadAdviceNamesTheReplicateAndYear(t *testing.T) {
	s := noisy(stockC)
	c, err := hcr.Model{}.Replicate(t.Context(), s, 137)
	require.NoError(t, err)
	for _, bad := range []float64{math.NaN(), -0.1, math.Inf(1)} {
		s.Rule = hcr.RuleFunc(func(a hcr.Assessment, ref hcr.ReferencePoints) float64 {
			if math.Abs(a.Status-c.Status[6]) < 1e-9 {
				return bad
			}
			return ownPHCR(a, ref)
		})
		_, err := hcr.Model{Workers: 4}.Run(t.Context(), s)
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, "replicate 137, year 7")
	}
}

func TestCallbacksFailOnTheCallersGoroutine(t *testing.T) {
	s := noisy(stockC)
	s.Rule = hcr.RuleFunc(func(hcr.Assessment, hcr.ReferencePoints) float64 { panic("mine") })
	assert.PanicsWithValue(t, "mine", func() { run(t, hcr.Model{Workers: 4}, s) })

	mine := errors.New("mine")
	s.Rule = ruleOf(func(hcr.ReferencePoints) (hcr.Advice, error) { return nil, mine })
	_, err := hcr.Model{}.Run(t.Context(), s)
	assert.ErrorIs(t, err, mine)
}

func TestOwnStatisticsAndBandsMatchTheReplicates(t *testing.T) {
	m := hcr.Model{Replicates: 101, Bands: true, Level: 0.9, Statistics: []hcr.Statistic{
		{Name: "spoiler", Of: func(c hcr.Trajectory) float64 { clear(c.SSB); return math.NaN() }},
		{Name: "final", Of: func(c hcr.Trajectory) float64 { return c.SSB[49] }},
	}}
	r := run(t, m, noisy(stockB))
	var final, f []float64
	for i := range 101 {
		c, err := m.Replicate(t.Context(), noisy(stockB), i+1)
		require.NoError(t, err)
		final, f = append(final, c.SSB[49]), append(f, c.F[20])
	}
	slices.Sort(final)
	slices.Sort(f)
	mean, sd := stat.MeanStdDev(final, nil)
	own, band := r.Own[1], r.Bands[49].SSB
	se := sd / math.Sqrt(101)
	assert.InDeltaSlice(t, []float64{mean, sd, se, mean + 1.6448536*se}, []float64{own.Value, own.SD, own.SE, own.Upper}, 1e-8)
	assert.InDeltaSlice(t, []float64{mean, final[5], final[25], final[50], final[75], final[95], f[50]},
		[]float64{band.Mean, band.Q05, band.Q25, band.Q50, band.Q75, band.Q95, r.Bands[20].F.Q50}, 1e-9)
	assert.False(t, r.Own[0].Defined())
	assert.True(t, r.Warnings.Has(codend.Undefined))
	assert.Len(t, r.BandTable().Rows, 150)
}

func TestNeverRebuildingIsNoLowRisk(t *testing.T) {
	r := run(t, hcr.Model{}, hcr.Scenario{Stock: stockA, Rule: hcr.ConstantF{F: 0.3}})
	assert.Zero(t, r.PBHC.Value)
	assert.False(t, r.TRHZ.Defined())
	assert.True(t, r.Warnings.Has(codend.Unreliable) && r.Warnings.Has(codend.Undefined))
}

func TestNeighbouringSeedsShareNoReplicate(t *testing.T) {
	seen := map[float64]bool{}
	for seed := range uint64(5) {
		run(t, hcr.Model{Seed: seed, Replicates: 200, Workers: 1, Statistics: []hcr.Statistic{{Name: "first", Of: func(c hcr.Trajectory) float64 {
			seen[c.Status[0]] = true
			return 0
		}}}}, noisy(stockC))
	}
	assert.Len(t, seen, 1000)
}

func TestLongerHorizonExtendsTheSameReplicate(t *testing.T) {
	s := noisy(stockC)
	s.Years = 7
	assert.Equal(t, course(t, noisy(stockC)).Catch[:7], course(t, s).Catch)
}

func TestProgressAndCancellation(t *testing.T) {
	var last [2]int
	run(t, hcr.Model{Replicates: 200, Progress: func(_ string, done, total int) { last = [2]int{done, total} }}, noisy(stockC))
	assert.Equal(t, [2]int{200, 200}, last)

	s, goals := noisy(stockC), hcr.Tuning{Goals: []hcr.Goal{{Statistic: "PBHC", Limit: 0.1}}}
	for name, call := range map[string]func(context.Context, hcr.Model) error{
		"Run":     func(ctx context.Context, m hcr.Model) error { return second(m.Run(ctx, s)) },
		"Study":   func(ctx context.Context, m hcr.Model) error { return second(m.RunStudy(ctx, hcr.PaperStudy())) },
		"Compare": func(ctx context.Context, m hcr.Model) error { return second(m.Compare(ctx, s, ownPHCR, ownPHCR)) },
		"Tune":    func(ctx context.Context, m hcr.Model) error { return second(m.Tune(ctx, s, goals)) },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		err := call(ctx, hcr.Model{Replicates: 10_000_000, Workers: 2, Progress: func(string, int, int) { calls++; cancel() }})
		assert.Equal(t, context.Canceled, err, name)
		assert.LessOrEqual(t, calls, 2, name)
	}
}

func second[T any](_ T, err error) error { return err }

func TestBadSettings(t *testing.T) {
	of := func(hcr.Trajectory) float64 { return math.Inf(1) }
	for want, spoil := range map[string]func(*hcr.Model, *hcr.Scenario){
		"Replicates: got -1":              func(m *hcr.Model, _ *hcr.Scenario) { m.Replicates = -1 },
		"above the limit of 100000000":    func(m *hcr.Model, _ *hcr.Scenario) { m.Replicates = math.MaxInt },
		"Bands: got 2000000":              func(m *hcr.Model, _ *hcr.Scenario) { m.Replicates, m.Bands = 2_000_000, true },
		"Level: got 95":                   func(m *hcr.Model, _ *hcr.Scenario) { m.Level = 95 },
		"StayYears":                       func(m *hcr.Model, _ *hcr.Scenario) { m.StayYears = -1 },
		"want both a Name":                func(m *hcr.Model, _ *hcr.Scenario) { m.Statistics = []hcr.Statistic{{}} },
		`"pbhc" is taken`:                 func(m *hcr.Model, _ *hcr.Scenario) { m.Statistics = []hcr.Statistic{{Name: "pbhc", Of: of}} },
		`"x" is +Inf in replicate 1`:      func(m *hcr.Model, _ *hcr.Scenario) { m.Statistics = []hcr.Statistic{{Name: "x", Of: of}} },
		"Stock.len(Weight)":               func(_ *hcr.Model, s *hcr.Scenario) { *s = hcr.Scenario{} },
		"Process.Phi: got 1, want an aut": func(_ *hcr.Model, s *hcr.Scenario) { s.Process.Phi = 1 },
		"Measurement.Phi: got -1":         func(_ *hcr.Model, s *hcr.Scenario) { s.Measurement.Phi = -1 },
		"Bias: got -1":                    func(_ *hcr.Model, s *hcr.Scenario) { s.Bias = -1 },
		"Lag: got -1":                     func(_ *hcr.Model, s *hcr.Scenario) { s.Lag = -1 },
		"Years: got 1001":                 func(_ *hcr.Model, s *hcr.Scenario) { s.Years = 1001 },
		"MaxTACChange: got 15":            func(_ *hcr.Model, s *hcr.Scenario) { s.MaxTACChange = 15 },
		"Rule.Upper: got 0":               func(_ *hcr.Model, s *hcr.Scenario) { s.Rule = hcr.PHCR{Lambda: 0.8} },
		"Rule.F: got NaN":                 func(_ *hcr.Model, s *hcr.Scenario) { s.Rule = hcr.ConstantF{F: math.NaN()} },
		"Rule: the rule is nil":           func(_ *hcr.Model, s *hcr.Scenario) { s.Rule = hcr.Named("x", (*hcr.PHCR)(nil)) },
		"the RuleFunc is nil":             func(_ *hcr.Model, s *hcr.Scenario) { s.Rule = hcr.RuleFunc(nil) },
	} {
		m, s := hcr.Model{}, noisy(stockC)
		spoil(&m, &s)
		_, err := m.Run(t.Context(), s)
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, want)
	}
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), -2} {
		for i := range 12 {
			s := noisy(stockC)
			*[]*float64{&s.Process.Sigma, &s.Process.Phi, &s.Measurement.Sigma, &s.Measurement.Phi, &s.Implementation.Sigma,
				&s.Implementation.Phi, &s.Bias, &s.Overcatch, &s.MaxTACChange, &s.LimitAbove, &s.Depletion, &s.MaxF}[i] = x
			assert.ErrorIs(t, second(hcr.Model{}.Replicate(t.Context(), s, 1)), codend.ErrInput, "field %d = %g", i, x)
		}
	}
	assert.ErrorIs(t, second(hcr.Model{}.Replicate(t.Context(), noisy(stockC), 0)), codend.ErrInput)
}

func TestEmptyResults(t *testing.T) {
	for _, r := range []*hcr.Result{nil, {}} {
		assert.Equal(t, "no result\n", r.String())
		assert.Empty(t, slices.Concat(r.StatisticsTable().Rows, r.BandTable().Rows))
	}
	for _, r := range []*hcr.StudyResult{nil, {}, {Runs: []*hcr.Result{nil}}} {
		assert.Equal(t, "no result\n", r.String())
		assert.Empty(t, slices.Concat(r.StatisticsTable().Rows, r.RangeTable().Rows))
		assert.ErrorIs(t, second(r.ANOVA()), codend.ErrInput)
	}
	for _, c := range []*hcr.Comparison{nil, {}} {
		assert.Equal(t, "no result\n", c.String())
		assert.Empty(t, slices.Concat(c.StatisticsTable().Rows, c.DifferenceTable().Rows))
	}
	for _, a := range []*hcr.ANOVA{nil, {}} {
		assert.Equal(t, "no result\n", a.String())
		assert.Empty(t, a.PValueTable().Rows)
	}
	for _, tuned := range []*hcr.Tuned{nil, {}} {
		assert.Equal(t, "no result\n", tuned.String())
		assert.Empty(t, tuned.CandidateTable().Rows)
	}
}

func TestATimeToRebuildThatManyMissIsDoubted(t *testing.T) {
	s, m := noisy(stockA), hcr.Model{Replicates: 200}
	whole := run(t, m, s)
	assert.Empty(t, whole.Warnings)
	s.Years = 32
	cut := run(t, m, s)
	assert.Greater(t, cut.PRHZ.Value, 0.5)
	assert.Less(t, cut.TRHZ.Value, whole.TRHZ.Value-1)
	assert.Contains(t, cut.Warnings.String(), "TRHZ: it is the mean of the")
}
