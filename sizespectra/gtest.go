package sizespectra

import (
	"fmt"
	"math"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/stat/distuv"
)

// A GTest compares the counts in bins with those that a fitted spectrum expects.
type GTest struct {
	G    float64 // G is 2 Σ observed·log(observed/expected), with Williams's correction.
	Bins int     // Bins is the number of bins after merging.
	DF   int     // DF is Bins - 2.
	P    float64 // P is small if the data do not follow a bounded power law.

	Warnings codend.Warnings
}

// String gives the result, and then the warnings.
func (t GTest) String() string {
	return fmt.Sprintf("Goodness of fit: G = %.4g on %d degrees of freedom, p = %.3g\n%v", t.G, t.DF, t.P, t.Warnings)
}

const leastInBin = 5

// GoodnessOfFit tests a likelihood fit. Bins are merged from the lightest up until each holds five
// fish; exact masses are first binned at the fitted deciles. The test needs counts of whole,
// independent fish in bins that do not overlap, and returns an error for other data.
func (f *Fit) GoodnessOfFit() (GTest, error) {
	bins, err := f.testBins()
	if err != nil {
		return GTest{}, err
	}
	groups := mergeSparse(bins)
	t := GTest{Bins: len(groups), DF: len(groups) - 2}
	if t.DF < 1 {
		return GTest{}, check.Errorf("", "the test needs 3 bins of at least %d fish each, and the data make %d", leastInBin, t.Bins)
	}
	d := f.PLB()
	lo := f.XMin
	groups[len(groups)-1].hi = f.XMax
	for _, g := range groups {
		t.G += 2 * g.count * math.Log(g.count/(f.N*d.between(lo, g.hi)))
		lo = g.hi
	}
	m := float64(t.Bins)
	t.G, t.P = max(t.G, 0)/(1+(m*m-1)/(6*f.N*float64(t.DF))), 0
	if check.IsFinite(t.G) {
		t.P = distuv.ChiSquared{K: float64(t.DF)}.Survival(t.G)
	}
	if rows := f.sample.rows; len(rows) > 0 && rows[0].haul != 0 {
		t.Warnings = codend.Warnings{check.Warnf(codend.Unreliable, "hauls", "fish of one haul are not independent, so p is too small")}
	}
	return t, nil
}

// testBins returns rising bins that do not overlap, or the reason why the test does not apply.
func (f *Fit) testBins() ([]bin, error) {
	switch {
	case !f.hasData():
		return nil, check.Errorf("", "there is no fit to test")
	case !f.Method.isLikelihood():
		return nil, check.Errorf("", "%s is a regression; the test needs a likelihood fit", f.Method)
	case f.fractional:
		return nil, check.Errorf("", "the counts are not whole fish, so the test would depend on their unit")
	case f.sample.exact:
		return f.decileBins(), nil
	}
	bins, ok := f.commonBins()
	if !ok {
		return nil, check.Errorf("", "the bins overlap or are taken as exact masses; the test needs bins that all species share")
	}
	if !isWhole(bins[0].count) {
		return nil, check.Errorf("", "the apportioned count is not of whole fish; put the cut-off on the edge of a bin")
	}
	return bins, nil
}

func (f *Fit) decileBins() []bin {
	edges, bins := make([]float64, 11), make([]bin, 10)
	d := f.PLB()
	for k := range edges {
		edges[k] = d.Quantile(float64(k) / 10)
	}
	for k := range bins {
		bins[k] = bin{lo: edges[k], hi: edges[k+1]}
	}
	for b := range f.bins {
		bins[locate(edges, b.lo)].count += b.count
	}
	return bins
}

// mergeSparse joins bins from the left until each is full enough; a short remainder joins the last.
func mergeSparse(bins []bin) (groups []bin) {
	pending := 0.0
	for _, b := range bins {
		if pending += b.count; math.Round(pending) >= leastInBin {
			groups, pending = append(groups, bin{hi: b.hi, count: pending}), 0
		}
	}
	if n := len(groups); n > 0 {
		groups[n-1].count += pending
	}
	return groups
}
