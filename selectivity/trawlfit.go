package selectivity

import (
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/gear"
	"github.com/codend-go/codend/internal/parallel"
)

// A TrawlFit is the result of a [Covered], [Paired] or [DoubleGrid] model.
//
// Its standard errors and Wald intervals come from the observed Hessian, and ignore the variation
// between hauls. [Bootstrap.Run] returns the same fit with percentile intervals that allow for it.
// A parameter on its bound is held there, and has no Hessian error.
type TrawlFit struct {
	Design   Design
	Shape    Shape
	Variant  int // Variant is 1 to 4 for a double grid, as in [DoubleGrid], and otherwise 0.
	Unraised bool
	Unit     string  // Unit is that of the trial's lengths, if known.
	Level    float64 // Level is the coverage of the intervals.

	// Curve is the gear's retention: of the type that Shape names, or [TwoGrids].
	Curve Curve

	// L50 and SR are those of the whole Curve. With little contact they are undefined, as NaN.
	L50, SR codend.Estimate

	// Parameters are L50 and SR, with delta for a Richards curve; L50c, SRc and C, then L50 and
	// SR, for a CLogit curve; and split where it is estimated. Those of a double grid are C1,
	// L50_1, SR_1, C2, L50_2 and SR_2, then C_comb (contact with either grid), L50_comb and SR_comb.
	Parameters []codend.Parameter

	Curves // at every class from the shortest fish to the longest
	Goodness

	Observed  Haul       // Observed is the whole trial as one haul: counts raised and summed.
	Residuals []Residual // Residuals are in order of length.

	Candidates []*TrawlFit // Candidates are the models of a double grid that this one was chosen from.
	Bootstrap  *Resampling // Bootstrap is nil unless the intervals are from [Bootstrap.Run].
	Warnings   codend.Warnings

	data *trawlData
	best *gear.Fit
}

// Curves are a fit's chances along length, with pointwise intervals.
type Curves struct {
	Retention []codend.Point

	// Shares are the parts of the whole catch expected in each compartment. For a double
	// grid, those of Cover1 and Cover2 are the chances of escape through each grid.
	Shares map[Compartment][]codend.Point

	// Grid1 and Grid2 are the retention of each grid of a double grid by itself; otherwise nil.
	Grid1, Grid2 []codend.Point
}

// A Residual compares the fish of one length in one compartment with the fit.
type Residual struct {
	Haul               string // Haul is empty in a raised fit, which sums the hauls.
	Length             float64
	Compartment        Compartment
	Observed, Expected float64
	Deviance           float64 // Deviance is the signed residual; the squares sum to the fit's deviance.
}

func newTrawlFit(ctx context.Context, data *trawlData, best *gear.Fit, level float64) (*TrawlFit, error) {
	f := &TrawlFit{
		Design: data.design, Shape: gearShapes[best.Model.Shape], Unraised: best.Model.Unraised,
		Unit: data.unit, Level: level, data: data, best: best,
	}
	f.Curve = f.gearAt(best.Params).curve
	quantities := gear.Quantities(nil, best.Model, data.Trial, best.Params)
	var parameters []codend.Parameter
	for _, q := range quantities {
		parameters = append(parameters, codend.Parameter{Name: q.Name, Estimate: best.Estimate(q, level)})
	}
	f.setParameters(parameters)
	var err error
	if f.Curves, err = f.curvesAt(ctx, 1, curveLengths(data.Lengths)); err != nil {
		return nil, err
	}
	f.observe()
	f.Warnings = slices.Concat(data.warnings, f.doubts(quantities))
	return f, nil
}

// setParameters sets the list and the two fields that repeat parts of it.
func (f *TrawlFit) setParameters(parameters []codend.Parameter) {
	f.Parameters = parameters
	for _, p := range parameters {
		switch p.Name {
		case "L50", "L50_comb":
			f.L50 = p.Estimate
		case "SR", "SR_comb":
			f.SR = p.Estimate
		}
	}
}

// Parameter returns the estimate of the given name, such as "split", and whether the fit has one.
func (f *TrawlFit) Parameter(name string) (codend.Estimate, bool) {
	if f == nil {
		return codend.Estimate{}, false
	}
	return estimateNamed(f.Parameters, name)
}

// observe sets the observed catch, the residuals and the statistics.
func (f *TrawlFit) observe() {
	d, compartments := f.data, f.Design.compartments()
	f.Observed = Haul{Name: "all", Lengths: slices.Clone(d.Lengths), Catch: map[Compartment]Catch{}}
	raised := d.Raised()
	for j, name := range compartments {
		counts := make([]float64, len(raised))
		for i, cell := range raised {
			counts[i] = cell.N[j]
		}
		f.Observed.Catch[name] = Catch{Counts: counts}
	}
	cells, logChance := gear.Expect(f.best.Model, d.Trial, f.best.Params)
	f.Residuals = make([]Residual, 0, len(cells)*len(compartments))
	for i, cell := range cells {
		for j, name := range compartments {
			r := Residual{Length: d.Lengths[cell.Class], Compartment: name, Observed: cell.N[j]}
			if f.Unraised {
				r.Haul = d.names[cell.Haul]
			}
			r.Expected, r.Deviance = f.add(cell.N[j], cell.Total(), logChance[i][j])
			f.Residuals = append(f.Residuals, r)
		}
	}
	f.finish((len(compartments)-1)*len(cells), f.best.Model.Free())
}

