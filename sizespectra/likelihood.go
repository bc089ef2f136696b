package sizespectra

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/vec"
)

// With s = b+1, R = log(xmax/xmin), and rows of count c, lower edge l and log width D, all four
// likelihoods are, apart from a constant, the concave function
//
//	L(s) = s·Σ c log(l/xmin) + Σ c g(sD) - n g(sR).
//
// Since g(z) = z/2 + Σ evenSeries[k] z^(2k+2), narrow classes enter only through the sums
// Σ c D^(2k+2). One pass over the rows gives those, and each step of a search then takes no time.

const (
	seriesReach = 1.0  // up to this |sD|, the first term left out is under 5e-16
	narrowWidth = 0.75 // the greatest D that goes into the sums: a doubling bin does

	// negligible is the share of a count below which rounding error would decide the estimate.
	negligible = 1e-10
	leastSpan  = 1e-6 // of R
)

// A term is a count in a class of some log width.
type term struct{ width, count float64 }

// A likelihood holds what L needs of the fish at or above a cut-off.
type likelihood struct {
	sample *sample
	cutoff float64

	n, below    float64 // the counts kept and left out
	fractional  bool
	least, most float64 // the outer edges
	atLeast     float64 // the count in rows that start at least
	atMost      float64 // the count in rows that end at most
	sumLog      float64 // Σ c log l
	constant    float64 // Σ c class.constant

	sumWidth  float64                  // Σ c D over the narrow classes
	powers    [len(evenSeries)]float64 // Σ c D², Σ c D⁴, … over the narrow classes
	widest    float64                  // the greatest narrow D
	wide      []term
	straddles []row // the rows whose class holds the cut-off

	xmin, xmax float64
	span       float64 // R
	offset     float64 // Σ c log(l/xmin)
}

// gather sums a sample into l, whose slices it reuses.
func (l *likelihood) gather(ctx context.Context, s *sample, cutoff float64) error {
	*l = likelihood{sample: s, cutoff: cutoff, least: math.Inf(1), wide: l.wide[:0], straddles: l.straddles[:0]}
	for from := 0; from < len(s.masses)+len(s.rows); from += rowsBetweenChecks {
		if err := ctx.Err(); err != nil {
			return err
		}
		if s.masses != nil {
			l.addMasses(s.masses[from:min(from+rowsBetweenChecks, len(s.masses))])
		} else {
			l.addRows(s.rows[from:min(from+rowsBetweenChecks, len(s.rows))])
		}
	}
	switch {
	case l.n == 0 && l.below == 0:
		return check.Errorf("", "there are no fish: every count is zero")
	case l.n == 0 && len(l.straddles) > 0:
		return check.Errorf("Cutoff", "the cut-off of %g g is above every fish or inside its class; lower it", cutoff)
	case l.n == 0:
		return check.Errorf("Cutoff", "the cut-off of %g g is above every fish; lower it", cutoff)
	case l.least == 0:
		return check.Errorf("Cutoff", "an occupied bin starts at a mass of 0, and a power law needs positive masses; set a cut-off")
	}
	return nil
}

func (l *likelihood) noteEdges(lo, hi, count float64) {
	if lo <= l.least {
		if lo < l.least {
			l.least, l.atLeast = lo, 0
		}
		l.atLeast += count
	}
	if hi >= l.most {
		if hi > l.most {
			l.most, l.atMost = hi, 0
		}
		l.atMost += count
	}
}

// addMasses takes one logarithm for many masses, of their product.
func (l *likelihood) addMasses(masses []float64) {
	sum, product := 0.0, 1.0
	for _, x := range masses {
		if x < l.cutoff {
			l.below++
			continue
		}
		l.n++
		l.noteEdges(x, x, 1)
		if product *= x; product > 1e250 || product < 1e-250 {
			sum, product = sum+math.Log(product), 1
		}
	}
	sum += math.Log(product)
	l.sumLog += sum
	l.constant -= sum
}

// A tray holds what is left to do for a batch of rows.
type tray struct {
	counts, widths [batch]float64 // of the rows kept
	straddles      [batch]row
}

func (l *likelihood) addRows(rows []row) {
	var t tray
	for part := range slices.Chunk(rows, batch) {
		kept, straddling := l.sift(part, &t)
		l.straddles = append(l.straddles, t.straddles[:straddling]...)
		l.fractional = l.fractional || slices.ContainsFunc(t.counts[:kept], func(c float64) bool { return !isWhole(c) })
		l.addWidths(t.counts[:kept], t.widths[:kept])
	}
}

// sift does the part of addRows that needs no call, and returns how much it has put on the tray.
func (l *likelihood) sift(rows []row, t *tray) (kept, straddling uint) {
	classes, cutoff := l.sample.classes, l.cutoff
	var n, below, sumLog, constant float64
	for _, r := range rows {
		c := &classes[r.class]
		if c.lo < cutoff || r.count <= 0 {
			if below += r.count; c.hi > cutoff && r.count > 0 {
				t.straddles[straddling%batch] = r
				straddling++
			}
			continue
		}
		l.noteEdges(c.lo, c.hi, r.count)
		n += r.count
		sumLog += r.count * c.logLo
		constant += r.count * c.constant
		t.counts[kept%batch], t.widths[kept%batch] = r.count, c.width
		kept++
	}
	l.n, l.below, l.sumLog, l.constant = l.n+n, l.below+below, l.sumLog+sumLog, l.constant+constant
	return kept, straddling
}

