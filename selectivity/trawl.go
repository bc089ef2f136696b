package selectivity

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/gear"
	"github.com/codend-go/codend/internal/interval"
)

// A Shape names the family of curves to fit.
type Shape string

// The shapes, each named for the type of the curve that it gives.
const (
	LogisticShape Shape = "logistic"
	ProbitShape   Shape = "probit"
	CLogLogShape  Shape = "cloglog"
	RichardsShape Shape = "richards" // Delta is sought from 0.05 to 20.
	CLogitShape   Shape = "clogit"
)

var gearShapes = []Shape{gear.Logistic: LogisticShape, gear.Probit: ProbitShape, gear.CLogLog: CLogLogShape, gear.Richards: RichardsShape, gear.CLogit: CLogitShape}

// Shapes returns every Shape, the simplest first.
func Shapes() []Shape { return slices.Clone(gearShapes) }

// Covered is the model of a covered codend (Wileman et al. 1996): a fish of length l is in the
// [Codend] with chance r(l), and otherwise in the [Cover].
type Covered struct {
	Shape Shape // Shape is that of r. Empty means LogisticShape.

	// Unraised fits the fish measured, haul by haul, and puts the sampling fractions in their
	// chances (Millar 1994). Otherwise counts are divided by their fractions and summed over hauls.
	Unraised bool

	Level float64 // Level is the coverage of the intervals. Zero means 0.95.
}

// Fit finds the curve of greatest likelihood. It needs no starting values.
func (m Covered) Fit(ctx context.Context, trial Trial) (*TrawlFit, error) {
	return fitOneCurve(ctx, trial, CoveredDesign, m.Shape, gear.Model{Design: gear.Covered, Unraised: m.Unraised}, m.Level)
}

// Paired is the model of twin, trouser or alternate hauls (Millar 1992). A fish enters the gear
// under test with chance p, the split, so that of the fish of length l caught in both gears a share
// p·r(l)/(p·r(l) + 1 - p) is in the [Codend] and the rest in the [Control].
type Paired struct {
	Shape    Shape   // Shape is that of r. Empty means LogisticShape.
	Split    float64 // Split, in (0, 1), fixes p: 0.5 for equal fishing power. Zero means that it is estimated.
	Unraised bool    // Unraised is as in [Covered].
	Level    float64 // Level is the coverage of the intervals. Zero means 0.95.
}

// Fit finds the curve and split of greatest likelihood. It needs no starting values.
func (m Paired) Fit(ctx context.Context, trial Trial) (*TrawlFit, error) {
	if !(m.Split >= 0 && m.Split < 1) {
		return nil, check.Errorf("Split", "got %g, want a share in (0, 1), or 0 to estimate it", m.Split)
	}
	return fitOneCurve(ctx, trial, PairedDesign, m.Shape, gear.Model{Design: gear.Paired, Split: m.Split, Unraised: m.Unraised}, m.Level)
}

func fitOneCurve(ctx context.Context, trial Trial, design Design, shape Shape, m gear.Model, level float64) (*TrawlFit, error) {
	shape = cmp.Or(shape, LogisticShape)
	if m.Shape = gear.Shape(slices.Index(gearShapes, shape)); m.Shape < 0 {
		return nil, check.Errorf("Shape", "got %q, want one of %q", shape, gearShapes)
	}
	level, err := interval.Level(level)
	if err != nil {
		return nil, err
	}
	data, err := prepareTrial(trial, design, m.Unraised)
	if err != nil {
		return nil, err
	}
	if err := data.supports(m); err != nil {
		return nil, err
	}
	best, err := gear.Search(ctx, m, data.Trial)
	if err != nil {
		return nil, err
	}
	return newTrawlFit(ctx, data, best, level)
}

// DoubleGrid is the model of two sorting grids in a row, each with a cover (Larsen et al. 2017).
// With r1 and r2 their [CLogit] curves, a fish is in [Cover1] with chance 1 - r1, in [Cover2] with
// chance r1·(1 - r2), and in the [Codend] with chance r1·r2.
type DoubleGrid struct {
	// Variant is the paper's model number. It says what the fish that make contact have in common
	// at the two grids: 1 for nothing, 2 for L50, 3 for SR and 4 for both.
	// Zero means the one of these with the lowest AIC.
	Variant int

	Unraised bool    // Unraised is as in [Covered].
	Level    float64 // Level is the coverage of the intervals. Zero means 0.95.
}

// Fit finds the two curves of greatest likelihood. It needs no starting values.
func (m DoubleGrid) Fit(ctx context.Context, trial Trial) (*TrawlFit, error) {
	if m.Variant < 0 || m.Variant > 4 {
		return nil, check.Errorf("Variant", "got %d, want 1 to 4, or 0 to choose by AIC", m.Variant)
	}
	level, err := interval.Level(m.Level)
	if err != nil {
		return nil, err
	}
	data, err := prepareTrial(trial, DoubleGridDesign, m.Unraised)
	if err != nil {
		return nil, err
	}
	found, errs := gear.SearchGrids(ctx, data.Trial, m.Unraised)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	var fits []*TrawlFit
	var failed codend.Warnings
	for i, best := range found {
		if m.Variant != 0 && m.Variant != i+1 {
			continue
		}
		if err = errors.Join(data.supports(gear.GridModel(i+1, m.Unraised)), errs[i]); err != nil {
			failed = append(failed, check.Warnf(codend.PartFailed, fmt.Sprint("model ", i+1), "it is left out of the choice: %v", err))
			continue
		}
		fit, err := newTrawlFit(ctx, data, best, level)
		if err != nil {
			return nil, err
		}
		fit.Variant = i + 1
		fits = append(fits, fit)
	}
	if len(fits) == 0 {
		return nil, err
	}
	chosen := *slices.MinFunc(fits, func(a, b *TrawlFit) int { return cmp.Compare(a.AIC, b.AIC) })
	chosen.Candidates, chosen.Warnings = fits, slices.Concat(chosen.Warnings, failed)
	return &chosen, nil
}
