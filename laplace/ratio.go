package laplace

import (
	"fmt"
	"math"

	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/mathext"
)

// A Test is a likelihood-ratio test of a simpler model against a fuller one.
type Test struct {
	Statistic float64 // Statistic is twice the difference in negative log-likelihood.
	DF        int     // DF is how many more parameters the fuller model has.
	P         float64 // P is the upper tail of χ² on DF degrees of freedom.
	Log10P    float64 // Log10P is log₁₀ P, and stays finite where P underflows to zero.

	// PBoundary is the p-value when the simpler model puts one of those parameters on its bound, as
	// a variance of zero does: the tail of ½χ²(DF−1) + ½χ²(DF) (Self and Liang 1987).
	// It is NaN in a test to which that does not apply.
	PBoundary float64
}

// LikelihoodRatio tests a simpler model against a fuller one that holds it and has df more
// parameters, given their least negative log-likelihoods. If the fuller one fits worse by over
// 0.001, it missed its minimum or the two are swapped, and that is an error.
func LikelihoodRatio(simplerNLL, fullerNLL float64, df int) (Test, error) {
	d := 2 * (simplerNLL - fullerNLL)
	switch {
	case !check.IsFinite(d):
		return Test{}, check.Errorf("", "got the negative log-likelihoods %g and %g, want finite numbers", simplerNLL, fullerNLL)
	case d < -2e-3:
		return Test{}, check.Errorf("", "the fuller model fits worse (%.10g against %.10g); it missed its minimum, or does not hold the simpler one", fullerNLL, simplerNLL)
	}
	if err := check.Size("df", df, 1, 1e6); err != nil {
		return Test{}, err
	}
	t := Test{DF: df, P: 1, PBoundary: 1}
	if d > 0 {
		logP := logChiSquareTail(d, df)
		t.Statistic, t.P, t.Log10P = d, math.Exp(logP), logP/math.Ln10
		t.PBoundary = (t.P + math.Exp(logChiSquareTail(d, df-1))) / 2
	}
	return t, nil
}

// logChiSquareTail returns log P(χ² > d) for d > 0.
func logChiSquareTail(d float64, df int) float64 {
	if df == 0 {
		return math.Inf(-1)
	}
	a, x := float64(df)/2, d/2
	if p := mathext.GammaIncRegComp(a, x); p > 1e-280 {
		return math.Log(p)
	}
	// Legendre's continued fraction for Γ(a, x), which converges fast this far out.
	tail := 0.0
	for k := 60.0; k >= 1; k-- {
		tail = k * (a - k) / (x + 2*k + 1 - a + tail)
	}
	lgamma, _ := math.Lgamma(a)
	return a*math.Log(x) - x - lgamma - math.Log(x+1-a+tail)
}

// String gives the statistic and the plain p-value.
func (t Test) String() string {
	p := fmt.Sprintf("= %.3g", t.P)
	if t.P == 0 {
		p = fmt.Sprintf("< 1e%.0f", math.Ceil(t.Log10P))
	}
	return fmt.Sprintf("χ² = %.2f on %d df, p %s", t.Statistic, t.DF, p)
}
