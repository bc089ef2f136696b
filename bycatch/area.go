package bycatch

import (
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/spline"
)

// An area is the sampled part of the plane: what lies inside the tows' convex hull and within
// reach of a tow. The second condition cuts out land and other unsampled bays of the hull.
type area struct {
	low, high spline.Point
	hull      []spline.Point // anticlockwise
	reach     float64
	buckets   map[[2]int][]spline.Point // the positions, in squares of side reach
}

// newArea takes a reach in km; zero means a tenth of the diagonal of the tows' range.
func newArea(positions []spline.Point, reach float64) *area {
	sorted, _ := spline.Distinct(positions)
	a := &area{low: sorted[0], high: sorted[len(sorted)-1], hull: convexHull(sorted), reach: reach, buckets: map[[2]int][]spline.Point{}}
	for _, p := range sorted {
		a.low.Y, a.high.Y = min(a.low.Y, p.Y), max(a.high.Y, p.Y)
	}
	if reach == 0 {
		a.reach = max(a.diagonal()/10, 1e-6)
	}
	// One position to a square a fiftieth of the reach across bounds the cost of a search.
	seen := map[[2]int]bool{}
	for _, p := range sorted {
		if fine := a.square(p, a.reach/50); !seen[fine] {
			at := a.square(p, a.reach)
			seen[fine], a.buckets[at] = true, append(a.buckets[at], p)
		}
	}
	return a
}

func (a *area) diagonal() float64 { return math.Hypot(a.high.X-a.low.X, a.high.Y-a.low.Y) }

func (a *area) square(p spline.Point, side float64) [2]int {
	return [2]int{int(math.Floor((p.X - a.low.X) / side)), int(math.Floor((p.Y - a.low.Y) / side))}
}

// turn is positive if c lies to the left of the line from a to b: its distance times the line's length.
func turn(a, b, c spline.Point) float64 { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }

// convexHull is Andrew's monotone chain on sorted, distinct points.
func convexHull(sorted []spline.Point) (hull []spline.Point) {
	backward := slices.Clone(sorted)
	slices.Reverse(backward)
	for _, points := range [][]spline.Point{sorted, backward} {
		var chain []spline.Point
		for _, p := range points {
			for len(chain) > 1 && turn(chain[len(chain)-2], chain[len(chain)-1], p) <= 0 {
				chain = chain[:len(chain)-1]
			}
			chain = append(chain, p)
		}
		hull = append(hull, chain[:len(chain)-1]...)
	}
	return hull
}

// inHull reports whether p is inside every edge of the hull, or outside by no more than slack.
func (a *area) inHull(p spline.Point, slack float64) bool {
	for i, from := range a.hull {
		to := a.hull[(i+1)%len(a.hull)]
		if t := turn(from, to, p); t < 0 && -t > slack*math.Hypot(to.X-from.X, to.Y-from.Y) {
			return false
		}
	}
	return true
}

func (a *area) nearTow(p spline.Point) bool {
	at := a.square(p, a.reach)
	for _, dx := range [3]int{0, -1, 1} {
		for _, dy := range [3]int{0, -1, 1} {
			for _, q := range a.buckets[[2]int{at[0] + dx, at[1] + dy}] {
				if (p.X-q.X)*(p.X-q.X)+(p.Y-q.Y)*(p.Y-q.Y) <= a.reach*a.reach {
					return true
				}
			}
		}
	}
	return false
}

const maxCells = 100_000

// grid returns the centres of the square cells of the area, by rows from the south-west, and their
// side. A spacing of zero means one that lays about the given number of cells over the tows' range.
func (a *area) grid(ctx context.Context, spacing float64, about int) (cells []Position, side float64, err error) {
	width, height := a.high.X-a.low.X, a.high.Y-a.low.Y
	if spacing == 0 {
		spacing = max(math.Sqrt(width*height/float64(about)), a.diagonal()/float64(about), 1e-6)
	}
	columns, rows := max(1, math.Ceil(width/spacing)), max(1, math.Ceil(height/spacing))
	if columns*rows > maxCells {
		return nil, 0, check.Errorf("Spacing", "%g km lays %.0f cells over the sampled range, above the limit of %d; widen it", spacing, columns*rows, maxCells)
	}
	for row := range int(rows) {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		for column := range int(columns) {
			p := spline.Point{
				X: a.low.X + width/2 + (float64(column)-(columns-1)/2)*spacing,
				Y: a.low.Y + height/2 + (float64(row)-(rows-1)/2)*spacing,
			}
			if a.inHull(p, spacing/2) && a.nearTow(p) {
				cells = append(cells, Position{p.X, p.Y})
			}
		}
	}
	if len(cells) == 0 {
		return nil, 0, check.Errorf("Spacing", "no cell %g km across has its centre within %g km of a tow; narrow the cells, or lengthen Reach", spacing, a.reach)
	}
	return cells, spacing, nil
}

// strays counts the points outside the sampled range, and warns of them and of those far from any tow.
func (a *area) strays(points []spline.Point) (outside int, ws codend.Warnings) {
	slack, far := a.diagonal()/1000, 0
	for _, p := range points {
		if p.X < a.low.X-slack || p.X > a.high.X+slack || p.Y < a.low.Y-slack || p.Y > a.high.Y+slack {
			outside++
		} else if !a.nearTow(p) {
			far++
		}
	}
	if outside > 0 {
		ws = append(ws, check.Warnf(codend.Extrapolation, "position", "%d of %d points lie outside the sampled range (easting %.6g to %.6g km, northing %.6g to %.6g km), "+
			"where the surface means little; check that they are in km and in the survey's zone", outside, len(points), a.low.X, a.high.X, a.low.Y, a.high.Y))
	}
	if far > 0 {
		ws = append(ws, check.Warnf(codend.Extrapolation, "position", "%d of %d points lie within the sampled range but over %.3g km from every tow; read their intervals", far, len(points), a.reach))
	}
	return outside, ws
}
