package hcr

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/stat"
)

// randomScenario draws a stock and settings from well beyond the usual. It may be invalid.
func randomScenario(rng *rand.Rand) Scenario {
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }
	sometimes := func(x float64) float64 { return x * float64(rng.IntN(2)) }
	noise := func() Noise { return Noise{sometimes(between(0, 1.2)), sometimes(between(-0.95, 0.99))} }
	life := FromMaxAge(1 + rng.IntN(40))
	life.Steepness, life.PlusGroup = min(1, between(0.21, 1.05)), rng.IntN(2) == 0
	life.Age50, life.MaturitySlope = life.Age50*between(0.3, 1.5), between(0.3, 4)
	stock := life.atAge()
	if rng.IntN(2) == 0 {
		peak, width := between(0.2, 1)*float64(life.MaxAge), between(0.1, 1)*float64(life.MaxAge)
		for a := range life.MaxAge {
			stock.Selectivity = append(stock.Selectivity, math.Exp(-math.Pow((float64(a+1)-peak)/width, 2)))
			stock.Mortality[a] *= 1 + 1/float64(a+1)
		}
	}
	rules := []Rule{PaperRule(), PHCR{between(0, 3), between(0, 0.5), between(0.5, 1.5), sometimes(0.1)},
		ConstantF{between(0, 5), true}, ConstantF{F: between(0, 20)}, NoFishing{},
		RuleFunc(func(a Assessment, ref ReferencePoints) float64 {
			return ref.FMSY * a.Status / (1 + a.LastTAC + a.LastCatch)
		})}
	return Scenario{Stock: stock, Rule: rules[rng.IntN(len(rules))], Process: noise(), Measurement: noise(), Implementation: noise(),
		Bias: sometimes(between(-0.5, 1)), Overcatch: sometimes(between(-0.5, 1)), Lag: rng.IntN(2) * rng.IntN(5),
		MaxTACChange: sometimes(between(0, 1)), LimitAbove: sometimes(0.4), Years: 1 + rng.IntN(40),
		Depletion: sometimes(between(0.01, 2.5)), MaxF: sometimes(math.Exp(between(-1, 5)))}
}

// plainly simulates one lane of a batch straight from the equations, with bisection for F.
func plainly(b *batch, lane int) (t Trajectory, capped int) {
	s, ref := b.Scenario, b.ref
	w, m, sel := s.Stock.Weight, s.Stock.Mortality, s.Stock.selectivity()
	baranov := func(n []float64, f float64) (catch float64) {
		for a := range n {
			z := m[a] + f*sel[a]
			catch += n[a] * w[a] * f * sel[a] / z * (1 - math.Exp(-z))
		}
		return catch / ref.MSY
	}
	advice, _ := s.Rule.Start(ref)
	history := [][]float64{b.start}
	lastTAC, lastCatch := b.startYield[0], b.startYield[0]
	for y := range s.Years {
		n, seen, scale := history[y], max(0, y-s.Lag), b.errorIn(measurement, y)[lane]
		ssb := 0.0
		for a := range n {
			ssb += n[a] * w[a] * s.Stock.Maturity[a]
		}
		t.SSB = append(t.SSB, ssb/ref.SSBMSY)
		t.Status = append(t.Status, t.SSB[seen]*scale)
		tac := scale * baranov(history[seen], advice(Assessment{y + 1, t.Status[y], lastTAC, lastCatch}))
		if s.MaxTACChange > 0 && y > 0 && lastTAC > 0 && t.Status[y] > s.LimitAbove && t.Status[y-1] > s.LimitAbove {
			tac = min(max(tac, lastTAC*(1-s.MaxTACChange)), lastTAC*(1+s.MaxTACChange))
		}
		target := tac * b.errorIn(implementation, y)[lane]
		f := bisect(0, s.MaxF*ref.FMSY, func(f float64) bool { return baranov(n, f) < target })
		lastTAC, lastCatch = tac, baranov(n, f)
		if lastCatch < target*(1-1e-9) {
			capped++
		}
		t.F, t.TAC, t.Catch = append(t.F, f/ref.FMSY), append(t.TAC, tac), append(t.Catch, lastCatch)
		h := s.Stock.Steepness
		next := []float64{4 * h * ssb / ref.SPR0 / (1 - h + (5*h-1)*ssb) * b.errorIn(process, y)[lane]}
		for a := range n {
			next = append(next, n[a]*math.Exp(-m[a]-f*sel[a]))
		}
		if s.Stock.PlusGroup {
			next[len(n)-1] += next[len(n)]
		}
		history = append(history, next[:len(n)])
	}
	return t, capped
}

