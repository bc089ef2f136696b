package intercal

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/lgcp"
	"gonum.org/v1/gonum/mat"
)

// A Fit is a fitted intercalibration.
type Fit struct {
	Model       Model  // Model is what was fitted, with its Numerator and Level filled in.
	Denominator string // Denominator is the other gear.

	// Ratio is the numerator gear's catch over the other's at equal effort, for each length class.
	// Its intervals are pointwise, normal on the log scale, and include the parameters' uncertainty.
	Ratio []codend.Point

	// LogRatioCovariance is the covariance of the log ratio between classes, with that uncertainty too.
	LogRatioCovariance *mat.SymDense

	// The five parameters. One that the model lacks is undefined (NaN). A standard deviation may be
	// fitted as exactly zero, with a warning; it then has no SE, and its upper limit is from the profile
	// likelihood, except that SigmaAR has none and leaves Rho undefined.
	SigmaPhi codend.Estimate // SigmaPhi is the sd of a step in log density, from one class to the next.
	Rho      codend.Estimate // Rho is the correlation of the AR nugget between neighbouring classes.
	SigmaWN  codend.Estimate // SigmaWN is the sd of the white-noise nugget.
	SigmaAR  codend.Estimate // SigmaAR is the stationary sd of the AR nugget.
	SigmaS   codend.Estimate // SigmaS is the sd of a step in S, which is half the log ratio.

	LogLik float64 // LogLik is the log-likelihood, with all its constants.
	AIC    float64 // AIC counts every parameter of the model, also one fitted as zero.

	Stations []Station // Stations are sorted by species, then name.
	Warnings codend.Warnings

	pluginSE []float64 // of the log ratio, with the parameters taken as known
}

// A Station is the fit for one species at one station. Its slices run over the length classes.
type Station struct {
	Species, Name string

	// LogDensity is Φ: the log of the catch per unit of effort, midway between the gears
	// and without the nuggets. It is nil under the conditional model.
	LogDensity []float64

	Hauls []FittedHaul // Hauls has the numerator gear first.
}

// A FittedHaul is a haul with its expected counts and the two nuggets in them, on the log scale.
type FittedHaul struct {
	Haul
	Expected, AR, WhiteNoise []float64
}

func (f *Fit) parameter(p int) *codend.Estimate {
	return [...]*codend.Estimate{lgcp.Phi: &f.SigmaPhi, lgcp.Rho: &f.Rho, lgcp.White: &f.SigmaWN, lgcp.AR: &f.SigmaAR, lgcp.Curve: &f.SigmaS}[p]
}

func (f *Fit) empty() bool { return f == nil || len(f.Ratio) == 0 }

// ParameterTable has the columns name, estimate, se, lower and upper, and the rows of the paper's
// Table 1 that the model has: log_sigma_phi, rho, log_sigma_wn, log_sigma_ar, log_sigma_s, and nll.
// The logarithm of zero is left empty, and a row such as sigma_wn then gives the zero itself.
func (f *Fit) ParameterTable() *codend.Table {
	t := codend.NewTable("name", "estimate", "se", "lower", "upper")
	if f.empty() {
		return t
	}
	log := func(x float64) float64 {
		if x == 0 {
			return math.NaN()
		}
		return math.Log(x)
	}
	for p, free := range f.Model.free() {
		e, name := *f.parameter(p), lgcp.Names[p]
		if free && p != lgcp.Rho {
			addEstimate(t, codend.Estimate{Value: log(e.Value), SE: e.SE / e.Value, Lower: log(e.Lower), Upper: log(e.Upper)}, codend.Text("log_"+name))
		}
		if free && (p == lgcp.Rho || e.Value == 0) {
			addEstimate(t, e, codend.Text(name))
		}
	}
	t.Add(codend.Text("nll"), codend.Number(-f.LogLik), codend.Cell{}, codend.Cell{}, codend.Cell{})
	return t
}

