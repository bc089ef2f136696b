package catchability

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
)

// Curves evaluates the model's curves along some lengths, for one goroutine. Each call
// overwrites the slice that the last call of that method returned.
type Curves struct {
	b               float64
	length, logMass []float64
	density, caught []float64
	shape           []float64
	zeros           []float64
	unused          [3][]float64
}

// NewCurves returns the Curves at ascending lengths, for fish of mass a·length^b.
func NewCurves(lengths []float64, a, b float64) *Curves {
	c := &Curves{b: b, length: lengths}
	for _, v := range []*[]float64{&c.logMass, &c.density, &c.caught, &c.shape, &c.zeros, &c.unused[0], &c.unused[1], &c.unused[2]} {
		*v = make([]float64, len(lengths))
	}
	for i, l := range lengths {
		c.logMass[i] = math.Log(a) + b*math.Log(l)
	}
	return c
}

// Catchability returns c.
func (c *Curves) Catchability(p *Shape) []float64 { return c.catchability(p, 0, len(c.length)) }

func (c *Curves) catchability(p *Shape, from, to int) []float64 {
	n := to - from
	vec.PeakCurve(c.caught[:n], c.unused[0][:n], c.unused[1][:n], c.unused[2][:n], c.length[from:to], nil,
		p[Alpha1], p[Beta1], p[Alpha2], p[Beta2], p[Gamma2])
	return c.caught[:n]
}

// Spectrum returns N, relative to its value at the first length.
func (c *Curves) Spectrum(p *Shape) []float64 { return c.spectrum(p, 0, len(c.length)) }

func (c *Curves) spectrum(p *Shape, from, to int) []float64 {
	n, logMInf := to-from, math.Log(p[MInf])
	power, exponent, first := spectrumTerms(p, c.b, c.logMass[0], logMInf)
	vec.SpectrumCurve(c.density[:n], c.unused[0][:n], c.unused[1][:n], c.logMass[from:to], c.zeros[:n], p[DR], logMInf, power, exponent, first)
	return c.density[:n]
}

func (c *Curves) catch(p *Shape, from, to int) []float64 {
	shape := c.shape[:to-from]
	vec.SummedProducts(shape, c.spectrum(p, from, to), c.catchability(p, from, to))
	return shape
}

// Expected returns N·c, scaled to a total. It also overwrites what the other methods returned.
func (c *Curves) Expected(p *Shape, total float64) []float64 {
	sum := vec.SummedProducts(c.shape, c.Spectrum(p), c.Catchability(p))
	for i := range c.shape {
		c.shape[i] = c.shape[i] / sum * total
	}
	return c.shape
}

// Peaks finds where curves are highest on a fine grid over a survey's lengths, for one goroutine.
// It scans a coarse grid and then the fine one around each local maximum.
type Peaks struct {
	fine, coarse *Curves
	stride       int
}

// NewPeaks returns the Peaks for at least two evenly spaced classes. The fine grid has steps of
// 0.1, or a tenth of a class if that is less.
func NewPeaks(classes []float64, a, b float64) *Peaks {
	const coarsePoints = 64 // by default a limb takes a fortieth of the greatest length to turn
	step := min(0.1, (classes[1]-classes[0])/10)
	fine := make([]float64, int((classes[len(classes)-1]-classes[0])/step+1e-6)+1)
	for i := range fine {
		fine[i] = classes[0] + float64(i)*step
	}
	stride := max(1, len(fine)/coarsePoints)
	var coarse []float64
	for i := 0; i < len(fine)+stride-1; i += stride {
		coarse = append(coarse, fine[min(i, len(fine)-1)])
	}
	return &Peaks{NewCurves(fine, a, b), NewCurves(coarse, a, b), stride}
}

// Catch returns the length at which N·c is greatest.
func (k *Peaks) Catch(p *Shape) float64 {
	length, _ := k.find(p, (*Curves).catch)
	return length
}

// Catchability returns the length at which c is greatest, and c there.
func (k *Peaks) Catchability(p *Shape) (length, top float64) {
	return k.find(p, (*Curves).catchability)
}

func (k *Peaks) find(p *Shape, curve func(c *Curves, p *Shape, from, to int) []float64) (length, top float64) {
	coarse := curve(k.coarse, p, 0, len(k.coarse.length))
	length = k.fine.length[0]
	for i, v := range coarse {
		if i > 0 && v <= coarse[i-1] || i+1 < len(coarse) && v < coarse[i+1] {
			continue
		}
		from, to := max((i-1)*k.stride, 0), min((i+1)*k.stride+1, len(k.fine.length))
		for j, v := range curve(k.fine, p, from, to) {
			if v > top {
				length, top = k.fine.length[from+j], v
			}
		}
	}
	return length, top
}
