package selectivity

import (
	"fmt"
	"math"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/mathext"
)

// Goodness says how well a curve fits a gear trial. A cell is a length class with fish; in an
// unraised fit, a length class of one haul. Sparse cells are not merged.
type Goodness struct {
	LogLik   float64 // LogLik is Σ N·ln(chance), without the multinomial coefficient.
	AIC      float64 // AIC is -2·LogLik + 2K. A parameter on its bound counts among the K.
	Deviance float64 // Deviance is 2 Σ N·ln(N/expected).
	DF       int     // DF is (compartments - 1)·cells - K.
	P        float64 // P is the chi-squared tail above Deviance; NaN if DF is 0.
}

// add counts the n fish of one compartment in a cell of total fish. It returns the number expected
// and the deviance residual, ±√(2(n·ln(n/expected) - n + expected)).
func (g *Goodness) add(n, total, logChance float64) (expected, residual float64) {
	expected = total * math.Exp(logChance)
	half := expected - n
	if n > 0 {
		g.LogLik += n * logChance
		half += n * (math.Log(n/total) - logChance)
	}
	half = max(half, 0)
	g.Deviance += 2 * half
	return expected, math.Copysign(math.Sqrt(2*half), n-expected)
}

// finish sets the statistics that depend on the numbers of free shares and of parameters.
func (g *Goodness) finish(shares, parameters int) {
	g.AIC = 2*float64(parameters) - 2*g.LogLik
	g.DF, g.P = shares-parameters, math.NaN()
	if g.DF > 0 {
		g.P = mathext.GammaIncRegComp(float64(g.DF)/2, g.Deviance/2)
	}
}

// doubts warns of a poor fit, with advice, or of one that cannot be tested.
func (g Goodness) doubts(advice string) codend.Warnings {
	switch {
	case g.DF <= 0:
		return codend.Warnings{check.Warnf(codend.Undefined, "p_value", "there are no more shares than parameters, so the fit cannot be tested")}
	case g.P < 0.05:
		return codend.Warnings{check.Warnf(codend.Unreliable, "deviance", "%.4g on %d degrees of freedom is more than chance gives (p = %.2g); "+
			"a pattern in the residuals means the wrong curve, and scatter means %s", g.Deviance, g.DF, g.P, advice)}
	}
	return nil
}

func (g Goodness) summary() string {
	return fmt.Sprintf("Log-likelihood %.2f, AIC %.2f; deviance %.2f on %d degrees of freedom, p = %.3g.\n", g.LogLik, g.AIC, g.Deviance, g.DF, g.P)
}

// parameterTable lists a fit's parameters and statistics, after a column that names the fit.
func (g Goodness) parameterTable(column string, fit codend.Cell, parameters []codend.Parameter) *codend.Table {
	t := codend.NewTable(column, "name", "value", "se")
	if len(parameters) == 0 {
		return t
	}
	for _, p := range parameters {
		t.Add(fit, codend.Text(p.Name), codend.Number(p.Value), codend.Number(p.SE))
	}
	values := []float64{g.LogLik, g.AIC, g.Deviance, float64(g.DF), g.P}
	for i, name := range []string{"loglik", "AIC", "deviance", "dof", "p_value"} {
		t.Add(fit, codend.Text(name), codend.Number(values[i]), codend.Cell{})
	}
	return t
}

func estimateNamed(parameters []codend.Parameter, name string) (codend.Estimate, bool) {
	for _, p := range parameters {
		if p.Name == name {
			return p.Estimate, true
		}
	}
	return codend.Estimate{}, false
}

// withEstimate returns a row of the leading cells, then value, se, lower and upper.
func withEstimate(e codend.Estimate, leading ...codend.Cell) []codend.Cell {
	return append(leading, codend.Number(e.Value), codend.Number(e.SE), codend.Number(e.Lower), codend.Number(e.Upper))
}

// listParameters lays parameters out for reading.
func listParameters(parameters []codend.Parameter) string {
	t := codend.NewTable("name", "value", "se", "lower", "upper")
	for _, p := range parameters {
		t.Add(withEstimate(p.Estimate, codend.Text(p.Name))...)
	}
	return t.String()
}

// lengthsIn returns words that state a unit, if it is known.
func lengthsIn(unit string) string {
	if unit == "" {
		return ""
	}
	return ", lengths in " + unit
}
