package hcr

import (
	"io"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/csvin"
)

// setting is a column that may be absent, and whose empty cells mean the default.
func setting(name string, r check.Range) csvin.Column {
	return csvin.Column{Name: name, Range: r, Optional: true, AllowMissing: true, Signed: true}
}

func shareSetting(name string, r check.Range) csvin.Column {
	c := setting(name, r)
	c.Unit = "fraction"
	return c
}

var scenarioColumns = []csvin.Column{
	populationColumn,
	{Name: "rule", Kind: csvin.Label},
	{Name: "sigma_p", Range: sigmaRange},
	{Name: "phi_p", Range: phiRange},
	{Name: "sigma_m", Range: sigmaRange},
	{Name: "phi_m", Range: phiRange},
	setting("lambda", ruleRange), setting("lower", ruleRange), setting("upper", ruleRange), setting("critical_f", ruleRange),
	setting("f", ruleRange), setting("f_over_fmsy", ruleRange),
	setting("sigma_i", sigmaRange), setting("phi_i", phiRange),
	shareSetting("bias", biasRange), shareSetting("overcatch", biasRange),
	setting("lag", wholeBetween(0, maxLag)),
	shareSetting("max_tac_change", changeRange), setting("limit_above", check.NonNegative),
	setting("years", wholeBetween(1, maxYears)), shareSetting("depletion", depletionRange), setting("max_f", capRange),
}

// ReadScenariosCSV reads a study with a row to each scenario. The columns are population, which
// names one of the stocks, rule (phcr, constant or none), and sigma_p, phi_p, sigma_m and phi_m for
// the process and measurement errors. Nil stocks mean [PaperStocks].
//
// Further columns may set a PHCR's lambda, lower, upper and critical_f; a constant rule's f or
// f_over_fmsy; the implementation error's sigma_i and phi_i; and the [Scenario]'s bias, overcatch,
// lag, max_tac_change, limit_above, years, depletion and max_f. An empty cell there means the default.
func ReadScenariosCSV(r io.Reader, stocks []Stock, opts ...codend.CSVOptions) (Study, error) {
	if len(stocks) == 0 {
		stocks = PaperStocks()
	}
	doc, err := csvin.Open(r, opts)
	if err != nil {
		return Study{}, err
	}
	if err := doc.CheckNames(scenarioColumns...); err != nil {
		return Study{}, err
	}
	f, err := doc.Select(scenarioColumns...)
	if err != nil {
		return Study{}, err
	}
	if err := check.Size("rows", f.Len(), 1, maxScenarios); err != nil {
		return Study{}, err
	}
	// The shared reader says that it keeps similar labels apart. Here they name the same rule or stock.
	f.Warnings = slices.DeleteFunc(f.Warnings, func(w codend.Warning) bool {
		return w.Kind == codend.SuspectData && (w.Subject == "rule" || w.Subject == "population")
	})
	f.WarnRepeats("each is a run of its own")
	index := newStockIndex(stocks)
	var study Study
	for row := range f.Len() {
		s := readSettings(f, row)
		if s.Stock, err = index.find(f, row); err != nil {
			return Study{}, err
		}
		if s.Rule, err = readRule(f, row); err != nil {
			return Study{}, err
		}
		study.Scenarios = append(study.Scenarios, s)
	}
	study.Warnings = append(f.Warnings, strayRuleSettings(f, study.Scenarios)...)
	return study, nil
}

// strayRuleSettings warns of each column that sets something which a row's rule does not have.
// Rows without fishing may hold anything.
func strayRuleSettings(f *csvin.Frame, scenarios []Scenario) (ws codend.Warnings) {
	for k, column := range ruleColumns {
		for row, x := range f.Numbers(column) {
			rule := scenarios[row].Rule
			if kind := ruleKind(rule); kind != "none" && !math.IsNaN(x) && math.IsNaN(ruleSettings(rule)[k]) {
				ws = append(ws, check.Warnf(codend.SuspectData, column,
					"a %s rule has no such setting, so %g on line %d is not used, nor are others like it", kind, x, f.Line(row)))
				break
			}
		}
	}
	return ws
}

func readSettings(f *csvin.Frame, row int) Scenario {
	var s Scenario
	var lag, years float64
	setFrom(f, row, map[string]*float64{
		"sigma_p": &s.Process.Sigma, "phi_p": &s.Process.Phi, "sigma_m": &s.Measurement.Sigma, "phi_m": &s.Measurement.Phi,
		"sigma_i": &s.Implementation.Sigma, "phi_i": &s.Implementation.Phi, "bias": &s.Bias, "overcatch": &s.Overcatch, "lag": &lag,
		"max_tac_change": &s.MaxTACChange, "limit_above": &s.LimitAbove, "years": &years, "depletion": &s.Depletion, "max_f": &s.MaxF,
	})
	s.Lag, s.Years = int(lag), int(years)
	return s
}

func readRule(f *csvin.Frame, row int) (Rule, error) {
	given := func(column string) bool { return f.Has(column) && !math.IsNaN(f.Numbers(column)[row]) }
	switch kind := f.Labels("rule")[row]; check.Fold(kind) {
	case "none", "nofishing":
		return NoFishing{}, nil
	case "constant", "constantf":
		if given("f") == given("f_over_fmsy") {
			return nil, f.Errorf(row, "rule", `a constant rule needs a value in just one of the columns "f" and "f_over_fmsy"`)
		}
		rule := ConstantF{OfFMSY: given("f_over_fmsy")}
		setFrom(f, row, map[string]*float64{"f": &rule.F, "f_over_fmsy": &rule.F})
		return rule, nil
	case "phcr":
		rule := PaperRule()
		setFrom(f, row, map[string]*float64{"lambda": &rule.Lambda, "lower": &rule.Lower, "upper": &rule.Upper, "critical_f": &rule.CriticalF})
		if rule.Upper-rule.Lower < rounding {
			return nil, f.Errorf(row, "upper", "got %g, want a control point above the lower one, %g", rule.Upper, rule.Lower)
		}
		return rule, nil
	default:
		return nil, f.Errorf(row, "rule", "got %.40q, want phcr, constant or none", kind)
	}
}

// A stockIndex finds stocks by their name, or failing that by their name without case and spacing.
type stockIndex struct {
	names         []string
	exact, folded map[string][]Stock
	warned        bool
}

func newStockIndex(stocks []Stock) *stockIndex {
	x := &stockIndex{exact: map[string][]Stock{}, folded: map[string][]Stock{}}
	for _, s := range stocks {
		key := check.Fold(s.Name)
		x.names, x.exact[s.Name], x.folded[key] = append(x.names, s.Name), append(x.exact[s.Name], s), append(x.folded[key], s)
	}
	return x
}

func (x *stockIndex) find(f *csvin.Frame, row int) (Stock, error) {
	name := f.Labels("population")[row]
	found := x.exact[name]
	if found == nil {
		found = x.folded[check.Fold(name)]
	}
	switch {
	case len(found) == 0:
		return Stock{}, f.Errorf(row, "population", "got %.40q, want the name of a stock: %.200s", name, strings.Join(x.names, ", "))
	case len(found) > 1:
		return Stock{}, f.Errorf(row, "population", "%d stocks could be %.40q; name them apart", len(found), name)
	case found[0].Name != name && !x.warned:
		x.warned = true
		f.Warnings = append(f.Warnings, check.Warnf(codend.SuspectData, "population",
			"%q on line %d differs only in case or spacing from the stock %q, and is taken for it, as are other such names", name, f.Line(row), found[0].Name))
	}
	return found[0], nil
}
