package gear

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
)

// gridCounts are the fish that reach one grid or codend: those that go out through it and those that stay.
type gridCounts struct {
	z, out, stay []float64
	allOut       float64
	sums         vec.CLogitSums // scratch
}

func (g *gridCounts) reset() { *g = gridCounts{z: g.z[:0], out: g.out[:0], stay: g.stay[:0]} }

func (g *gridCounts) add(z, out, stay float64) {
	if out+stay > 0 {
		g.z, g.out, g.stay = append(g.z, z), append(g.out, out), append(g.stay, stay)
		g.allOut += out
	}
}

// eval adds to d the binomial of a CLogit curve of contact c, whose parameters start at a place.
func (g *gridCounts) eval(d *derivs, p *Params, at int, c float64) {
	k, f := ln9*math.Exp(-p[at+LogSR]), &g.sums
	vec.CLogit(f, g.z, g.out, g.stay, k, p[at+L50], c)
	if d.value -= f.F; c < 1 {
		d.value -= g.allOut * math.Log(c)
	}
	// The log odds x fall by k for each unit of L50, and by x for each unit of ln SR.
	grad, hess := d.grad[at:at+3], d.hess[at:at+3]
	grad[L50], grad[LogSR], grad[Third] = k*f.X[0], f.X[1], -f.C-g.allOut/c
	mixed := -k * (f.XX[1] + f.X[0])
	*(*[3]float64)(hess[L50][at:]) = [3]float64{-k * k * f.XX[0], mixed, k * f.XC[0]}
	*(*[3]float64)(hess[LogSR][at:]) = [3]float64{mixed, -f.XX[2] - f.X[1], f.XC[1]}
	*(*[3]float64)(hess[Third][at:]) = [3]float64{k * f.XC[0], f.XC[1], g.allOut/(c*c) - f.CC}
}
