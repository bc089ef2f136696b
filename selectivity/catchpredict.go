package selectivity

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/random"
	"gonum.org/v1/gonum/floats"
)

// CatchabilityCurves are one year's curves at the class midpoints, each with its pointwise
// credible band.
type CatchabilityCurves struct {
	Year   int
	Level  float64   // Level is the coverage of the bands.
	Counts []float64 // Counts are the fish measured in each class.

	Ascending, Descending []codend.Point // Ascending and Descending are the two limbs.
	Catchability          []codend.Point // Catchability is their product.
	Relative              []codend.Point // Relative is Catchability over its greatest value in the range of lengths.

	Spectrum []codend.Point // Spectrum is each class's share of the population that lies in these classes.
	Catch    []codend.Point // Catch is each class's expected share of the catch.

	// Predicted is the count in a repeat of the survey. If the model fits, about Level of the
	// Counts lie within its band.
	Predicted []codend.Point

	// Corrected is Counts over Relative: the catch of a trawl that was as good at every length as
	// this one is at its best. Where few fish are catchable it has no finite mean, so Value is the
	// median and SE is NaN. Its band leaves out the sampling error of the count itself.
	Corrected []codend.Point
}

// A catchCurveKind says how to compute one of the CatchabilityCurves from a draw.
type catchCurveKind struct {
	name   string
	points *[]codend.Point
	fill   func(s *catchScratch, dst []float64, i int)
}

func (c *CatchabilityCurves) kinds() []catchCurveKind {
	return []catchCurveKind{
		{"ascending", &c.Ascending, func(s *catchScratch, dst []float64, i int) { s.limb(dst, i, PeakLogistic.Ascending) }},
		{"descending", &c.Descending, func(s *catchScratch, dst []float64, i int) { s.limb(dst, i, PeakLogistic.Descending) }},
		{"catchability", &c.Catchability, (*catchScratch).catchability},
		{"relative_catchability", &c.Relative, (*catchScratch).relative},
		{"spectrum", &c.Spectrum, (*catchScratch).spectrum},
		{"catch", &c.Catch, (*catchScratch).catch},
		{"predicted", &c.Predicted, (*catchScratch).predicted},
		{"corrected", &c.Corrected, (*catchScratch).corrected},
	}
}

// catchBandDraws is the most draws, evenly spaced, from which a band is found.
const catchBandDraws = 4000

// Curves returns the curves of one of the survey's years, such as 2019.
func (f *CatchabilityFit) Curves(ctx context.Context, year int) (*CatchabilityCurves, error) {
	d, err := f.fitted()
	if err != nil {
		return nil, err
	}
	y := slices.Index(d.years, year)
	if y < 0 {
		return nil, check.Errorf("year", "got %d, want one of %v", year, d.years)
	}
	c := &CatchabilityCurves{Year: year, Level: d.level, Counts: slices.Clone(d.model.Counts[y])}
	kinds := c.kinds()
	err = parallel.For(ctx, d.workers, len(kinds), func(_, k int) error {
		for i, draws := range d.newScratch(y).columns(kinds[k].fill, min(d.Len(), catchBandDraws)) {
			e := d.estimate(draws)
			if kinds[k].points == &c.Corrected {
				slices.Sort(draws)
				e.Value, e.SE = interval.Quantile(draws, 0.5), math.NaN()
			}
			*kinds[k].points = append(*kinds[k].points, codend.Point{Length: d.model.Lengths[i], Estimate: e})
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return c, nil
}

// fitted returns the draws, or an error for a fit that did not come from Catchability.Fit.
func (f *CatchabilityFit) fitted() (*catchDraws, error) {
	if f == nil || f.draws == nil {
		return nil, check.Errorf("CatchabilityFit", "it is empty; use one that Catchability.Fit returned")
	}
	return f.draws, nil
}

// Table has a row to each curve and class: year, curve, length, count, value, lower and upper.
// The curves are ascending, descending, catchability, relative_catchability, spectrum, catch,
// predicted and corrected.
func (c *CatchabilityCurves) Table() *codend.Table {
	t := codend.NewTable("year", "curve", "length", "count", "value", "lower", "upper")
	if c == nil {
		return t
	}
	for _, kind := range c.kinds() {
		for i, p := range *kind.points {
			var count codend.Cell
			if i < len(c.Counts) {
				count = codend.Number(c.Counts[i])
			}
			t.Add(codend.Number(float64(c.Year)), codend.Text(kind.name), codend.Number(p.Length), count,
				codend.Number(p.Value), codend.Number(p.Lower), codend.Number(p.Upper))
		}
	}
	return t
}

// A catchScratch computes one year's curves from its draws, for one goroutine.
type catchScratch struct {
	*catchYearDraws
	lengths, counts []float64
	curves          *catchability.Curves
	peaks           *catchability.Peaks
	rng             *rand.Rand
}

func (d *catchDraws) newScratch(y int) *catchScratch {
	return &catchScratch{d.year(y), d.model.Lengths, d.model.Counts[y], d.newCurves(), d.newPeaks(),
		random.Stream(random.Split(d.seed, catchPredictStreams), y)}
}

// columns returns a curve in n evenly spaced draws, by class.
func (s *catchScratch) columns(fill func(s *catchScratch, dst []float64, i int), n int) [][]float64 {
	columns, row := make([][]float64, len(s.lengths)), make([]float64, len(s.lengths))
	for c := range columns {
		columns[c] = make([]float64, n)
	}
	for k := range n {
		fill(s, row, s.spaced(k, n))
		for c, v := range row {
			columns[c][k] = v
		}
	}
	return columns
}

func (s *catchScratch) limb(dst []float64, i int, limb func(PeakLogistic, float64) float64) {
	p := s.shape(i)
	_, curve := catchCurves(&p)
	for c, l := range s.lengths {
		dst[c] = limb(curve, l)
	}
}

func (s *catchScratch) catchability(dst []float64, i int) {
	p := s.shape(i)
	copy(dst, s.curves.Catchability(&p))
}

func (s *catchScratch) relative(dst []float64, i int) {
	p := s.shape(i)
	_, top := s.peaks.Catchability(&p)
	c := s.curves.Catchability(&p)
	top = max(top, floats.Max(c)) // a midpoint may lie off the fine grid
	for k := range dst {
		dst[k] = c[k] / top
	}
}

func (s *catchScratch) spectrum(dst []float64, i int) {
	p := s.shape(i)
	density := s.curves.Spectrum(&p)
	floats.ScaleTo(dst, 1/floats.Sum(density), density)
}

func (s *catchScratch) catch(dst []float64, i int) {
	p := s.shape(i)
	copy(dst, s.curves.Expected(&p, 1))
}

func (s *catchScratch) means(dst []float64, i int) {
	p := s.shape(i)
	copy(dst, s.curves.Expected(&p, math.Exp(s.logTotal[i])))
}

func (s *catchScratch) predicted(dst []float64, i int) {
	s.means(dst, i)
	for c, mean := range dst {
		dst[c] = catchability.Count(mean, s.phi[i], s.rng)
	}
}

func (s *catchScratch) corrected(dst []float64, i int) {
	s.relative(dst, i)
	floats.DivTo(dst, s.counts, dst)
}
