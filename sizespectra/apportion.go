package sizespectra

import (
	"math"

	"github.com/codend-go/codend/internal/check"
)

// A class [l, u) that straddles the cut-off k is kept as [k, u), with the share of its count that
// the fitted spectrum puts there. The estimate is the s that reproduces itself, and so a zero of
// the score with the shares taken at the same s. Solving for that is safer than refitting in
// turn, which can oscillate.

// A straddler is an occupied class that holds the cut-off.
type straddler struct {
	*class
	count float64
	kept  float64 // log(u/k)
}

// straddlers leaves out classes that start at mass 0: a falling power law puts none of such
// a class above any cut-off.
func (l *likelihood) straddlers() []straddler {
	out := make([]straddler, 0, len(l.straddles))
	for _, r := range l.straddles {
		if c := &l.sample.classes[r.class]; c.lo > 0 {
			out = append(out, straddler{c, r.count, logRatio(c.hi, l.cutoff)})
		}
	}
	return out
}

// apportionedScore returns the score of l, whose xmin is the cut-off, with the straddlers added.
func (l *likelihood) apportionedScore(straddlers []straddler) func(s float64) (value, slope float64) {
	return func(s float64) (value, slope float64) {
		value, slope = l.score(s)
		var all curve
		all.add(s, l.span, 1)
		for _, t := range straddlers {
			var part, whole curve
			part.add(s, t.kept, 1)
			whole.add(s, t.width, 1)
			lost := t.width - t.kept
			count := t.count * t.kept / t.width * math.Exp(s*lost+part.value-whole.value)
			value += count * (part.slope - all.slope)
			slope += count * (part.bend - all.bend + (lost+part.slope-whole.slope)*(part.slope-all.slope))
		}
		return value, slope
	}
}

// checkApportioned returns an error if the apportioned score has no zero.
func (l *likelihood) checkApportioned(straddlers []straddler) error {
	switch {
	case len(straddlers) == 0:
		return l.checkSpread()
	case l.least == l.cutoff && l.atLeast >= l.n*(1-negligible):
		return check.Errorf("", "every occupied bin starts at or below the cut-off of %g g, so the exponent has no finite estimate", l.cutoff)
	}
	for _, t := range straddlers {
		if t.hi < l.xmax && l.span >= leastSpan {
			return nil
		}
	}
	return l.checkSpread()
}

// apportion returns the estimate of s, and adds the straddlers' shares to l.
func (l *likelihood) apportion(xmax float64) (float64, error) {
	straddlers := l.straddlers()
	for _, t := range straddlers {
		if t.hi > l.most {
			l.most, l.atMost = t.hi, 0
		}
	}
	if err := l.setBounds(l.cutoff, xmax); err != nil {
		return 0, err
	}
	if err := l.checkApportioned(straddlers); err != nil {
		return 0, err
	}
	s, err := l.solve(l.apportionedScore(straddlers))
	if err != nil {
		return 0, err
	}
	logCutoff := math.Log(l.cutoff)
	for _, t := range straddlers {
		count := t.count * share(s, l.cutoff, t.hi, t.lo, t.hi)
		l.fractional = l.fractional || !isWhole(t.count)
		l.n += count
		l.below -= count
		l.sumLog += count * logCutoff
		l.constant += count * math.Log(t.kept)
		l.wide = append(l.wide, term{t.kept, count})
	}
	return s, nil
}

// cutoffShift returns how far apportioning would move the published estimate s, if that is more
// than matters, and otherwise 0. Bins that all species share lose nothing at the cut-off.
func (l *likelihood) cutoffShift(s float64) float64 {
	const matters = 0.02
	straddlers := l.straddlers()
	overlaps := false
	for _, t := range straddlers {
		overlaps = overlaps || t.hi > l.xmin
	}
	other := *l
	if !overlaps || other.setBounds(l.cutoff, l.xmax) != nil {
		return 0
	}
	if value, slope := other.apportionedScore(straddlers)(s); math.Abs(value/slope) < 0.75*matters {
		return 0 // one Newton step settles the common case
	}
	other.wide = other.wide[:len(other.wide):len(other.wide)]
	xmax := 0.0
	if l.xmax > l.most {
		xmax = l.xmax
	}
	if t, err := other.apportion(xmax); err == nil && math.Abs(t-s) > matters {
		return t - s
	}
	return 0
}
