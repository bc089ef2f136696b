package selectivity

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/gear"
)

// hessianSubject is the subject of the warnings that a bootstrap makes needless.
const hessianSubject = "standard errors"

// doubts returns the warnings about a new fit.
func (f *TrawlFit) doubts(quantities []gear.Quantity) (ws codend.Warnings) {
	lo, hi := f.data.Lengths[0], f.data.Lengths[len(f.data.Lengths)-1]
	var weak []string
	for i, q := range quantities {
		switch e := f.Parameters[i].Estimate; {
		case !e.Defined():
			ws = append(ws, check.Warnf(codend.Undefined, q.Name, "even of the smallest fish the gear keeps %.3g%%, so the curve has no such value; report the curve itself",
				100*f.Curve.Retention(0)))
		case q.Place >= 0 && f.best.AtBound[q.Place]:
			ws = append(ws, check.Warnf(codend.AtBound, q.Name, "%s", boundAdvice(q)))
		case q.Place >= 0 && math.IsNaN(e.SE), strings.HasPrefix(q.Name, "L50") && e.SE > hi-lo, strings.HasPrefix(q.Name, "SR") && e.SE > e.Value:
			weak = append(weak, q.Name)
		}
	}
	if len(weak) > 0 {
		ws = append(ws, check.Warnf(codend.WeaklyKnown, strings.Join(weak, ", "),
			"very different values fit about as well, so the standard error is large or missing; use a simpler model, or more fish in the selective range"))
	}
	if l := f.L50.Value; l < lo || l > hi {
		ws = append(ws, check.Warnf(codend.Extrapolation, "L50", "%.4g lies outside the lengths caught, %g to %g, and rests on the curve's shape alone", l, lo, hi))
	}
	if f.best.Lead < 2 {
		ws = append(ws, check.Warnf(codend.SeveralModes, hessianSubject, "another peak of the likelihood is only %.2g log units lower, which they ignore; use Bootstrap", f.best.Lead))
	}
	if f.data.sampled && !f.Unraised {
		ws = append(ws, check.Warnf(codend.Unreliable, hessianSubject,
			"raised counts are treated as measured, which understates the errors and overstates the deviance and differences in AIC; use Bootstrap, or set Unraised"))
	}
	return append(ws, f.Goodness.doubts("variation between hauls or from raising, which only Bootstrap allows for")...)
}

func isContact(q gear.Quantity) bool { return q.Name[0] == 'C' }

func boundAdvice(q gear.Quantity) string {
	switch contact := isContact(q); {
	case contact && q.Value == 1:
		return "every fish makes contact, which is an ordinary answer; only Bootstrap gives it an interval"
	case contact:
		return "no fish makes contact, so the L50 and SR of those that do mean nothing"
	case q.Name == "delta":
		return fmt.Sprintf("the likelihood still rises at %.4g, where the search stops; the curve stands, but delta is no estimate", q.Value)
	}
	return fmt.Sprintf("the search ends on its bound, %.4g: selection is knife-edged, absent or reversed in these data; "+
		"check the compartments' names, and do not report this value", q.Value)
}

// String summarises the fit, and ends with its warnings.
func (f *TrawlFit) String() string {
	if f.usable("") != nil {
		return ""
	}
	var b strings.Builder
	model, counts := fmt.Sprint(f.Shape, " curve"), "raised"
	if f.Variant > 0 {
		model = fmt.Sprint("model ", f.Variant)
	}
	if split := f.best.Model.Split; split > 0 {
		model += fmt.Sprintf(", split fixed at %g", split)
	}
	if f.Unraised {
		counts = "unraised"
	}
	design := string(f.data.design)
	fmt.Fprintf(&b, "%s%s, %s; %s counts%s; hauls: %d.\n", strings.ToUpper(design[:1]), design[1:], model, counts, lengthsIn(f.Unit), f.data.Hauls)
	if len(f.Candidates) > 1 {
		var aics []string
		for _, c := range f.Candidates {
			aics = append(aics, fmt.Sprintf("%.2f (model %d)", c.AIC, c.Variant))
		}
		fmt.Fprintf(&b, "Chosen by AIC: %s.\n", strings.Join(aics, ", "))
	}
	if r := f.Bootstrap; r != nil {
		fmt.Fprintf(&b, "%.4g%% intervals from %d double-bootstrap replicates, of which %.3g%% failed; L50 is undefined in %.3g%% and SR in %.3g%%.\n",
			100*f.Level, r.Replicates, 100*r.Failed, 100*r.UndefinedL50, 100*r.UndefinedSR)
	} else {
		fmt.Fprintf(&b, "%.4g%% intervals from the Hessian, which ignore variation between hauls.\n", 100*f.Level)
	}
	return b.String() + listParameters(f.Parameters) + f.summary() + f.Warnings.String()
}

