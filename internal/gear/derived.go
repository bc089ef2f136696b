package gear

import (
	"math"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/interval"
)

// A Quantity is a parameter or a function of them, in the user's unit. NaN marks one that is undefined.
type Quantity struct {
	Name  string
	Value float64
	Place int // in Params; -1 if it is derived

	// Floored is true of a length that is undefined when it would fall below every number.
	Floored bool

	grad Params
	link link
}

// A link is the scale on which a quantity's Wald interval is symmetric.
type link int

const (
	plain   link = iota
	clipped      // plain, within [0, 1]
	logged
	logOdds
)

// Quantities appends to dst the model's parameters at p, and then what is derived from them.
func Quantities(dst []Quantity, m Model, t *Trial, p Params) []Quantity {
	add := func(name string, place int, value, slope float64, l link) {
		q := Quantity{Name: name, Value: value, Place: place, link: l}
		q.grad[place] = slope
		dst = append(dst, q)
	}
	addCurve := func(l50, sr string, at int) {
		width := t.Scale * math.Exp(p[at+LogSR])
		add(l50, at+L50, t.Scale*p[at+L50], t.Scale, plain)
		add(sr, at+LogSR, width, width, logged)
	}
	switch {
	case m.Design == DoubleGrid:
		c1, c2 := p[Third], p[Second+Third]
		add("C1", Third, c1, 1, clipped)
		addCurve("L50_1", "SR_1", 0)
		add("C2", Second+Third, c2, 1, clipped)
		addCurve("L50_2", "SR_2", Second)
		dst = append(dst, Quantity{Name: "C_comb", Value: 1 - (1-c1)*(1-c2), Place: -1, link: clipped, grad: Params{Third: 1 - c2, Second + Third: 1 - c1}})
		return appendQuartiles(dst, "L50_comb", "SR_comb", &m, t, &p)
	case m.Shape == CLogit:
		addCurve("L50c", "SRc", 0)
		add("C", Third, p[Third], 1, clipped)
	default:
		addCurve("L50", "SR", 0)
	}
	if delta := math.Exp(p[Third]); m.Shape == Richards {
		add("delta", Third, delta, delta, logged)
	}
	if split := Sigmoid(p[Split]); m.Design == Paired && m.Split == 0 {
		add("split", Split, split, split*(1-split), logOdds)
	}
	if m.Shape == CLogit {
		return appendQuartiles(dst, "L50", "SR", &m, t, &p)
	}
	return dst
}

