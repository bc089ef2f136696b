package spline

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A ThinPlate is a thin-plate regression spline in two dimensions (Wood 2003). Its last three
// functions, which carry no penalty, are X, Y and 1.
//
// A tensor product's fit depends on the order, null-space basis and scaling of these functions,
// not just on their span, so each step here is the one that mgcv takes.
type ThinPlate struct {
	Margin
	centre, spread Point
	x, y           []float64 // the knots, about the centre
	weights        vec.Block // of each knot's kernel in each penalised function
}

// ThinPlate returns the basis of size functions, at least 4, and their values at the sites' positions.
func (s *Sites) ThinPlate(ctx context.Context, size, workers int) (*ThinPlate, vec.Block, error) {
	if n := min(len(s.x), len(s.distinct)); n < size {
		return nil, vec.Block{}, check.Errorf("Basis", "the tows have %d distinct positions or knots, fewer than the %d spatial basis functions; "+
			"lower the term's Basis (to no less than 4), or leave the term out", n, size)
	}
	t := &ThinPlate{Margin: Margin{Size: size, Penalised: size - 3, Constant: 1}, centre: s.centre, spread: Point{1, 1}, x: s.x, y: s.y}
	arena := vec.NewArena()
	defer arena.Release()
	u, eu := s.truncate(size, arena)
	z := nullSpace(u, s.x, s.y)
	t.weights = productT(arena, u, z)
	atKnots := productT(arena, eu, z)
	penalty := productT(arena, t.weights, atKnots)

	values := arena.Block(len(s.distinct), size)
	if s.ownKnots {
		for i, p := range s.distinct {
			copy(values.Row(i), atKnots.Row(i))
			t.plane(values.Row(i), p)
		}
	} else if err := t.evaluate(ctx, values, s.distinct, workers); err != nil {
		return nil, vec.Block{}, err
	}
	values, err := t.standardise(values, s.index, penalty, arena)
	if err != nil {
		return nil, vec.Block{}, err
	}
	return t, spreadRows(values, s.index), nil
}

// truncate returns the rows of U' and of (EU)' for the leading eigenvectors U of the kernel matrix E,
// by falling signed eigenvalue. With as many knots as functions, U is the identity.
func (s *Sites) truncate(size int, arena *vec.Arena) (u, eu vec.Block) {
	n := len(s.x)
	u, eu = arena.Block(size, n), arena.Block(size, n)
	if n == size {
		for i := range n {
			u.Row(i)[i] = 1
			vec.ThinPlate(eu.Row(i), s.x, s.y, s.x[i], s.y[i])
		}
		return u, eu
	}
	order := make([]int, size)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.values[j], s.values[i]) })
	for j, i := range order {
		copy(u.Row(j), s.vectors.Row(i))
		vec.Axpy(eu.Row(j), s.values[i], u.Row(j))
	}
	return u, eu
}

// nullSpace returns Z with [1 x y]'UZ = 0, from three reflections that work from the last column back.
func nullSpace(u vec.Block, x, y []float64) vec.Block {
	k := u.Rows
	rows := vec.NewBlock(3+k, k) // the constraints, above an identity that gathers the reflections
	for j := range k {
		rows.Row(0)[j], rows.Row(1)[j], rows.Row(2)[j] = floats.Sum(u.Row(j)), vec.Dot(x, u.Row(j)), vec.Dot(y, u.Row(j))
		rows.Row(3 + j)[j] = 1
	}
	for i := range 3 {
		a := slices.Clone(rows.Row(i)[:k-i])
		square := Reflector(a, k-i-1)
		for r := range rows.Rows {
			row := rows.Row(r)[:k-i]
			vec.Axpy(row, -2*vec.Dot(row, a)/square, a)
		}
	}
	return rows.Sub(3, 0, k, k-3)
}

// Reflector changes a so that I − 2aa'/square reflects the old a onto an axis, and returns square.
func Reflector(a []float64, axis int) (square float64) {
	length := math.Sqrt(vec.Dot(a, a))
	if a[axis] < 0 {
		length = -length
	}
	a[axis] += length
	return vec.Dot(a, a)
}

