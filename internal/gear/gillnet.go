package gear

import (
	"math"

	"github.com/codend-go/codend/laplace"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A LogLinear is a multinomial for each length class, whose log chances over the meshes are
// Offset + b·X and a constant. Its log-likelihood is concave in b.
type LogLinear struct {
	Counts [][]float64    // by class, then mesh
	X      [][][2]float64 // likewise
	Offset []float64      // by mesh
}

// LogChances writes the log chances of class i into dst.
func (m LogLinear) LogChances(dst []float64, i int, b []float64) {
	for j, x := range m.X[i] {
		dst[j] = m.Offset[j] + b[0]*x[0] + b[1]*x[1]
	}
	floats.AddConst(-floats.LogSumExp(dst), dst)
}

// Problem returns minus the log-likelihood, with its gradient and Hessian.
func (m LogLinear) Problem() laplace.Problem {
	chance := make([]float64, len(m.Offset))
	var hess [3]float64
	value := func(grad, b []float64) (nll float64) {
		grad[0], grad[1], hess = 0, 0, [3]float64{}
		for i, counts := range m.Counts {
			m.LogChances(chance, i, b)
			var mean [2]float64
			for j, x := range m.X[i] {
				nll -= counts[j] * chance[j]
				chance[j] = math.Exp(chance[j])
				mean[0], mean[1] = mean[0]+chance[j]*x[0], mean[1]+chance[j]*x[1]
			}
			total := floats.Sum(counts)
			for j, x := range m.X[i] {
				u, v, w := x[0]-mean[0], x[1]-mean[1], total*chance[j]
				grad[0], grad[1] = grad[0]-counts[j]*u, grad[1]-counts[j]*v
				hess[0], hess[1], hess[2] = hess[0]+w*u*u, hess[1]+w*u*v, hess[2]+w*v*v
			}
		}
		return nll
	}
	return laplace.Problem{Func: value, Tolerance: 1e-7, Hessian: func(h *mat.SymDense, _ []float64) {
		h.SetSym(0, 0, hess[0])
		h.SetSym(0, 1, hess[1])
		h.SetSym(1, 1, hess[2])
	}}
}