// Sigmoid turns log odds into a chance.
func Sigmoid(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// appendQuartiles appends the L50 and SR of a whole curve that has contact parameters.
func appendQuartiles(dst []Quantity, l50, sr string, m *Model, t *Trial, p *Params) []Quantity {
	var s stages
	s.init(m, p)
	z25, g25 := s.lengthAt(0.25)
	z50, g50 := s.lengthAt(0.5)
	z75, g75 := s.lengthAt(0.75)
	mid := Quantity{Name: l50, Value: t.Scale * z50, Place: -1, Floored: true}
	width := Quantity{Name: sr, Value: t.Scale * (z75 - z25), Place: -1, link: logged}
	for i := range g50 {
		mid.grad[i], width.grad[i] = t.Scale*g50[i], t.Scale*(g75[i]-g25[i])
	}
	return append(dst, mid, width)
}

// lengthAt returns the scaled length at which CLogit curves keep a share r, or NaN if there is
// none, and its gradient by the implicit function theorem.
func (s *stages) lengthAt(r float64) (z float64, grad Params) {
	route := [2]int{kept, unmet}
	if c := &s.curves[0]; s.design == DoubleGrid {
		route[1], z = kept, s.solveGrids(r)
	} else if c.third > 1-r {
		z = c.l50 + math.Log(c.third/(1-r)-1)/(ln9*c.perSR)
	} else {
		z = math.NaN()
	}
	if math.IsNaN(z) {
		return z, grad
	}
	s.moveTo(z)
	_, grad = s.follow(route)
	fall := grad[L50] + grad[Second+L50] // -d(ln r)/dz
	for i := range grad {
		grad[i] /= fall
	}
	return z, grad
}

// solveGrids finds the positive length at which two grids keep a share r of at most 0.75,
// by Newton's method inside a shrinking bracket.
func (s *stages) solveGrids(r float64) float64 {
	excess := func(z float64) (value, slope float64) {
		value = 1
		for i := range s.curves {
			c := &s.curves[i]
			up := Sigmoid(ln9 * (z - c.l50) * c.perSR)
			own := 1 - c.third + c.third*up
			value, slope = value*own, slope*own+value*c.third*up*(1-up)*ln9*c.perSR
		}
		return value - r, slope
	}
	if v, _ := excess(0); v >= 0 {
		return math.NaN()
	}
	a, b := &s.curves[0], &s.curves[1]
	lo, hi := 0.0, max(a.l50+1/a.perSR, b.l50+1/b.perSR) // each keeps 0.9 there
	z := b.l50
	for range 200 {
		v, slope := excess(z)
		if v < 0 {
			lo = z
		} else {
			hi = z
		}
		next := z - v/slope
		if math.Abs(next-z) <= 1e-13*hi {
			return next
		}
		if z = next; !(z > lo && z < hi) {
			z = (lo + hi) / 2
		}
	}
	return z
}

// se returns the delta-method error of a quantity: NaN if it rests on no parameter that has one.
func (f *Fit) se(grad Params) float64 {
	variance := 0.0
	for a, ga := range grad {
		for b, gb := range grad {
			if c := f.cov[a][b]; c != 0 && ga != 0 && gb != 0 {
				variance += ga * c * gb
			}
		}
	}
	if !(variance > 0) || math.IsInf(variance, 0) {
		return math.NaN()
	}
	return math.Sqrt(variance)
}

// Estimate gives a quantity its standard error and Wald interval.
func (f *Fit) Estimate(q Quantity, level float64) codend.Estimate {
	x, se := q.Value, f.se(q.grad)
	e := interval.Wald(x, se, level)
	switch h := interval.Z(level) * se; q.link {
	case clipped:
		e.Lower, e.Upper = max(e.Lower, 0), min(e.Upper, 1)
	case logged:
		e.Lower, e.Upper = x*math.Exp(-h/x), x*math.Exp(h/x)
	case logOdds:
		odds, h := math.Log(x/(1-x)), h/(x*(1-x))
		e.Lower, e.Upper = Sigmoid(odds-h), Sigmoid(odds+h)
	}
	return e
}

// Chances returns, at one length, the retention of each stage alone and the share of the fish that
// ends in each compartment, with Wald intervals on the log odds.
func (f *Fit) Chances(length, level float64) (alone [2]codend.Estimate, shares [3]codend.Estimate) {
	var s stages
	s.init(&f.Model, &f.Params)
	s.moveTo(length / f.Trial.Scale)
	// share returns the chance of one route as against one or two others.
	share := func(route [2]int, others ...[2]int) codend.Estimate {
		odds, grad := s.follow(route)
		rest, restGrad := s.follow(others[0])
		if len(others) > 1 {
			b, gb := s.follow(others[1])
			w := Sigmoid(b - rest)
			for i := range gb {
				restGrad[i] += w * (gb[i] - restGrad[i])
			}
			rest = max(rest, b) + math.Log1p(math.Exp(-math.Abs(rest-b)))
		}
		for i := range grad {
			grad[i] -= restGrad[i]
		}
		e := interval.Wald(odds-rest, f.se(grad), level)
		p := Sigmoid(e.Value)
		return codend.Estimate{Value: p, SE: p * Sigmoid(-e.Value) * e.SE, Lower: Sigmoid(e.Lower), Upper: Sigmoid(e.Upper)}
	}
	alone[0] = share([2]int{kept, unmet}, [2]int{lost, unmet})
	if r := routes[s.design]; s.design == DoubleGrid {
		alone[1] = share([2]int{unmet, kept}, [2]int{unmet, lost})
		shares = [3]codend.Estimate{share(r[0], r[1], r[2]), share(r[1], r[0], r[2]), share(r[2], r[0], r[1])}
	} else {
		shares[0], shares[1] = share(r[0], r[1]), share(r[1], r[0])
	}
	return alone, shares
}
