package selectivity

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/mcmc"
)

// The names of the quantities that are not in a Shape.
const (
	catchPhi       = "phi"
	catchLogTotal  = "log_total"
	catchPeak      = "peak_length"
	catchPeakCurve = "peak_catchability_length"
)

// A catchLayout lists the quantities that are recorded with every draw.
type catchLayout struct {
	model      *catchability.Model
	years      []int
	quantities []catchQuantity
}

// A catchQuantity is a parameter, or something derived from the parameters.
type catchQuantity struct {
	name  string
	year  int // the index of its year, or -1 if all share it
	value func(p *catchability.Point, peaks *catchability.Peaks) float64
}

func newCatchLayout(m *catchability.Model, years []int) *catchLayout {
	l := &catchLayout{model: m, years: years}
	for j := range m.Used() {
		if !m.Varies(j) || m.HasSpread(j) {
			l.add(catchability.Names[j], -1, func(p *catchability.Point) float64 { return p.Mean[j] })
		}
	}
	l.add(catchPhi, -1, func(p *catchability.Point) float64 { return p.Phi })
	for j := range m.Used() {
		if m.HasSpread(j) {
			l.add("sd_"+catchability.Names[j], -1, func(p *catchability.Point) float64 { return p.SD[j] })
		}
	}
	for y := range years {
		l.add(catchLogTotal, y, func(p *catchability.Point) float64 { return p.LogTotal[y] })
		for j := range m.Used() {
			if m.Varies(j) {
				l.add(catchability.Names[j], y, func(p *catchability.Point) float64 { return p.Years[y][j] })
			}
		}
	}
	l.addDerived()
	return l
}

func (l *catchLayout) add(name string, year int, value func(*catchability.Point) float64) {
	l.quantities = append(l.quantities, catchQuantity{name, year, func(p *catchability.Point, _ *catchability.Peaks) float64 { return value(p) }})
}

func (l *catchLayout) addDerived() {
	m := l.model
	l.add("lambda", -1, func(p *catchability.Point) float64 {
		return p.Mean[catchability.R] - p.Mean[catchability.DR] + p.Mean[catchability.S]
	})
	l.add("mid1", -1, func(p *catchability.Point) float64 { return p.Mean[catchability.Alpha1] / p.Mean[catchability.Beta1] })
	l.addPeak(catchPeak, m.VarySpectrum || m.VaryCurve, (*catchability.Peaks).Catch)
	if m.Logistic {
		return
	}
	l.add("mid2", -1, func(p *catchability.Point) float64 { return p.Mean[catchability.Alpha2] / p.Mean[catchability.Beta2] })
	l.addPeak(catchPeakCurve, m.VaryCurve, func(peaks *catchability.Peaks, p *catchability.Shape) float64 {
		length, _ := peaks.Catchability(p)
		return length
	})
}

func (l *catchLayout) addPeak(name string, varies bool, find func(*catchability.Peaks, *catchability.Shape) float64) {
	for y := range l.years {
		q := catchQuantity{name, y, func(p *catchability.Point, peaks *catchability.Peaks) float64 { return find(peaks, &p.Years[y]) }}
		if !varies {
			q.year = -1
			l.quantities = append(l.quantities, q)
			return
		}
		l.quantities = append(l.quantities, q)
	}
}

// label returns a quantity's name in the draws, such as r or r[2019].
func (l *catchLayout) label(name string, year int) string {
	if year < 0 {
		return name
	}
	return fmt.Sprintf("%s[%d]", name, l.years[year])
}

func (l *catchLayout) newCurves() *catchability.Curves {
	return catchability.NewCurves(l.model.Lengths, l.model.A, l.model.B)
}

func (l *catchLayout) newPeaks() *catchability.Peaks {
	return catchability.NewPeaks(l.model.Lengths, l.model.A, l.model.B)
}

// target returns the posterior for one chain. Its working coordinates are not recorded.
func (l *catchLayout) target(posterior *catchability.Posterior) mcmc.Target {
	density, peaks := posterior.NewDensity(), l.newPeaks()
	t := mcmc.Target{Parameters: []mcmc.Parameter{mcmc.Real("").Vector(posterior.Dim())}, LogDensity: density.LogDensity}
	for _, q := range l.quantities {
		t.Derived = append(t.Derived, l.label(q.name, q.year))
	}
	t.Derive = func(dst, u []float64, _ *rand.Rand) {
		p := density.Point(u)
		for k, q := range l.quantities {
			dst[k] = q.value(p, peaks)
		}
	}
	return t
}

// catchDraws are the draws of a fit, with what is needed to derive more from them.
type catchDraws struct {
	*catchLayout
	*mcmc.Draws
	level   float64
	seed    uint64
	workers int
}

// of returns the draws that hold in year y, whether its own or shared, or nil if there are none.
func (d *catchDraws) of(name string, y int) []float64 {
	if own := d.Get(d.label(name, y)); own != nil {
		return own
	}
	return d.Get(name)
}

// estimate summarises draws. The result is undefined if there are none, or one is not finite.
func (d *catchDraws) estimate(draws []float64) codend.Estimate {
	e, err := mcmc.Estimate(draws, d.level)
	if err != nil {
		return interval.Bare(math.NaN())
	}
	return e
}

// catchYearDraws are the draws that give one year's expected counts.
type catchYearDraws struct {
	values        [catchability.NumShape][]float64
	logTotal, phi []float64
}

func (d *catchDraws) year(y int) *catchYearDraws {
	yd := &catchYearDraws{logTotal: d.of(catchLogTotal, y), phi: d.of(catchPhi, y)}
	for j := range d.model.Used() {
		yd.values[j] = d.of(catchability.Names[j], y)
	}
	return yd
}

// shape returns the parameters of draw i.
func (yd *catchYearDraws) shape(i int) catchability.Shape {
	p := catchability.Shape{catchability.Gamma2: 1}
	for j, column := range yd.values {
		if column != nil {
			p[j] = column[i]
		}
	}
	return p
}

// spaced returns the k-th of n evenly spaced draws.
func (yd *catchYearDraws) spaced(k, n int) int { return int(int64(k) * int64(len(yd.phi)) / int64(n)) }
