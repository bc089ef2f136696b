package gam

import (
	"context"
	"math"

	"github.com/codend-go/codend/internal/spline"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// summarise sets the covariances and degrees of freedom, which use Fisher's weights μ^(2−p).
func (c *criterion) summarise(ctx context.Context, f *Fit, unconditional bool) error {
	q := c.size
	hessian := mat.NewSymDense(c.shaping+1, nil)
	if err := c.exactHessian(ctx, hessian); err != nil {
		return err
	}
	information := c.arena.Block(q, q)
	c.gram(information, c.a)
	information.Mirror()
	if !c.factorise(c.a) {
		return errInner
	}
	f.covariance = vec.NewBlock(q, q)
	vec.CholeskyInverse(f.covariance.Data, c.factor.Data, q)
	upperEDF := c.setEDF(f)
	phi := math.Exp(c.t[c.shaping])
	floats.Scale(phi, f.covariance.Data)

	inverse, damped := c.invertHessian(hessian)
	toUnit := c.toCatchUnit()
	f.parameters.Product(toUnit, inverse, toUnit.T())
	corrected, err := c.spreadOfCovariance(ctx, information, damped)
	if err != nil {
		return err
	}
	floats.Scale(phi, corrected.Data)
	floats.Add(corrected.Data, f.covariance.Data)
	for i := range c.shaping { // the spread of the mean: J·(Hessian)⁺·J'
		for j := range c.shaping {
			for col, slope := range c.slopes.Row(i) {
				vec.Axpy(corrected.Row(col), slope*inverse.At(i, j), c.slopes.Row(j))
			}
		}
	}
	f.CorrectedEDF = min(vec.Dot(corrected.Data, information.Data)/phi, upperEDF)
	if unconditional {
		copy(f.covariance.Data, corrected.Data)
	}
	return nil
}

// setEDF takes traces of F = I − A·S, while f.covariance is still A = (information + S)⁻¹.
// It returns the most that the corrected degrees of freedom may be.
func (c *criterion) setEDF(f *Fit) (upper float64) {
	f.columnEDF = make([]float64, c.size)
	for col := range f.columnEDF {
		f.columnEDF[col] = 1
	}
	upper = float64(c.size) // 2·tr F − tr F² = q − tr (AS)²
	for col, s := range c.penalty {
		row := f.covariance.Row(col)
		f.columnEDF[col] -= row[col] * s
		for d, sd := range c.penalty {
			upper -= s * row[d] * row[d] * sd
		}
	}
	f.EDF = floats.Sum(f.columnEDF)
	return upper
}

// toCatchUnit returns the Jacobian of the parameters for catches in their own unit, in which
// ρ and log φ are larger by (2−p)·log(unit).
func (c *criterion) toCatchUnit() *mat.Dense {
	n := c.shaping + 1
	j := mat.NewDense(n, n, nil)
	for i := range n {
		if c.freePower {
			j.Set(i, c.smoothing, -math.Log(c.unit))
		}
		j.Set(i, i, 1)
	}
	return j
}

// invertHessian returns two inverses of the Hessian: one over its positive eigenvalues κ, and one
// with 1/(κ + 0.1), as if each parameter had a prior variance of 10. The second is not invariant, so
// both are taken in mgcv's parameters: the catches' own unit, and p as the logit of its place in
// its range. The first is carried back to t; of the second only mgcv's ρ are used.
func (c *criterion) invertHessian(hessian *mat.SymDense) (inverse, damped *mat.Dense) {
	n := c.shaping + 1
	back := c.toCatchUnit() // becomes dt/d(mgcv's)
	if c.freePower {
		slope := (c.p - MinPower) * (MaxPower - c.p) / (MaxPower - MinPower)
		for i := range n {
			back.Set(i, c.smoothing, -back.At(i, c.smoothing)*slope)
		}
		back.Set(c.smoothing, c.smoothing, slope)
	}
	var h, vectors, carried mat.Dense
	h.Product(back.T(), hessian, back)
	inverse, damped = mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, h.RawMatrix().Data), true) {
		return inverse, damped
	}
	eigen.VectorsTo(&vectors)
	carried.Mul(back, &vectors)
	for i, kappa := range eigen.RawValues() {
		if kappa > 1e-10 {
			inverse.RankOne(inverse, 1/kappa, carried.ColView(i), carried.ColView(i))
		}
		damped.RankOne(damped, 1/(max(kappa, 0)+0.1), vectors.ColView(i), vectors.ColView(i))
	}
	return inverse, damped
}