// standardise gives each function a mean square of 1 over the data, then rotates the basis to make
// the penalty diagonal. It returns the values in the new basis.
func (t *ThinPlate) standardise(values vec.Block, index []int, penalty vec.Block, arena *vec.Arena) (vec.Block, error) {
	k, r := t.Size, t.Penalised
	rms := make([]float64, k)
	for _, i := range index {
		vec.AddProducts(rms, values.Row(i), values.Row(i))
	}
	for j := range rms {
		rms[j] = math.Sqrt(rms[j] / float64(len(index)))
	}
	scaled := mat.NewSymDense(r, nil)
	for i := range r {
		for j := i; j < r; j++ {
			scaled.SetSym(i, j, penalty.Row(i)[j]/(rms[i]*rms[j]))
		}
	}
	var eigen mat.EigenSym
	if !check.AllFinite(scaled.RawSymmetric().Data) || !eigen.Factorize(scaled, true) || !(eigen.RawValues()[0] > 1e-13*eigen.RawValues()[r-1]) {
		return values, check.Errorf("Basis", "the positions are too close together to carry %d spatial basis functions; lower the term's Basis", k)
	}
	t.Penalty, t.Rotation = append(eigen.Values(nil), 0, 0, 0), vec.NewBlock(k, k)
	change, q := vec.NewBlock(k, k), eigen.RawQ()
	for i := range r {
		for j := range r {
			t.Rotation.Row(i)[j], change.Row(i)[j] = q.At(i, j), q.At(i, j)/rms[i]
		}
	}
	for j := r; j < k; j++ {
		t.Rotation.Row(r + (j-r+1)%3)[j], change.Row(j)[j] = 1, 1/rms[j] // mgcv's order is 1, X, Y
	}
	t.spread, t.weights = Point{rms[r], rms[r+1]}, product(nil, t.weights, change.Sub(0, 0, r, r))
	return product(arena, values, change), nil
}

// Values returns the functions' values, one row to a position.
func (t *ThinPlate) Values(ctx context.Context, positions []Point, workers int) (vec.Block, error) {
	distinct, index := Distinct(positions)
	values := vec.NewBlock(len(distinct), t.Size)
	if err := t.evaluate(ctx, values, distinct, workers); err != nil {
		return vec.Block{}, err
	}
	return spreadRows(values, index), nil
}

func (t *ThinPlate) evaluate(ctx context.Context, dst vec.Block, positions []Point, workers int) error {
	tasks := (len(positions) + chunk - 1) / chunk
	kernels := make([]vec.Block, parallel.Workers(workers, tasks))
	for w := range kernels {
		kernels[w] = vec.NewBlock(chunk, len(t.x))
	}
	return parallel.For(ctx, len(kernels), tasks, func(worker, task int) error {
		lo := task * chunk
		n := min(chunk, len(positions)-lo)
		for i, p := range positions[lo : lo+n] {
			vec.ThinPlate(kernels[worker].Row(i), t.x, t.y, p.X-t.centre.X, p.Y-t.centre.Y)
			t.plane(dst.Row(lo+i), p)
		}
		vec.Product(dst.Sub(lo, 0, n, t.Penalised), kernels[worker].Sub(0, 0, n, len(t.x)), t.weights)
		return nil
	})
}

// plane sets the three unpenalised values of a row.
func (t *ThinPlate) plane(row []float64, p Point) {
	row = row[t.Penalised:]
	row[0], row[1], row[2] = (p.X-t.centre.X)/t.spread.X, (p.Y-t.centre.Y)/t.spread.Y, 1
}

func spreadRows(rows vec.Block, index []int) vec.Block {
	out := vec.NewBlock(len(index), rows.Cols)
	for i, from := range index {
		copy(out.Row(i), rows.Row(from))
	}
	return out
}

func product(arena *vec.Arena, a, b vec.Block) vec.Block {
	c := arena.Block(a.Rows, b.Cols)
	vec.Product(c, a, b)
	return c
}

func productT(arena *vec.Arena, a, b vec.Block) vec.Block {
	c := arena.Block(a.Cols, b.Cols)
	vec.ProductT(c, a, b)
	return c
}