// A trawlGear is a design with known selection: the truth of a simulation, or one replicate.
type trawlGear struct {
	design Design
	curve  Curve
	split  float64
}

// gearAt returns the gear that the fit's model describes at some parameters.
func (f *TrawlFit) gearAt(p gear.Params) trawlGear {
	clogit := func(p []float64) CLogit {
		return CLogit{f.data.Scale * p[gear.L50], f.data.Scale * math.Exp(p[gear.LogSR]), p[gear.Third]}
	}
	c := clogit(p[:])
	g := trawlGear{f.data.design, c, gear.Sigmoid(p[gear.Split])}
	switch f.best.Model.Shape {
	case gear.Logistic:
		g.curve = Logistic{c.L50c, c.SRc}
	case gear.Probit:
		g.curve = Probit{c.L50c, c.SRc}
	case gear.CLogLog:
		g.curve = CLogLog{c.L50c, c.SRc}
	case gear.Richards:
		g.curve = Richards{c.L50c, c.SRc, math.Exp(p[gear.Third])}
	}
	if g.design == DoubleGridDesign {
		g.curve = TwoGrids{c, clogit(p[gear.Second:])}
	}
	return g
}

// chances returns the retention of each curve alone, and the chance that a fish ends in each
// compartment. Those of paired gear sum to less than 1: what escapes is not seen.
func (g trawlGear) chances(length float64) (alone [2]float64, ends [3]float64) {
	if grids, ok := g.curve.(TwoGrids); ok && g.design == DoubleGridDesign {
		r1, r2 := grids.First.Retention(length), grids.Second.Retention(length)
		return [2]float64{r1, r2}, [3]float64{1 - r1, r1 * (1 - r2), r1 * r2}
	}
	r := g.curve.Retention(length)
	if g.design == PairedDesign {
		return [2]float64{r}, [3]float64{g.split * r, 1 - g.split}
	}
	return [2]float64{r}, [3]float64{r, 1 - r}
}

// At returns the fit's curves at any lengths, such as a minimum landing size.
func (f *TrawlFit) At(ctx context.Context, lengths ...float64) (Curves, error) {
	if err := f.usable("fit"); err != nil {
		return Curves{}, err
	}
	if err := check.Size("lengths", len(lengths), 0, maxTrialClasses); err != nil {
		return Curves{}, err
	}
	if err := trialLength.Each("lengths", lengths); err != nil {
		return Curves{}, err
	}
	return f.curvesAt(ctx, 1, lengths)
}

func (f *TrawlFit) usable(field string) error {
	if f == nil || f.best == nil {
		return check.Errorf(field, "got an empty fit; want one that a model's Fit returned")
	}
	return nil
}

// chanceEstimates are what [trawlGear.chances] gives, with the shares summing to 1.
type chanceEstimates struct {
	alone  [2]codend.Estimate
	shares [3]codend.Estimate
}

func (f *TrawlFit) curvesAt(ctx context.Context, workers int, lengths []float64) (Curves, error) {
	at := make([]chanceEstimates, len(lengths))
	scratch := make([]bandScratch, parallel.Workers(workers, len(lengths)))
	err := parallel.For(ctx, workers, len(lengths), func(worker, i int) error {
		if f.Bootstrap != nil {
			at[i] = f.percentileChances(lengths[i], &scratch[worker])
		} else {
			at[i].alone, at[i].shares = f.best.Chances(lengths[i], f.Level)
		}
		return nil
	})
	if err != nil {
		return Curves{}, err
	}
	return newCurves(f.data.design, lengths, at), nil
}

func newCurves(design Design, lengths []float64, at []chanceEstimates) Curves {
	along := func(pick func(*chanceEstimates) codend.Estimate) []codend.Point {
		points := make([]codend.Point, len(lengths))
		for i, l := range lengths {
			points[i] = codend.Point{Length: l, Estimate: pick(&at[i])}
		}
		return points
	}
	c := Curves{Shares: map[Compartment][]codend.Point{}}
	for j, name := range design.compartments() {
		c.Shares[name] = along(func(e *chanceEstimates) codend.Estimate { return e.shares[j] })
	}
	c.Retention = along(func(e *chanceEstimates) codend.Estimate { return e.alone[0] })
	if design == DoubleGridDesign {
		c.Retention, c.Grid1 = slices.Clone(c.Shares[Codend]), c.Retention
		c.Grid2 = along(func(e *chanceEstimates) codend.Estimate { return e.alone[1] })
	}
	return c
}
