package gear

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/laplace"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// noisyTrial has three hauls, in which the codend's share rises with length.
func noisyTrial(design Design, fish int) *Trial {
	rng := rand.New(rand.NewPCG(1, 2))
	var lengths []float64
	var cells []Cell
	for class := range 13 {
		lengths = append(lengths, 20+2*float64(class))
		for haul := range 3 {
			c := Cell{Haul: haul, Class: class, Q: [3]float64{1, 1, 1}}
			for j, route := range routes[design] {
				most := 14 - class
				if !slices.Contains(route[:], lost) {
					most = 2 + class
				}
				c.N[j], c.Q[j] = float64(rng.IntN(fish*most)), 1-0.8*rng.Float64()
			}
			c.N[0] += float64(haul % 2)
			cells = append(cells, c)
		}
	}
	return NewTrial(lengths, cells)
}

func everyModel() (models []Model) {
	for _, unraised := range []bool{false, true} {
		for shape := Logistic; shape <= CLogit; shape++ {
			models = append(models, Model{Shape: shape, Unraised: unraised},
				Model{Design: Paired, Shape: shape, Unraised: unraised}, Model{Design: Paired, Shape: shape, Split: 0.4, Unraised: unraised})
		}
		for number := 1; number <= 4; number++ {
			models = append(models, GridModel(number, unraised))
		}
	}
	return models
}

func assertDerivatives(t *testing.T, p laplace.Problem, x []float64) {
	t.Helper()
	n := len(x)
	grad, hess, want := make([]float64, n), mat.NewSymDense(n, nil), mat.NewDense(n, n, nil)
	slope := fd.Gradient(nil, func(x []float64) float64 { return p.Func(grad, x) }, x, &fd.Settings{Formula: fd.Central, Step: 1e-6})
	fd.Jacobian(want, func(grad, x []float64) { p.Func(grad, x) }, x, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-6})
	value := p.Func(grad, x)
	p.Hessian(hess, x)
	for i := range n {
		assert.InDelta(t, slope[i], grad[i], 1e-6*math.Abs(slope[i])+1e-8*math.Abs(value), "gradient %d at %v", i, x)
		for j := range n {
			assert.InDelta(t, want.At(i, j), hess.At(i, j), 1e-5*math.Abs(want.At(i, j))+1e-7*math.Abs(value), "Hessian %d, %d at %v", i, j, x)
		}
	}
}

func TestDerivatives(t *testing.T) {
	for _, m := range everyModel() {
		t.Run(fmt.Sprint(m), func(t *testing.T) {
			o := newObjective(m, noisyTrial(m.Design, 1))
			// The last curve is steep enough to reach every branch for the tails.
			for _, p := range []Params{{4, 0, 0.6, 5, 0.3, 0.8}, {2, 1, 0.05, 0.5, -0.5, 0.97}, {4.5, -3.3, 0.9, 4, -3.3, 0.5}} {
				assertDerivatives(t, o.problem(0), slices.Clone(o.pack(p)))
			}
		})
	}
	nets := LogLinear{
		Counts: [][]float64{{5, 2, 0}, {1, 7, 3}}, Offset: []float64{0, 0.1, 0.3},
		X: [][][2]float64{{{1, 2}, {0.5, 3}, {0, 1}}, {{2, 0}, {1, 1}, {3, 0.5}}},
	}
	assertDerivatives(t, nets.Problem(), []float64{0.7, -1.2})
}

func TestGridsAgreeWithTheMultinomial(t *testing.T) {
	l := newLikelihood(GridModel(1, false), noisyTrial(DoubleGrid, 1))
	for _, p := range []Params{{4, 0, 0.6, 5, 0.3, 1}, {0, -4, 1e-9, 4, -2, 1}} {
		var got, want derivs
		l.eval(&got, &p)
		l.multinomial(&want, &p)
		assert.InEpsilon(t, want.value, got.value, 1e-13)
		for i := range p {
			assert.InDelta(t, want.grad[i], got.grad[i], 1e-9*(1+math.Abs(want.grad[i])))
			assert.InDelta(t, want.hess[i][i], got.hess[i][i], 1e-9*(1+math.Abs(want.hess[i][i])))
		}
	}
	l = newLikelihood(Model{}, noisyTrial(Covered, 1))
	var got, want derivs
	steep := Params{4, -7} // log odds in the thousands
	l.eval(&got, &steep)
	l.multinomial(&want, &steep)
	assert.InEpsilon(t, want.value, got.value, 1e-13)
	assert.InEpsilonSlice(t, want.grad[:2], got.grad[:2], 1e-12)
}

