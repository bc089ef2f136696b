package sizespectra

import (
	"context"
	"math"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// A point is a count at one mass.
type point struct{ mass, count float64 }

// regress fits one of the seven older methods.
func (m Model) regress(ctx context.Context, s *sample) (*Fit, error) {
	var l likelihood
	if err := l.gather(ctx, s, m.Cutoff); err != nil {
		return nil, err
	}
	if err := l.setBounds(0, 0); err != nil {
		return nil, err
	}
	if l.span < leastSpan {
		return nil, l.checkSpread()
	}
	points := make([]point, 0, len(s.masses)+len(s.rows))
	individuals := s.exact
	for b := range s.above(m.Cutoff) {
		points = append(points, point{b.lo, b.count})
		individuals = individuals && b.count == 1
	}
	var x, y []float64
	var err error
	if m.Method == LCD {
		x, y, err = rankPlot(ctx, points, l.n)
	} else {
		x, y, err = binnedPlot(ctx, m.Method, points, l.xmin, l.xmax, individuals)
	}
	if err != nil {
		return nil, err
	}
	if len(x) < 2 {
		return nil, check.Errorf("", "the masses fall in a single occupied bin of %s, and a line needs two", m.Method)
	}
	fitted := fitLine(x, y, nil)
	if !check.IsFinite(fitted.slope) {
		return nil, check.Errorf("", "the counts are too extreme for the logarithms of %s; rescale them", m.Method)
	}
	f := m.blank(s)
	f.XMin, f.XMax, f.N, f.Excluded, f.Slope, f.Points = l.xmin, l.xmax, l.n, l.below, fitted.slope, len(x)
	f.B = fitted.estimate(fitted.slope-m.Method.shift(), 1/fitted.squareX, m.Level)
	f.Warnings = codend.Warnings{{Kind: codend.Unreliable, Subject: "Method",
		Message: "the regression methods give biased estimates or wrong intervals; use them only for comparison"}}
	if len(x) == 2 {
		f.Warnings = append(f.Warnings, check.Warnf(codend.Undefined, "interval", "a line through two points has none"))
	}
	return f, nil
}

// shift is what a method's slope exceeds b by.
func (m Method) shift() float64 {
	switch m {
	case LBmiz, LBNbiom, LCD:
		return 1
	case LBbiom:
		return 2
	}
	return 0
}

// rankPlot returns LCD's points: one to a row, with equal masses left in the order of the data.
func rankPlot(ctx context.Context, points []point, n float64) (x, y []float64, err error) {
	if points, err = heaviestFirst(ctx, points); err != nil {
		return nil, nil, err
	}
	x, y = make([]float64, len(points)), make([]float64, len(points))
	running := 0.0
	for i, p := range points {
		if i%rowsBetweenChecks == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		running += p.count
		x[i], y[i] = math.Log(p.mass), math.Log(running/n)
	}
	return x, y, nil
}

// heaviestFirst is a stable merge sort that can be cancelled. It overwrites its argument.
func heaviestFirst(ctx context.Context, from []point) ([]point, error) {
	n := len(from)
	to := make([]point, n)
	for run := 1; run < n; run *= 2 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for start := 0; start < n; start += 2 * run {
			middle, end := min(start+run, n), min(start+2*run, n)
			for i, j, k := start, middle, start; k < end; k++ {
				if j == end || i < middle && from[i].mass >= from[j].mass {
					to[k], i = from[i], i+1
				} else {
					to[k], j = from[j], j+1
				}
			}
		}
		from, to = to, from
	}
	return from, nil
}

// binnedPlot returns the points of the six methods that bin the masses.
func binnedPlot(ctx context.Context, method Method, points []point, xmin, xmax float64, individuals bool) (x, y []float64, err error) {
	var edges []float64
	closedAbove := individuals // as R's hist bins single values
	switch method {
	case LBbiom, LBNbiom:
		edges, closedAbove = doublingEdges(xmin, xmax), false
	case LBmiz:
		edges = geometricEdges(xmin, xmax)
	default:
		edges = roundEdges(xmin, xmax)
	}
	counts, biomass := make([]float64, len(edges)-1), make([]float64, len(edges)-1)
	for i, p := range points {
		if i%rowsBetweenChecks == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		k := locate(edges, p.mass)
		if closedAbove && k > 0 && p.mass == edges[k] {
			k--
		}
		counts[k] += p.count
		biomass[k] += p.count * p.mass
	}
	for k, n := range counts {
		if n > 0 || method == LTplus1 {
			px, py := method.coordinates(edges[k], edges[k+1], n, biomass[k])
			x, y = append(x, px), append(y, py)
		}
	}
	return x, y, nil
}

// coordinates places a bin in the method's plot. The base of the logarithms leaves a slope alone
// where both axes have it.
func (m Method) coordinates(lo, hi, count, biomass float64) (x, y float64) {
	mid := (lo + hi) / 2
	switch m {
	case Llin:
		return mid, math.Log(count)
	case LT:
		return math.Log(mid), math.Log(count)
	case LTplus1:
		return math.Log(mid), math.Log1p(count)
	case LBmiz:
		return math.Log(lo), math.Log(count)
	case LBbiom:
		return math.Log(mid), math.Log(biomass)
	}
	return math.Log(mid), math.Log(biomass / (hi - lo))
}

// roundEdges returns R's choice of about 8 bins, whose width is 1, 2 or 5 times a power of ten.
func roundEdges(xmin, xmax float64) []float64 {
	cell := (xmax - xmin) / 8
	power := int(math.Floor(math.Log10(cell)))
	step := 10.0
	switch r := cell / math.Pow10(power); {
	case r <= 1.4:
		step = 1
	case r <= 2.8:
		step = 2
	case r <= 7:
		step = 5
	}
	edge := func(k float64) float64 { // the nearest double to the decimal, as a file's 0.3 is
		if power < 0 {
			return k * step / math.Pow10(-power)
		}
		return k * step * math.Pow10(power)
	}
	k := math.Floor(xmin/edge(1)) + 1
	for edge(k) > xmin {
		k--
	}
	edges := []float64{edge(k)}
	for edge(k) < xmax {
		k++
		edges = append(edges, edge(k))
	}
	return edges
}

// geometricEdges returns 8 bins that grow by a factor q, but for the last, which is as wide as
// the one before: q⁶(2q - 1) = xmax/xmin.
func geometricEdges(xmin, xmax float64) []float64 {
	span := logRatio(xmax, xmin)
	shortfall := func(logQ float64) (value, slope float64) {
		q := math.Exp(logQ)
		return span - 6*logQ - math.Log1p(2*math.Expm1(logQ)), -6 - 2*q/(2*q-1)
	}
	logQ, _ := findRoot(shortfall, span/7.5, 0, span, span) // smooth, falling and bracketed
	edges := make([]float64, 9)
	for k := range 8 {
		edges[k] = xmin * math.Exp(float64(k)*logQ)
	}
	edges[8] = xmax
	return edges
}