// spreadOfCovariance returns Σ Ω_jl·L_j·L_l' of Wood, Pya and Säfken (2016), where L_j is the
// derivative in ρ_j of R⁻¹, and R'R = information + S. A Cholesky factor depends on the basis, so R
// is that of mgcv's columns. With P = T·R⁻¹ for the change of basis T, T·L_j = −P·Φ(P'·S_j·P), where
// Φ keeps the upper triangle and halves the diagonal.
func (c *criterion) spreadOfCovariance(ctx context.Context, information vec.Block, omega *mat.Dense) (vec.Block, error) {
	q, n := c.size, c.penalised
	out := c.arena.Block(q, q)
	if n == 0 {
		return out, nil
	}
	pT, shrink, err := c.rootInMgcvBasis(ctx, information)
	if err != nil {
		return out, err
	}
	var root mat.Cholesky // Ω = U'U turns the double sum into a single one
	if !root.Factorize(mat.NewSymDense(c.smoothing, mat.DenseCopyOf(omega.Slice(0, c.smoothing, 0, c.smoothing)).RawMatrix().Data)) {
		return out, errInner
	}
	p, sum, work, lower := c.arena.Transposed(pT), c.g, c.h, c.arena.Block(q, q)
	clear(sum.Data)
	for k := range c.smoothing {
		clear(work.Data)
		for col := range n {
			s := 0.0
			for j := k; j < c.smoothing; j++ {
				s += root.RawU().At(k, j) * c.scaled.Row(j)[col]
			}
			vec.Axpy(work.Row(col), s*shrink[col], p.Row(col))
		}
		if err := c.lowerProduct(ctx, lower, pT.Sub(0, 0, q, n), work.Sub(0, 0, n, q)); err != nil {
			return out, err
		}
		for i := range q {
			lower.Row(i)[i] /= 2
			clear(lower.Row(i)[i+1:])
		}
		vec.TriangleSquare(work, lower)
		floats.Add(sum.Data, work.Data)
	}
	sum.Mirror()
	if err := c.multiply(ctx, work, p, sum); err != nil {
		return out, err
	}
	err = c.lowerProduct(ctx, out, work, pT)
	out.Mirror()
	return out, err
}

// rootInMgcvBasis returns the transpose of P = T·R⁻¹. In mgcv's basis a huge penalty would drown the information in
// rounding error, so each is capped where it has long ceased to matter; shrink holds the factors.
func (c *criterion) rootInMgcvBasis(ctx context.Context, information vec.Block) (pT vec.Block, shrink []float64, err error) {
	q := c.size
	limit := 1e8 * information.Row(c.intercept)[c.intercept]
	copy(c.h.Data, information.Data)
	shrink = make([]float64, c.penalised)
	for col, s := range c.penalty {
		shrink[col] = min(1, limit/s)
		c.h.Row(col)[col] += s * shrink[col]
	}
	change, work := c.changeOfBasis(c.arena), c.g
	pT = c.arena.Transposed(change)
	if err := c.multiply(ctx, work, c.h, change); err != nil {
		return pT, nil, err
	}
	if err := c.lowerProduct(ctx, c.h, pT, work); err != nil {
		return pT, nil, err
	}
	if !factorInto(c.factor, c.h) {
		return pT, nil, errInner
	}
	vec.ForwardSolve(pT.Data, c.factor.Data, q)
	return pT, shrink, ctx.Err()
}

// changeOfBasis returns T, which turns mgcv's coefficients into these. mgcv's order is the intercept,
// the fixed factors, the smooths and the random factors.
func (l *layout) changeOfBasis(arena *vec.Arena) vec.Block {
	t, next := arena.Block(l.size, l.size), 0
	keep := func(lo, hi int) {
		for col := lo; col < hi; col++ {
			t.Row(col)[next] = 1
			next++
		}
	}
	keep(l.intercept, l.size)
	for s := range l.smooths {
		next += l.constrain(t, s, next)
	}
	for f, factor := range l.Factors {
		if factor.Random {
			keep(l.first[f], l.first[f]+factor.Levels)
		}
	}
	return t
}

// constrain fills in T for a smooth whose columns start at first in mgcv, and returns their number.
// mgcv makes a smooth sum to zero by reflecting its column means onto the first axis, which it drops.
func (l *layout) constrain(t vec.Block, s, first int) int {
	none := &spline.Margin{Size: 1, Constant: 1, Rotation: vec.RowBlock([]float64{1})}
	space, season := l.smooths[s].space, l.smooths[s].season
	if space == nil {
		space = none
	}
	if season == nil {
		season = none
	}
	spaceT, seasonT := space.Rotation.Transposed(), season.Rotation.Transposed()
	function, axis := make([]float64, space.Size*season.Size), make([]float64, space.Size*season.Size)
	unrotate := func(a, b int) []float64 { // a margin that the smooth lacks has only its constant
		for i, u := range spaceT.Row(min(a, space.Size-1)) {
			for j, v := range seasonT.Row(min(b, season.Size-1)) {
				function[i*season.Size+j] = u * v
			}
		}
		return function
	}
	vec.Axpy(axis, space.Constant*season.Constant, unrotate(space.Size-1, season.Size-1))
	l.eachColumn(s, func(col, a, b int) { vec.Axpy(axis, l.means[col], unrotate(a, b)) })
	square := spline.Reflector(axis, 0)
	l.eachColumn(s, func(col, a, b int) {
		f := unrotate(a, b)
		vec.Axpy(f, -2*vec.Dot(f, axis)/square, axis)
		copy(t.Row(col)[first:], f[1:])
	})
	return len(axis) - 1
}