func addEstimate(t *codend.Table, e codend.Estimate, keys ...codend.Cell) {
	t.Add(append(keys, codend.Number(e.Value), codend.Number(e.SE), codend.Number(e.Lower), codend.Number(e.Upper))...)
}

// RatioTable has the columns length, ratio, lower, upper, se_log_ratio and se_log_ratio_plugin.
// The last takes the parameters as known.
func (f *Fit) RatioTable() *codend.Table {
	t := codend.NewTable("length", "ratio", "lower", "upper", "se_log_ratio", "se_log_ratio_plugin")
	if f.empty() {
		return t
	}
	for k, r := range f.Ratio {
		t.Add(codend.Number(r.Length), codend.Number(r.Value), codend.Number(r.Lower), codend.Number(r.Upper), codend.Number(r.SE/r.Value), entry(f.pluginSE, k))
	}
	return t
}

// entry returns x[k], or an empty cell if there is none.
func entry(x []float64, k int) codend.Cell {
	if k >= len(x) {
		return codend.Cell{}
	}
	return codend.Number(x[k])
}

// StationTable has a row for each haul and length, with the columns
// species, station, gear, length, count, expected, log_density, ar and white_noise.
func (f *Fit) StationTable() *codend.Table {
	t := codend.NewTable("species", "station", "gear", "length", "count", "expected", "log_density", "ar", "white_noise")
	if f.empty() {
		return t
	}
	for _, s := range f.Stations {
		for _, h := range s.Hauls {
			for k, r := range f.Ratio {
				t.Add(codend.Text(s.Species), codend.Text(s.Name), codend.Text(h.Gear), codend.Number(r.Length),
					entry(h.Counts, k), entry(h.Expected, k), entry(s.LogDensity, k), entry(h.AR, k), entry(h.WhiteNoise, k))
			}
		}
	}
	return t
}

// String gives the model, the parameters, the ratio at up to eight lengths, and the warnings.
func (f *Fit) String() string {
	if f.empty() {
		return "no fit\n"
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Intercalibration of %s over %s: %s\n", f.Model.Numerator, f.Denominator, f.Model.describe())
	var species []string
	stations := map[string]bool{}
	for _, s := range f.Stations {
		if stations[s.Name] = true; s.Species != "" && !slices.Contains(species, s.Species) {
			species = append(species, s.Species)
		}
	}
	n := len(f.Ratio)
	fmt.Fprintf(&b, "%s%d stations, %d classes from %g to %g cm\n", strings.Join(append(species, ""), ", "), len(stations), n, f.Ratio[0].Length, f.Ratio[n-1].Length)
	fmt.Fprintf(&b, "Negative log-likelihood %.3f, AIC %.2f; intervals are %.4g%%\n\n", -f.LogLik, f.AIC, 100*f.Model.Level)
	parameters := codend.NewTable("parameter", "estimate", "se", "lower", "upper")
	for p, free := range f.Model.free() {
		if free {
			addEstimate(parameters, *f.parameter(p), codend.Text(lgcp.Names[p]))
		}
	}
	ratio := codend.NewTable("length", "ratio", "se", "lower", "upper")
	for i, rows := 0, min(n, 8); i < rows; i++ {
		r := f.Ratio[i*(n-1)/max(rows-1, 1)]
		addEstimate(ratio, r.Estimate, codend.Number(r.Length))
	}
	fmt.Fprintf(&b, "%v\n%v%v", parameters, ratio, f.Warnings)
	return b.String()
}

func (m Model) describe() string {
	s := "full model"
	if m.Conditional {
		s = "conditional model"
	}
	if m.PairsOnly {
		s += ", pairs only"
	}
	if m.NoAR {
		s += ", no AR nugget"
	}
	if m.NoWhiteNoise {
		s += ", no white noise"
	}
	if m.FlatRatio {
		s += ", flat ratio"
	}
	return s
}
