package spline

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// eigenTolerance is the residual of an eigenpair, over the largest absolute eigenvalue.
const eigenTolerance = 1e-12

// leadingEigenpairs returns the k eigenpairs of largest absolute eigenvalue, in that order, by the
// Lanczos method with full reorthogonalisation.
func leadingEigenpairs(ctx context.Context, m *kernelMatrix, k int, arena *vec.Arena) (values []float64, vectors vec.Block, err error) {
	basis := arena.Dirty(m.n * min(m.n, 3*k+20))[:0]
	var diagonal, beside []float64
	rng, w, norm := random.Stream(0, 1), make([]float64, m.n), 0.0
	nextCheck := 8*k/5 + 3
	if m.n <= 3*k {
		nextCheck = m.n // the whole space costs little more, and cannot miss a tied eigenvalue
	}
	for steps := 1; ; steps++ {
		if steps == 1 || beside[steps-2] == 0 { // start, or leave an invariant subspace
			for i := range w {
				w[i] = rng.Float64() - 0.5
			}
			orthogonalise(w, basis)
		}
		floats.Scale(1/math.Sqrt(vec.Dot(w, w)), w)
		basis = append(basis, w...)
		v := basis[len(basis)-m.n:]
		if err := m.times(ctx, w, v); err != nil {
			return nil, vectors, err
		}
		a := vec.Dot(v, w)
		vec.Axpy(w, -a, v)
		if steps > 1 {
			vec.Axpy(w, -beside[steps-2], basis[len(basis)-2*m.n:][:m.n])
		}
		b := orthogonalise(w, basis)
		if norm = max(norm, math.Abs(a), b); b <= 1e-15*norm {
			b = 0
		}
		diagonal, beside = append(diagonal, a), append(beside, b)
		if steps == m.n || steps >= nextCheck && b > 0 && converged(diagonal, beside, k) {
			return ritzPairs(diagonal, beside, vec.Block{Data: basis, Rows: steps, Cols: m.n, Stride: m.n}, k)
		}
		if steps >= nextCheck {
			nextCheck = steps + 3 + k/12
		}
	}
}

// orthogonalise removes from w its parts along the rows of basis, and returns the length left.
func orthogonalise(w, basis []float64) float64 {
	length := math.Sqrt(vec.Dot(w, w))
	for range 3 {
		vec.RemoveRows(w, basis)
		before := length
		if length = math.Sqrt(vec.Dot(w, w)); length > before/2 { // little has cancelled
			break
		}
	}
	return length
}

// converged reports whether the k leading Ritz pairs have small residuals. Those need only the
// last element of each eigenvector of the tridiagonal matrix.
func converged(diagonal, beside []float64, k int) bool {
	n := len(diagonal)
	last := vec.NewBlock(n, 1)
	last.Data[n-1] = 1
	values, order := tridiagonalEigen(diagonal, beside, last)
	return values != nil && !slices.ContainsFunc(order[:k], func(i int) bool {
		return math.Abs(beside[n-1]*last.Data[i]) > eigenTolerance*math.Abs(values[order[0]])
	})
}

func ritzPairs(diagonal, beside []float64, basis vec.Block, k int) ([]float64, vec.Block, error) {
	n := len(diagonal)
	all, kept, vectors := vec.NewBlock(n, n), vec.NewBlock(k, n), vec.NewBlock(k, basis.Cols)
	for i := range n {
		all.Row(i)[i] = 1
	}
	values, order := tridiagonalEigen(diagonal, beside, all)
	if values == nil {
		return nil, vectors, fmt.Errorf("the eigenvalues of the spatial basis %w", codend.ErrNotConverged)
	}
	leading := make([]float64, k)
	for j, i := range order[:k] {
		leading[j] = values[i]
		copy(kept.Row(j), all.Row(i))
	}
	vec.Product(vectors, kept, basis)
	return leading, vectors, nil
}

// tridiagonalEigen diagonalises a symmetric tridiagonal matrix by the implicit QL method, and
// applies its rotations to the rows of z: an identity becomes the eigenvectors. LAPACK cannot be
// asked for one element of each. It returns the eigenvalues, nil on failure, and their order by
// falling absolute value.
func tridiagonalEigen(diagonal, beside []float64, z vec.Block) (d []float64, order []int) {
	d, e := slices.Clone(diagonal), slices.Clone(beside)
	n := len(d)
	for lo, sweeps := 0, 0; lo < n; {
		hi := lo
		for hi < n-1 && math.Abs(e[hi]) > 0x1p-53*(math.Abs(d[hi])+math.Abs(d[hi+1])) {
			hi++
		}
		if hi == lo {
			order, lo, sweeps = append(order, lo), lo+1, 0
			continue
		}
		if sweeps++; sweeps > 60 {
			return nil, nil
		}
		sweep(d, e, lo, hi, z)
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(math.Abs(d[j]), math.Abs(d[i])) })
	return d, order
}

// sweep chases one Wilkinson shift from the bottom of the block [lo, hi] to its top.
func sweep(d, e []float64, lo, hi int, z vec.Block) {
	g := (d[lo+1] - d[lo]) / (2 * e[lo])
	g = d[hi] - d[lo] + e[lo]/(g+math.Copysign(math.Hypot(g, 1), g))
	sin, cos, shift := 1.0, 1.0, 0.0
	for i := hi - 1; i >= lo; i-- {
		f, b := sin*e[i], cos*e[i]
		r := math.Sqrt(f*f + g*g)
		if e[i+1] = r; r == 0 {
			d[i+1] -= shift
			e[hi] = 0
			return
		}
		sin, cos, g = f/r, g/r, d[i+1]-shift
		r = (d[i]-g)*sin + 2*cos*b
		shift = sin * r
		d[i+1], g = g+shift, cos*r-b
		if z.Cols == 1 {
			z.Data[i], z.Data[i+1] = cos*z.Data[i]-sin*z.Data[i+1], sin*z.Data[i]+cos*z.Data[i+1]
		} else {
			vec.PlaneRotate(z.Row(i), z.Row(i+1), cos, sin)
		}
	}
	d[lo] -= shift
	e[lo], e[hi] = g, 0
}
