package gear

import "math"

// gridCounts are the fish that reach one grid: those that go out through it and those that stay.
type gridCounts struct {
	z, out, stay []float64
	allOut       float64
}

func (g *gridCounts) reset() { *g = gridCounts{z: g.z[:0], out: g.out[:0], stay: g.stay[:0]} }

func (g *gridCounts) add(z, out, stay float64) {
	if out+stay > 0 {
		g.z, g.out, g.stay = append(g.z, z), append(g.out, out), append(g.stay, stay)
		g.allOut += out
	}
}

// eval adds to d the binomial of the grid whose parameters start at a place. With x its log odds
// and e = exp(x), a class has the log-likelihood
//
//	f = out·ln C + stay·ln(1 - C + e) - (out + stay)·ln(1 + e).
func (g *gridCounts) eval(d *derivs, p *Params, at int) {
	k, c := ln9*math.Exp(-p[at+LogSR]), p[at+Third]
	var f, fx, fxX, fxx, fxxX, fxxXX, fc, fcc, fxc, fxcX float64 // a capital X is a factor x
	for i, z := range g.z {
		out, stay := g.out[i], g.stay[i]
		x := k * (z - p[at+L50])
		capped := min(max(x, -maxLogit), maxLogit)
		e := math.Exp(capped)
		perAll, perRest := 1/(1+e), 1/(1-c+e)
		s, w := e*perAll, e*perRest
		f += out*(math.Log(perAll)-max(x-capped, 0)) + stay*math.Log((1-c+e)*perAll)
		d1 := stay*w*c*perAll - out*s
		d2 := stay*w*perRest*(1-c) - (out+stay)*s*perAll
		v := stay * perRest
		fx, fxX, fxx, fxxX, fxxXX = fx+d1, fxX+d1*x, fxx+d2, fxxX+d2*x, fxxXX+d2*x*x
		fc, fcc, fxc, fxcX = fc+v, fcc+v*perRest, fxc+v*w, fxcX+v*w*x
	}
	ls := k * (fxxX + fx)
	d.value -= f + g.allOut*math.Log(c)
	d.subtract(1, &jet{
		grad: [3]float64{-k * fx, -fxX, g.allOut/c - fc},
		hess: [3][3]float64{
			{k * k * fxx, ls, -k * fxc},
			{ls, fxxXX + fxX, -fxcX},
			{-k * fxc, -fxcX, -g.allOut/(c*c) - fcc},
		},
	}, at)
}
