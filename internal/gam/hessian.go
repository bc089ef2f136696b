package gam

import (
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/mat"
)

// quickHessian sets the Hessian of V at the last point, but for most of the way that log|H| bends through
// the weights. That part is small, and all the rest costs next to nothing.
func (c *criterion) quickHessian(dst *mat.SymDense) {
	c.commonHessian(dst)
	c.addPenaltyCurvature(dst)
	n := c.penalised
	squares, sums := c.step[:n], vec.NewBlock(c.smoothing, n)
	for col := range n { // tr(G·S_j·G·S_l) = Σ S_j[col]·G[col, d]²·S_l[d]
		vec.Products(squares, c.g.Row(col)[:n], c.g.Row(col)[:n])
		for l := range c.smoothing {
			sums.Row(l)[col] = vec.Dot(squares, c.scaled.Row(l))
		}
	}
	for j := range c.smoothing {
		for l := range j + 1 {
			add(dst, j, l, -vec.Dot(c.scaled.Row(j), sums.Row(l))/2)
		}
	}
}

func add(h *mat.SymDense, i, j int, v float64) { h.SetSym(i, j, h.At(i, j)+v) }

// commonHessian sets all but −tr(G·H_i·G·H_j)/2 and the second derivatives of the weights.
func (c *criterion) commonHessian(dst *mat.SymDense) {
	dst.Zero()
	scale := c.shaping
	precision := math.Exp(-c.t[scale])
	dst.SetSym(scale, scale, c.value*precision-c.series.SS)
	for i := range c.shaping {
		dst.SetSym(i, scale, -c.dSlope[i]*precision)
		for j := range i + 1 {
			dst.SetSym(i, j, -vec.Dot(c.rhs.Row(i), c.slopes.Row(j))*precision)
		}
	}
	for j := range c.smoothing {
		add(dst, j, j, c.dSlope[j]*precision+c.traceGap(j)/2)
		for l := range j + 1 {
			sum := 0.0
			for col, s := range c.penalty {
				sum += c.scaled.Row(j)[col] / s * c.scaled.Row(l)[col] / s
			}
			add(dst, j, l, sum/2)
		}
	}
	if c.freePower {
		c1, c2, sum := 1/(1-c.p), 1/(2-c.p), 0.0
		for i, eta := range c.eta {
			sum += c.a[i]*c2*((c2-eta)*(c2-eta)+c2*c2) - c.b[i]*c1*((c1-eta)*(c1-eta)+c1*c1)
		}
		add(dst, c.smoothing, c.smoothing, sum*precision-c.series.PP)
		add(dst, c.smoothing, scale, -c.series.PS)
	}
}

// exactHessian sets the Hessian of V at the last point.
func (c *criterion) exactHessian(ctx context.Context, dst *mat.SymDense) error {
	c.commonHessian(dst)
	m, n := c.shaping, len(c.y)
	etaSlopes, weightSlopes, wEta := c.arena.Block(m, n), c.arena.Block(m, n), c.arena.Zeros(n)
	c.weightSlope(wEta)
	for i := range m {
		c.mul(etaSlopes.Row(i), c.slopes.Row(i))
		dw := weightSlopes.Row(i)
		vec.Products(dw, wEta, etaSlopes.Row(i))
		if i == c.smoothing {
			for r := range dw {
				dw[r] += c.weightInPower(r)
			}
		}
	}
	c.addWeightCurvature(dst, c.addPenaltyCurvature(dst), etaSlopes, weightSlopes, wEta)
	return c.addTraces(ctx, dst, weightSlopes)
}

// addPenaltyCurvature adds the first part of Σ leverage·d²w/dt_i·dt_j / 2. The second derivatives
// of β enter that only as pull'·d²β = z'·(H·d²β) with z = H⁻¹·pull, and differentiating
// H·dβ/dt_i = rhs_i gives H·d²β. These are its terms in the penalties. It returns z.
func (c *criterion) addPenaltyCurvature(dst *mat.SymDense) (z []float64) {
	z = slices.Clone(c.pull)
	c.divide(z)
	penalised := func(j int, v []float64) (sum float64) { // z'·S_j·v
		if j < c.smoothing {
			for col, s := range c.scaled.Row(j) {
				sum += z[col] * s * v[col]
			}
		}
		return sum
	}
	for i := range c.shaping {
		add(dst, i, i, -penalised(i, c.beta)/2)
		for j := range i + 1 {
			add(dst, i, j, -(penalised(j, c.slopes.Row(i))+penalised(i, c.slopes.Row(j)))/2)
		}
	}
	return z
}

// addWeightCurvature adds the rest of that sum, which takes a pass over the rows.
func (c *criterion) addWeightCurvature(dst *mat.SymDense, z []float64, etaSlopes, weightSlopes vec.Block, wEta []float64) {
	zeta, wEtaEta := c.etaStep, c.work
	c.mul(zeta, z)
	c.blend(wEtaEta, math.Pow(2-c.p, 3), math.Pow(c.p-1, 3))
	for i := range c.shaping {
		for j := range i + 1 { // if either is the power, i is
			ei, ej, dwj := etaSlopes.Row(i), etaSlopes.Row(j), weightSlopes.Row(j)
			sum := 0.0
			for r, h := range c.leverage {
				sum += (h*wEtaEta[r]*ej[r] - zeta[r]*dwj[r]) * ei[r]
			}
			if i == c.smoothing {
				sum += c.powerCurvature(ej, zeta, wEta, i == j)
			}
			add(dst, i, j, sum/2)
		}
	}
}

// powerCurvature returns the further terms of a pair (p, t_j), in which p acts directly on u and w.
func (c *criterion) powerCurvature(etaSlope, zeta, wEta []float64, twice bool) (sum float64) {
	for r, h := range c.leverage {
		eta, u, w := c.eta[r], c.b[r]-c.a[r], (2-c.p)*c.a[r]+(c.p-1)*c.b[r]
		mixed := h * (-2*w - eta*wEta[r]) * etaSlope[r]
		sum += mixed - zeta[r]*(u-eta*w)*etaSlope[r]
		if twice {
			sum += mixed + h*eta*(eta*w-2*u) + zeta[r]*u*eta*eta
		}
	}
	return sum
}

// addTraces adds −tr(G·H_i·G·H_j)/2, where H_i = dH/dt_i.
func (c *criterion) addTraces(ctx context.Context, dst *mat.SymDense, weightSlopes vec.Block) error {
	n := c.integrated()
	if n == 0 {
		return nil
	}
	products := make([]vec.Block, c.shaping)
	for i := range products {
		c.gram(c.h, weightSlopes.Row(i))
		c.h.Mirror()
		if i < c.smoothing {
			for col, s := range c.scaled.Row(i) {
				c.h.Row(col)[col] += s
			}
		}
		products[i] = c.arena.Block(n, n)
		if err := c.multiply(ctx, products[i], c.g.Sub(0, 0, n, n), c.h.Sub(0, 0, n, n)); err != nil {
			return err
		}
		transposed := c.arena.Transposed(products[i])
		for j, other := range products[:i+1] {
			add(dst, i, j, -vec.Dot(transposed.Data, other.Data)/2)
		}
	}
	return nil
}
