package spline

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/vec"
)

// MaxKnots is the most knots of a thin-plate spline, as in mgcv.
const MaxKnots = 2000

// A Point is a position in a plane.
type Point struct{ X, Y float64 }

// Distinct returns the distinct points by rising X, then Y, and the place of each point among them.
func Distinct(points []Point) (distinct []Point, index []int) {
	type numbered struct {
		Point
		i int
	}
	sorted := make([]numbered, len(points))
	for i, p := range points {
		sorted[i] = numbered{p, i}
	}
	slices.SortFunc(sorted, func(a, b numbered) int {
		if a.X != b.X {
			return cmp.Compare(a.X, b.X)
		}
		return cmp.Compare(a.Y, b.Y)
	})
	distinct, index = make([]Point, 0, len(points)), make([]int, len(points))
	for k, p := range sorted {
		if k == 0 || p.Point != sorted[k-1].Point {
			distinct = append(distinct, p.Point)
		}
		index[p.i] = len(distinct) - 1
	}
	return distinct, index
}

// Sites are the positions of a data set with their knots, and the leading eigenpairs of the knots'
// kernel matrix. That is the costly part of a thin-plate spline, and bases of several sizes share it.
type Sites struct {
	centre   Point
	distinct []Point
	index    []int
	x, y     []float64 // the knots, about the centre
	ownKnots bool      // the knots are the distinct positions

	values  []float64 // by falling absolute value
	vectors vec.Block // one to a row
}

// NewSites prepares bases of up to size functions. Nil knots mean the distinct positions, or
// MaxKnots of them. If there are fewer knots than size, it is ThinPlate that says so.
func NewSites(ctx context.Context, positions, knots []Point, size, workers int) (*Sites, error) {
	s := &Sites{}
	s.distinct, s.index = Distinct(positions)
	for _, p := range positions {
		s.centre.X += p.X
		s.centre.Y += p.Y
	}
	s.centre.X /= float64(len(positions))
	s.centre.Y /= float64(len(positions))
	if knots == nil {
		knots, s.ownKnots = s.distinct, len(s.distinct) <= MaxKnots
	} else {
		knots, _ = Distinct(knots)
	}
	knots = thin(knots)
	if inLine(s.distinct) || inLine(knots) {
		return nil, check.Errorf("Tows", "the positions or knots lie on one straight line, which cannot carry a surface; leave out the spatial term")
	}
	s.x, s.y = make([]float64, len(knots)), make([]float64, len(knots))
	for i, p := range knots {
		s.x[i], s.y[i] = p.X-s.centre.X, p.Y-s.centre.Y
	}
	arena, team := vec.NewArena(), parallel.NewTeam(parallel.Workers(workers, bandsOf(len(knots))))
	defer arena.Release()
	defer team.Close()
	m, err := newKernelMatrix(ctx, s.x, s.y, arena, team)
	if err == nil {
		s.values, s.vectors, err = leadingEigenpairs(ctx, m, min(size, len(knots)), arena)
	}
	return s, err
}

// thin keeps one point from each of MaxKnots equal runs of sorted points, so that the knots follow
// the density of the data. The pick within a run is a fixed random one, which no lattice can alias.
func thin(sorted []Point) []Point {
	if len(sorted) <= MaxKnots {
		return sorted
	}
	kept, pick := make([]Point, MaxKnots), random.Stream(0, 0)
	for i := range kept {
		lo, hi := int64(i)*int64(len(sorted))/MaxKnots, int64(i+1)*int64(len(sorted))/MaxKnots
		kept[i] = sorted[lo+pick.Int64N(hi-lo)]
	}
	return kept
}

// inLine reports whether more than three points are less than 1e-5 times as wide as they are long.
// Fewer are too few for any basis, which has its own error.
func inLine(points []Point) bool {
	var mx, my, xx, xy, yy float64
	n := float64(len(points))
	for _, p := range points {
		mx, my = mx+p.X/n, my+p.Y/n
	}
	for _, p := range points {
		dx, dy := p.X-mx, p.Y-my
		xx, xy, yy = xx+dx*dx, xy+dx*dy, yy+dy*dy
	}
	return n > 3 && !(math.Sqrt(xx*yy-xy*xy) > 1e-5*(xx+yy))
}