// ParameterTable lists the parameters, then loglik, AIC, deviance, dof and p_value. Its columns are
// curve (for a double grid, model), name, value and se, so that several fits' rows can be stacked.
func (f *TrawlFit) ParameterTable() *codend.Table {
	if f == nil {
		f = &TrawlFit{}
	}
	if f.Design == DoubleGridDesign {
		return f.parameterTable("model", codend.Number(float64(f.Variant)), f.Parameters)
	}
	return f.parameterTable("curve", codend.Text(string(f.Shape)), f.Parameters)
}

// IntervalTable lists the intervals of the parameters, then of the curves at the given lengths:
// retention as r[40] and, for a double grid, escape as e1[40] and e2[40]. Its columns are name,
// lower, upper, value and undefined, which is the share of bootstrap replicates without a value.
func (f *TrawlFit) IntervalTable(ctx context.Context, lengths ...float64) (*codend.Table, error) {
	curves, err := f.At(ctx, lengths...)
	if err != nil {
		return nil, err
	}
	t := codend.NewTable("name", "lower", "upper", "value", "undefined")
	add := func(name string, e codend.Estimate) {
		undefined := math.NaN()
		if f.Bootstrap != nil {
			undefined = f.Bootstrap.undefined[name]
		}
		t.Add(codend.Text(name), codend.Number(e.Lower), codend.Number(e.Upper), codend.Number(e.Value), codend.Number(undefined))
	}
	for _, p := range f.Parameters {
		add(p.Name, p.Estimate)
	}
	for i, curve := range [][]codend.Point{curves.Shares[Cover1], curves.Shares[Cover2], curves.Retention} {
		for _, p := range curve {
			add(fmt.Sprintf("%s[%g]", [...]string{"e1", "e2", "r"}[i], p.Length), p.Estimate)
		}
	}
	return t, nil
}

// CurveTable lists the fit's [Curves], with the columns name, length, value, se, lower and upper.
// The names are retention, grid1, grid2 and, for their shares, the compartments.
func (f *TrawlFit) CurveTable() *codend.Table {
	t := codend.NewTable("name", "length", "value", "se", "lower", "upper")
	if f == nil {
		return t
	}
	names, curves := []string{"retention", "grid1", "grid2"}, [][]codend.Point{f.Retention, f.Grid1, f.Grid2}
	for _, c := range f.Design.compartments() {
		names, curves = append(names, string(c)), append(curves, f.Shares[c])
	}
	for i, curve := range curves {
		for _, p := range curve {
			t.Add(withEstimate(p.Estimate, codend.Text(names[i]), codend.Number(p.Length))...)
		}
	}
	return t
}

// ResidualTable has the columns haul, length, compartment, observed, expected and residual.
func (f *TrawlFit) ResidualTable() *codend.Table {
	t := codend.NewTable("haul", "length", "compartment", "observed", "expected", "residual")
	if f == nil {
		return t
	}
	for _, r := range f.Residuals {
		t.Add(codend.Text(r.Haul), codend.Number(r.Length), codend.Text(string(r.Compartment)),
			codend.Number(r.Observed), codend.Number(r.Expected), codend.Number(r.Deviance))
	}
	return t
}
