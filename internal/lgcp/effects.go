package lgcp

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/mat"
)

// LogRatio returns the mode of 2S after Evaluate, and its covariance given the parameters.
func (s *Solver) LogRatio() (mode []float64, cov *mat.SymDense) {
	n, scale, root := s.n, s.logRatioScale(), s.curve.root
	mode, cov = make([]float64, n), mat.NewSymDense(n, nil)
	for k := range n {
		mode[k] = scale * s.curve.mode[k]
		for l := range k + 1 {
			cov.SetSym(l, k, scale*scale*vec.Dot(root[l*n:l*n+l+1], root[k*n:]))
		}
	}
	return mode, cov
}

// Effects are the modes of one unit's random effects, and its expected counts, by class.
type Effects struct {
	Phi                 []float64 // nil in the conditional model
	AR, White, Expected [2][]float64
}

// Effects returns every unit's effects after Evaluate. The conditional model sees
// only the difference between two nuggets, so each haul gets half of it.
func (s *Solver) Effects() []Effects {
	all := make([]Effects, len(s.units))
	var phi, ar []float64
	carve(s.n*vec.PairCells, &phi, &ar)
	for i, u := range s.units {
		g, lane, e := &s.groups[i/vec.Width], i%vec.Width, &all[i]
		if lane == 0 {
			vec.PairSpread(phi, g.a, s.zeros, &vec.PairPrior{First: s.prior.First, Step: s.prior.Step})
			vec.PairSpread(ar, g.a, s.zeros, &vec.PairPrior{AR: s.prior.AR, Rho: s.prior.Rho})
		}
		carve(s.n, &e.Phi, &e.AR[0], &e.AR[1], &e.White[0], &e.White[1], &e.Expected[0], &e.Expected[1])
		for k := range s.n {
			first := cell(k, 0, lane)
			e.Phi[k] = phi[first]
			for j, sign := range [2]float64{1, -1} {
				if c := cell(k, j, lane); !s.conditional {
					e.AR[j][k], e.White[j][k], e.Expected[j][k] = ar[c], s.prior.White*g.a[c], g.w[c]
					continue
				}
				e.AR[j][k], e.White[j][k] = sign*ar[first]/2, sign*s.prior.White*g.a[first]/2
				e.Expected[j][k] = (u.Counts[0][k] + u.Counts[1][k]) / (1 + math.Exp(-sign*(g.eta[first]+g.offset[first])))
			}
		}
		if s.conditional {
			e.Phi = nil
		}
	}
	return all
}