func TestQuantityGradients(t *testing.T) {
	p := Params{4, 0, 0.85, 5, 0.3, 0.7}
	for _, m := range everyModel() {
		trial := noisyTrial(m.Design, 1)
		for k, q := range Quantities(nil, m, trial, p) {
			value := func(x []float64) float64 { return Quantities(nil, m, trial, Params(x))[k].Value }
			assert.InDeltaSlice(t, fd.Gradient(nil, value, p[:], &fd.Settings{Formula: fd.Central}), q.grad[:], 1e-6, "%v: %s", m, q.Name)
		}
	}
}

func TestChanceErrorsFollowTheDeltaMethod(t *testing.T) {
	for _, m := range everyModel() {
		f := Fit{Model: m, Trial: noisyTrial(m.Design, 1), Params: Params{4, 0, 0.85, 0.5, 1.3, 0.7}}
		for i := range f.cov {
			f.cov[i] = Params{0.1, 0.1, 0.1, 0.1, 0.1, 0.1}
			f.cov[i][i] = 1
		}
		_, shares := f.Chances(31, 0.95)
		for c := range routes[m.Design] {
			share := func(x []float64) float64 {
				g := Fit{Model: m, Trial: f.Trial, Params: Params(x)}
				_, shares := g.Chances(31, 0.95)
				return shares[c].Value
			}
			assert.InEpsilon(t, f.se(Params(fd.Gradient(nil, share, f.Params[:], &fd.Settings{Formula: fd.Central}))), shares[c].SE, 1e-6, "%v", m)
		}
	}
}

func TestRanked(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		x, p := make([]float64, 1+rng.IntN(40)), float64(rng.IntN(21))/20
		for i := range x {
			x[i] = float64(rng.IntN(15))
		}
		want := interval.Quantile(slices.Sorted(slices.Values(x)), p)
		assert.InDelta(t, want, Ranked(x, p*float64(len(x)-1)), 1e-12)
	}
	assert.True(t, math.IsNaN(Ranked([]float64{1, 2}, -0.1)))
}

// A haul drawn k times gives a slot of share p in an urn of n fish a count with mean k·n·p and
// variance k·n·p·(1-p); k has mean 1 and variance 1 - 1/hauls.
func TestResamplerMoments(t *testing.T) {
	const draws, watched = 4000, 22
	for _, fish := range []int{1, 1000} { // drawn one by one, and by binomials
		for _, byLength := range []bool{false, true} {
			trial := noisyTrial(Covered, fish)
			cell, urn := trial.Cells[watched], 0.0
			for _, c := range trial.Cells {
				if c.Haul == cell.Haul {
					urn += c.N[0]
				}
			}
			if byLength {
				urn = cell.Total()
			}
			r, src := NewResampler(trial, byLength), rand.NewPCG(5, 6)
			var cells []Cell
			counts, within := make([]float64, draws), make([]float64, draws)
			for i := range counts {
				cells = r.Draw(cells, src)
				total := 0.0
				for _, c := range cells {
					if c.Haul == cell.Haul && !byLength {
						total += c.N[0]
					}
				}
				if byLength {
					total = cells[watched].Total()
				}
				require.Zero(t, math.Mod(total, urn), "an urn keeps its total")
				counts[i], within[i] = total/urn, cells[watched].N[0]-total/urn*cell.N[0]
			}
			assert.InDelta(t, 1, stat.Mean(counts, nil), 0.05)
			assert.InEpsilon(t, 2.0/3, stat.Variance(counts, nil), 0.1)
			variance := cell.N[0] * (1 - cell.N[0]/urn)
			assert.InDelta(t, 0, stat.Mean(within, nil), 4*math.Sqrt(variance/draws))
			assert.InEpsilon(t, variance, stat.Variance(within, nil), 0.12)
		}
	}
}

func TestReplicateAllocatesOnlyItsResult(t *testing.T) {
	fit, err := Search(t.Context(), GridModel(4, false), noisyTrial(DoubleGrid, 1))
	require.NoError(t, err)
	r := NewRefitter(fit, NewResampler(fit.Trial, false))
	assert.Equal(t, 1.0, testing.AllocsPerRun(5, func() { r.Replicate(t.Context(), 1, 0) }))
}