func (l *likelihood) addWidths(counts, widths []float64) {
	before := l.powers
	sum, widest := vec.EvenPowers(&l.powers, counts, widths)
	if widest > narrowWidth { // sum again without the wide classes
		for i, width := range widths {
			if width > narrowWidth {
				l.wide, widths[i] = append(l.wide, term{width, counts[i]}), 0
			}
		}
		l.powers = before
		sum, widest = vec.EvenPowers(&l.powers, counts, widths)
	}
	l.sumWidth, l.widest = l.sumWidth+sum, max(l.widest, widest)
}

func isWhole(count float64) bool { return math.Abs(count-math.RoundToEven(count)) <= 1e-9*count }

// setBounds fixes xmin and xmax. Zero means the outer edge of the data.
func (l *likelihood) setBounds(xmin, xmax float64) error {
	switch {
	case xmin > l.least:
		return check.Errorf("XMin", "got %g, but the data start at %g; use Cutoff to leave out small fish", xmin, l.least)
	case xmax != 0 && xmax < l.most:
		return check.Errorf("XMax", "got %g, but the data reach %g; raise it, or remove the larger fish", xmax, l.most)
	case xmin == 0:
		xmin = l.least
	}
	l.xmin, l.xmax = xmin, max(xmax, l.most)
	l.span = logRatio(l.xmax, l.xmin)
	l.offset = l.sumLog - l.n*math.Log(l.xmin)
	return nil
}

// checkSpread returns an error if L has no finite maximum, or the data have no shape to fit.
func (l *likelihood) checkSpread() error {
	allFirst, allLast := l.atLeast >= l.n*(1-negligible), l.atMost >= l.n*(1-negligible)
	switch {
	case l.least == l.most:
		return check.Errorf("", "every fish has the same mass, %g g; an exponent needs at least two different masses", l.least)
	case allFirst && allLast:
		return check.Errorf("", "there is a single occupied bin, from %.6g to %.6g g; an exponent needs at least two", l.least, l.most)
	case allFirst && l.xmin == l.least:
		return check.Errorf("", "every occupied bin starts at %.6g g, or all but a negligible count, so the exponent has no finite estimate", l.least)
	case allLast && l.xmax == l.most:
		return check.Errorf("", "every occupied bin ends at %.6g g, or all but a negligible count, so the exponent has no finite estimate", l.most)
	case l.span < leastSpan:
		return check.Errorf("", "the masses, %.12g to %.12g g, are too nearly the same to give an exponent", l.least, l.most)
	}
	return nil
}

// A curve is a function's value and first two derivatives at a point.
type curve struct{ value, slope, bend float64 }

// add adds count·g(s·width).
func (c *curve) add(s, width, count float64) {
	g, mean, variance := tilt(s * width)
	c.value += count * g
	c.slope += count * width * mean
	c.bend += count * width * width * variance
}

// at returns L(s), L′(s) and L″(s).
func (l *likelihood) at(s float64) curve {
	c := l.narrowAt(s)
	c.value += s * l.offset
	c.slope += l.offset
	for _, t := range l.wide {
		c.add(s, t.width, t.count)
	}
	c.add(s, l.span, -l.n)
	return c
}

func (l *likelihood) narrowAt(s float64) (c curve) {
	if l.widest == 0 {
		return c
	}
	if math.Abs(s)*l.widest > seriesReach {
		for _, r := range l.sample.rows {
			if k := &l.sample.classes[r.class]; r.count > 0 && k.lo >= l.cutoff && k.width <= narrowWidth {
				c.add(s, k.width, r.count)
			}
		}
		return c
	}
	for k := len(evenSeries) - 1; k >= 0; k-- {
		p := l.powers[k]
		c = curve{c.value*s*s + evenSeries[k]*p, c.slope*s*s + slopeSeries[k]*p, c.bend*s*s + bendSeries[k]*p}
	}
	return curve{c.value*s*s + s*l.sumWidth/2, c.slope*s + l.sumWidth/2, c.bend}
}

// logLik returns the whole log-likelihood: of densities for exact masses, of probabilities for bins.
func (l *likelihood) logLik(s float64) float64 {
	return l.at(s).value + l.constant - l.n*math.Log(l.span)
}

// solve returns the zero of a score that falls as s rises.
func (l *likelihood) solve(score func(s float64) (value, slope float64)) (float64, error) {
	const typical = -0.7
	s, ok := findRoot(score, typical, math.Inf(-1), math.Inf(1), 1/l.span)
	if !ok {
		return 0, fmt.Errorf("the search for the exponent %w; check the counts for extreme values", codend.ErrNotConverged)
	}
	return s, nil
}

func (l *likelihood) score(s float64) (value, slope float64) {
	c := l.at(s)
	return c.slope, c.bend
}

// profile returns the two values of s at which L lies z²/2 below its maximum.
func (l *likelihood) profile(best, z float64) (lower, upper float64, err error) {
	top := l.at(best)
	reach := z / math.Sqrt(-top.bend)
	if reach*l.span < 1e-5 { // L is a parabola this near its top, and its differences are noise
		return best - reach, best + reach, nil
	}
	if !check.IsFinite(reach) {
		reach = 1 / l.span
	}
	var ends [2]float64
	for i, side := range [2]float64{-1, 1} {
		excess := func(distance float64) (value, slope float64) {
			c := l.at(best + side*distance)
			return c.value - top.value + z*z/2, side * c.slope
		}
		distance, ok := findRoot(excess, reach, 0, math.Inf(1), min(reach, 1/l.span))
		if !ok || !(distance < maxExponent) {
			return 0, 0, fmt.Errorf("the search for the interval %w; check the counts for extreme values", codend.ErrNotConverged)
		}
		ends[i] = best + side*distance
	}
	return ends[0], ends[1], nil
}
