package mcmc

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// leastStretch is the factor by which a variance must stand out for a low-rank metric to keep its axis.
const leastStretch = 1.4

// A sample holds warm-up draws and their gradients by rows, each centred on its own chain's mean.
type sample struct {
	dim     int
	u, grad []float64
}

func (s *sample) len() int { return len(s.u) / s.dim }

// add appends the rows of one chain.
func (s *sample) add(u, grad []float64) {
	s.u, s.grad = appendCentred(s.u, u, s.dim), appendCentred(s.grad, grad, s.dim)
}

func appendCentred(dst, rows []float64, dim int) []float64 {
	if len(rows) < 2*dim {
		return dst
	}
	mean := make([]float64, dim)
	for i := 0; i < len(rows); i += dim {
		floats.Add(mean, rows[i:i+dim])
	}
	floats.Scale(float64(dim)/float64(len(rows)), mean)
	start := len(dst)
	dst = append(dst, rows...)
	for i := start; i < len(dst); i += dim {
		floats.Sub(dst[i:i+dim], mean)
	}
	return dst
}

func columnSquares(rows []float64, dim int) []float64 {
	sums := make([]float64, dim)
	for ; len(rows) > 0; rows = rows[dim:] {
		for j, v := range rows[:dim] {
			sums[j] += v * v
		}
	}
	return sums
}

// scales returns each coordinate's (var u / var grad)^¼, which for a normal target is the geometric
// mean of its marginal and conditional SDs. What the sample cannot tell is taken from old.
func (s *sample) scales(old []float64) []float64 {
	scales, steepness := columnSquares(s.u, s.dim), columnSquares(s.grad, s.dim)
	for j, spread := range scales {
		if scales[j] = math.Sqrt(math.Sqrt(spread) / math.Sqrt(steepness[j])); !(scales[j] > 1e-100 && scales[j] < 1e100) {
			scales[j] = old[j]
		}
	}
	return scales
}

// learn returns the metric under which the sample is closest to standard normal in Fisher
// divergence. For a normal target the dense one is exact from dim+1 draws, wherever they lie.
// The sample is overwritten.
func (s *sample) learn(kind Metric, old *metric) *metric {
	n := s.len()
	if n < 3 {
		return old
	}
	m := unitMetric(s.dim)
	scale := m.scale[:s.dim]
	copy(scale, s.scales(old.scale))
	if kind == DiagonalMetric || s.dim == 1 {
		return m
	}
	u, grad := vec.Block{Data: s.u, Rows: n, Cols: s.dim, Stride: s.dim}, vec.Block{Data: s.grad, Rows: n, Cols: s.dim, Stride: s.dim}
	for i := range n {
		floats.Div(u.Row(i), scale)
		floats.Mul(grad.Row(i), scale)
	}
	var axes [][]float64
	var variances []float64
	if kind == DenseMetric && n >= s.dim+s.dim/4+2 {
		variances, axes = solveRiccati(gram(u), gram(grad))
	} else {
		var rest float64
		variances, axes, rest = strongAxes(u, grad)
		floats.Scale(math.Sqrt(rest), scale)
	}
	for k, v := range variances {
		variances[k] = math.Sqrt(v) - 1
	}
	m.setAxes(axes, variances)
	return m
}