// plainStatistics computes the built-in statistics from their definitions.
func plainStatistics(t Trajectory, stay int) []float64 {
	critical := func(y int) bool { return t.SSB[y] <= 0.4 }
	unhealthy := func(y int) bool { return t.SSB[y] <= 0.8 }
	cautious := func(y int) bool { return !critical(y) && unhealthy(y) }
	over := func(x float64) func(int) bool { return func(y int) bool { return t.F[y] > x+1e-8 } }
	years := len(t.SSB)
	share := func(from int, is func(int) bool) float64 {
		n := 0.0
		for y := from; from >= 0 && y < years; y++ {
			if is(y) {
				n++
			}
		}
		return n / float64(years-from)
	}
	out, in := slices.IndexFunc(t.SSB, func(x float64) bool { return x > 0.4 }), slices.IndexFunc(t.SSB, func(x float64) bool { return x > 0.8 })
	x := make([]float64, builtins)
	x[trcz], x[trhz] = math.NaN(), math.NaN()
	if out >= 0 {
		x[trcz] = float64(out + 1)
	}
	if in >= 0 {
		x[trhz], x[prhz] = float64(in+1), 1
		if years > stay && share(years-stay, unhealthy) == 1 {
			x[pshc] = 1
		}
	}
	x[pbcc], x[pbhc], x[pbhl] = share(out, critical), share(in, unhealthy), share(in, critical)
	x[pfcm] = share(0, func(y int) bool { return cautious(y) && over(1)(y) }) / max(1e-9, share(0, cautious))
	x[pfa2], x[pfa5], x[ac50] = share(0, over(1.2)), share(0, over(1.5)), stat.Mean(t.Catch, nil)
	late := t.Catch[max(0, years-10):]
	if x[ac10] = stat.Mean(late, nil); x[ac10] > 0 {
		x[cv10] = stat.StdDev(late, nil) / x[ac10]
	}
	return x
}

func TestBatchAgreesWithThePlainEquations(t *testing.T) {
	var b batch // used again for every scenario, as a worker's is
	values := make([]row, builtins)
	ran, exact, worst := 0, 0, 0.0
	for i := range 150 {
		s := randomScenario(random.Stream(1, i))
		j, err := Model{Replicates: 3, Seed: uint64(i)}.newJob(t.Context(), []Scenario{s}, unlabelled)
		if err != nil {
			continue
		}
		require.NoError(t, b.run(t.Context(), j.plans[0], 0))
		b.measure(values, 3)
		if ran++; b.reach < b.limit {
			exact++
		}
		capped := 0
		for lane := range b.count {
			var got Trajectory
			b.trajectory(&got, lane)
			want, n := plainly(&b, lane)
			capped += n
			wants := slices.Concat(want.SSB, want.Status, want.F, want.TAC, want.Catch)
			for k, x := range slices.Concat(got.SSB, got.Status, got.F, got.TAC, got.Catch) {
				difference := math.Abs(x-wants[k]) / (1e-6 + wants[k])
				require.LessOrEqual(t, difference, 1e-7, "scenario %d (%v), lane %d, element %d", i, s, lane, k)
				worst = max(worst, difference)
			}
			for k, want := range plainStatistics(got, 3) {
				require.InDelta(t, want, values[k][lane], 1e-9, "scenario %d, %s", i, builtinNames[k])
			}
		}
		require.Equal(t, capped, b.capped, "scenario %d", i)
	}
	assert.Greater(t, ran, 100)
	assert.Greater(t, exact, 10)
	t.Logf("%d scenarios, %d beyond the polynomials' reach; greatest relative difference %.2g", ran, exact, worst)
}

func TestPolynomialsKeepTheirBound(t *testing.T) {
	for _, stock := range PaperStocks() {
		for _, maxF := range []float64{0.01, 0.1, 0.3, 0.5, 1, 1.5, 2, 2.5, 3, 5, 10, 1000} {
			p, err := newPopulation(stock)
			require.NoError(t, err)
			f, ages := newFishery(p, maxF), len(stock.Weight)
			for i := range 41 {
				at := f.reach * float64(i) / 40
				for a := range ages {
					var survival, perF float64
					x := 2*at/f.reach - 1
					for k := f.terms - 1; k >= 0; k-- {
						perF = perF*x + f.summary[k/3*ages+a][k%3]
					}
					for _, term := range slices.Backward(f.survivors[a/2]) {
						survival = survival*x + term[a%2]
					}
					require.InEpsilon(t, p.survival(a, at), survival, polynomialError)
					require.InEpsilon(t, p.harvestedPerF(a, at)*p.Weight[a]/p.msy, perF, polynomialError)
				}
			}
		}
	}
}

func TestCatchSlope(t *testing.T) {
	p, err := newPopulation(PaperStocks()[1])
	require.NoError(t, err)
	f, numbers := newFishery(p, 3), p.survivorship(0.3)
	for _, at := range []float64{0, 0.01, 0.5, 4, 30} {
		_, slope := f.exactCatch(numbers, at)
		want := fd.Derivative(func(x float64) float64 { c, _ := f.exactCatch(numbers, x); return c }, at, &fd.Settings{Formula: fd.Central})
		assert.InEpsilon(t, want, slope, 1e-6)
	}
}

func TestErrorsHaveTheirLaw(t *testing.T) {
	s := Scenario{Stock: PaperStocks()[2], Process: Noise{0.4, 0.9}, Measurement: Noise{0.3, -0.5}, Implementation: Noise{0.2, 0},
		Bias: 0.2, Overcatch: -0.1, Years: 12}
	const n = 500 * lanes
	j, err := Model{Replicates: n}.newJob(t.Context(), []Scenario{s}, unlabelled)
	require.NoError(t, err)
	var logs [sources][12][]float64
	b := batch{plan: j.plans[0]}
	for b.first = 0; b.first < n; b.first += lanes {
		b.makeErrors()
		for source := range logs {
			for y := range s.Years {
				for _, e := range b.errors[source][y] {
					logs[source][y] = append(logs[source][y], math.Log(e))
				}
			}
		}
	}
	bound := 4.5 / math.Sqrt(n)
	for source, noise := range s.noises() {
		for y, x := range logs[source][:11] {
			mean := math.Log([]float64{1, 1.2, 0.9}[source]) - noise.Sigma*noise.Sigma/2
			assert.InDelta(t, mean, stat.Mean(x, nil), bound*noise.Sigma)
			assert.InEpsilon(t, noise.Sigma, stat.StdDev(x, nil), bound, "source %d, year %d", source, y+1)
			assert.InDelta(t, 0, stat.Skew(x, nil), bound*math.Sqrt(6))
			assert.InDelta(t, 0, stat.ExKurtosis(x, nil), bound*math.Sqrt(24))
			assert.InDelta(t, noise.Phi, stat.Correlation(x, logs[source][y+1], nil), bound)
			assert.InDelta(t, 0, stat.Correlation(x, logs[(source+1)%sources][y], nil), bound)
			assert.InDelta(t, 0, stat.Correlation(x[1:], x[:n-1], nil), bound, "neighbouring replicates")
		}
	}
}

func TestBatchAllocatesOnlyTheAdvice(t *testing.T) {
	j, err := Model{}.newJob(t.Context(), PaperStudy().Scenarios[23:24], unlabelled)
	require.NoError(t, err)
	var b batch
	first := 0
	allocations := testing.AllocsPerRun(5, func() {
		err = b.run(t.Context(), j.plans[0], first)
		first += lanes
	})
	require.NoError(t, err)
	assert.LessOrEqual(t, allocations, float64(lanes+4))
}
