package selectivity

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/pocketnet"
	"github.com/codend-go/codend/mcmc"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A PocketNetFit is the posterior of a [PocketNet] model. Estimates are posterior means with
// central credible intervals, and lengths are in cm.
type PocketNetFit struct {
	Level float64 // Level is the coverage of the intervals.

	// MeanL50 and SDL50 describe L50 from haul to haul, at the hauls' geometric mean light if the model has light.
	MeanL50, SDL50 codend.Estimate
	MeanSR, SDSR   codend.Estimate // MeanSR and SDSR describe SR, before it is cut to positive values.
	// LightSlope is the change in L50 for each unit of ln(light). It is undefined in a model without light.
	LightSlope codend.Estimate

	NewHaul PocketNetPrediction // NewHaul is the prediction for a new haul, at that same light.
	Escape  []PocketNetEscape   // Escape has each section, followed by its three panels.

	Hauls     []PocketNetHaulFit // Hauls are in the trial's order, without those that tell nothing.
	Residuals []Residual         // Residuals compare each count with its posterior mean, given the haul's catch at that length.

	// Deviance holds the DIC. That cannot compare the two likelihoods, and hardly
	// sees light, since each haul has its own L50 either way: judge light by LightSlope.
	Deviance mcmc.Deviance

	// Posterior holds the draws and diagnostics of mu_L50, sd_L50, mu_SR, sd_SR; lambda (LightSlope) and
	// mu_Z (mean L50 at a light of 1); L50[h] and SR[h]; the Dirichlet parameters log_D[section] and
	// log_G[section.panel], with their means mean_P and mean_R; each haul's shares P[h.section] and
	// R[h.section.panel]; L50_new, SR_new; and the deviance. Here h is the haul's Number.
	Posterior *mcmc.Fit
	Warnings  codend.Warnings

	data  *pocketData
	names *pocketNames
}

// A PocketNetHaulFit is the posterior of one haul.
type PocketNetHaulFit struct {
	Name     string
	Number   int     // Number is the haul's place in the trial, counted from 1.
	Light    float64 // Light is zero if it is not known.
	Escaped  float64 // Escaped is the number of fish measured from the pocket nets.
	L50, SR  codend.Estimate
	Sections []codend.Parameter // Sections holds each section's share of the haul's escapes.
}

// values returns the draws of the quantity at a place among the names.
func (f *PocketNetFit) values(k int) []float64 { return f.Posterior.Draws.Values[k] }

// estimateOf summarises draws. Any that are not finite give an undefined estimate, of which the sampler has warned.
func (f *PocketNetFit) estimateOf(draws []float64) codend.Estimate {
	e, _ := mcmc.Estimate(draws, f.Level)
	return e
}

func (m PocketNet) report(ctx context.Context, data *pocketData, posterior *pocketnet.Posterior, n *pocketNames, sampled *mcmc.Fit, level float64) (*PocketNetFit, error) {
	f := &PocketNetFit{Level: level, Posterior: sampled, LightSlope: interval.Bare(math.NaN()), data: data, names: n}
	at := func(k int) codend.Estimate { return f.estimateOf(f.values(k)) }
	f.MeanL50, f.SDL50, f.MeanSR, f.SDSR = at(n.meanL50), at(n.sdL50), at(n.meanSR), at(n.sdSR)
	light := 0.0
	if m.Light {
		f.LightSlope, light = at(n.slope), math.Exp(data.meanLogLight)
	}
	devianceAtMean := 0.0
	for h := range data.hauls {
		devianceAtMean -= 2 * f.logLikAtMean(posterior, h)
	}
	for _, h := range data.inTrialOrder() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		haul := data.hauls[h]
		fit := PocketNetHaulFit{Name: haul.name, Number: haul.number, Light: haul.light, Escaped: floats.Sum(haul.Nets), L50: at(n.l50[h]), SR: at(n.sr[h])}
		for j, section := range data.sections {
			fit.Sections = append(fit.Sections, codend.Parameter{Name: section, Estimate: at(n.share[h][j])})
		}
		f.Hauls, f.Residuals = append(f.Hauls, fit), append(f.Residuals, f.residuals(h)...)
	}
	var err error
	if f.Deviance, err = mcmc.DIC(f.values(n.deviance), devianceAtMean); err != nil {
		return nil, fmt.Errorf("the sampler %w: its draws have no finite deviance; check the lengths and fractions", codend.ErrNotConverged)
	}
	if f.NewHaul, err = f.predict(ctx, light, 0); err != nil {
		return nil, err
	}
	if f.Escape, err = f.escapePattern(ctx, m.Seed); err != nil {
		return nil, err
	}
	f.Warnings = slices.Concat(data.warnings, f.doubts(m, posterior.Priors), sampled.Warnings)
	return f, nil
}

func (f *PocketNetFit) logLikAtMean(posterior *pocketnet.Posterior, h int) float64 {
	mean := func(k int) float64 { return stat.Mean(f.values(k), nil) }
	var shares []float64
	for _, k := range f.names.share[h] {
		shares = append(shares, mean(k))
	}
	w := make([]float64, len(f.data.nets))
	pocketnet.NetShares(w, shares)
	return posterior.LogLik(h, mean(f.names.l50[h]), mean(f.names.sr[h]), w)
}

// residualDraws is about how many evenly spaced draws the expected counts are averaged over.
const residualDraws = 250

// expected returns the mean share of each class's measured fish that falls to each net of a haul and, last, to its codend.
func (f *PocketNetFit) expected(h int) [][]float64 {
	haul, nets := f.data.hauls[h], len(f.data.nets)
	out := make([][]float64, nets+1)
	for m := range out {
		out[m] = make([]float64, len(haul.Lengths))
	}
	shares, w, escaping := make([]float64, len(f.names.share[h])), make([]float64, nets), make([]float64, len(haul.Lengths))
	total := f.Posterior.Draws.Len()
	used := min(total, residualDraws)
	for k := range used {
		s := k * total / used
		for i, place := range f.names.share[h] {
			shares[i] = f.values(place)[s]
		}
		pocketnet.NetShares(w, shares)
		floats.Mul(w, haul.Coverage)
		measured, l50, slope := floats.Sum(w), f.values(f.names.l50[h])[s], ln9/f.values(f.names.sr[h])[s]
		logA := math.Log(measured)
		for i, l := range haul.Lengths {
			odds := math.Exp(min(slope*(l-l50)+haul.LogSampled[i]-logA, 600))
			escaping[i] = 1 / (1 + odds) / float64(used)
			out[nets][i] += odds * escaping[i]
		}
		for m := range w {
			floats.AddScaled(out[m], w[m]/measured, escaping)
		}
	}
	return out
}

func (f *PocketNetFit) residuals(h int) (out []Residual) {
	haul, shares := f.data.hauls[h], f.expected(h)
	add := func(c Compartment, counts, shares []float64) {
		for i, observed := range counts {
			expected := haul.Fish[i] * shares[i]
			half := expected - observed
			if observed > 0 {
				half += observed * math.Log(observed/max(expected, math.SmallestNonzeroFloat64*1e100))
			}
			out = append(out, Residual{Haul: haul.name, Length: haul.Lengths[i], Compartment: c, Observed: observed, Expected: expected,
				Deviance: math.Copysign(math.Sqrt(2*max(half, 0)), observed-expected)})
		}
	}
	for m, net := range f.data.nets {
		add(net, haul.counts[m], shares[m])
	}
	add(Codend, haul.Codend, shares[len(f.data.nets)])
	return out
}

// doubts returns the warnings that are the model's own.
func (f *PocketNetFit) doubts(m PocketNet, priors pocketnet.Priors) (ws codend.Warnings) {
	warn := func(applies bool, kind codend.WarningKind, subject, format string, args ...any) {
		if applies {
			ws = append(ws, check.Warnf(kind, subject, format, args...))
		}
	}
	var unfished []Compartment
	for i, net := range f.data.nets {
		if !slices.ContainsFunc(f.data.hauls, func(h pocketHaul) bool { return h.Coverage[i] > 0 }) {
			unfished = append(unfished, net)
		}
	}
	escaped, fractional := 0.0, false
	for _, h := range f.data.hauls {
		escaped += floats.Sum(h.Nets)
		fractional = fractional || slices.ContainsFunc(h.Fish, func(x float64) bool { return x != math.Trunc(x) })
	}
	shortest, longest := f.data.lengths[0], f.data.lengths[len(f.data.lengths)-1]
	warn(m.PaperLikelihood, codend.Unreliable, "PaperLikelihood",
		"Eq. 7 of Williams et al. (2011) overstates L50, at times by tens of cm, and the escape through the least sampled section; report the default likelihood")
	warn(fractional, codend.SuspectData, "count", "some counts are not whole; give the fish measured, since raised counts make the intervals too narrow")
	warn(unfished != nil, codend.WeaklyKnown, "escape", "the nets %q were never fished, so escape there, and with it L50, leans on the prior", unfished)
	warn(escaped < 30, codend.WeaklyKnown, "L50", "the pocket nets caught only %g fish, so the priors shape the result; add hauls or larger nets", escaped)
	warn(len(f.Hauls) < 4 || m.Light && len(f.Hauls) < 5, codend.WeaklyKnown, "sd_L50",
		"with so few hauls (%d), the spread between hauls and the prediction for a new one come mostly from the prior; rely on each haul's own estimates", len(f.Hauls))
	warn(len(f.Hauls) >= 4 && f.SDL50.Value+2*f.SDL50.SE > priors.MaxSDL50, codend.AtBound, "sd_L50",
		"its posterior reaches the prior's limit of %g cm; check that lengths are in cm, or raise Priors.MaxSDL50", priors.MaxSDL50)
	warn(f.MeanL50.Value < shortest || f.MeanL50.Value > longest, codend.Extrapolation, "mu_L50",
		"%.3g cm lies outside the lengths caught (%g to %g cm); use the curve within them only", f.MeanL50.Value, shortest, longest)
	warn(f.MeanSR.Value > longest-shortest || f.MeanSR.Value < 0, codend.WeaklyKnown, "mu_SR",
		"%.3g cm is not within the span of the lengths caught; the data show little rise of retention with length", f.MeanSR.Value)
	typicalSR := 0.0
	for _, h := range f.Hauls {
		typicalSR += h.SR.Value / float64(len(f.Hauls))
	}
	warn(typicalSR < priors.ScaleSDSR, codend.WeaklyKnown, "sd_SR",
		"its prior's scale of %g cm exceeds the hauls' mean SR of %.2g cm, which distorts the mean SR and a new haul's curve; set Priors.ScaleSDSR to about a third of SR",
		priors.ScaleSDSR, typicalSR)
	class := longest - shortest
	for i, l := range f.data.lengths[1:] {
		class = min(class, l-f.data.lengths[i])
	}
	warn(slices.ContainsFunc(f.Hauls, func(h PocketNetHaulFit) bool { return h.SR.Lower < class/2 }), codend.WeaklyKnown, "SR",
		"in some hauls it may be under half a length class (%.3g cm), since the fish in nets and codend hardly overlap in length; measure more finely", class)
	return ws
}

// String gives the hyperparameters, the prediction for a new haul, the hauls, the diagnostics and the warnings.
func (f *PocketNetFit) String() string {
	if f == nil || f.Posterior == nil {
		return ""
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Pocket nets, %d hauls: posterior means with %.4g%% credible intervals, lengths in cm\n", len(f.Hauls), 100*f.Level)
	fmt.Fprintf(&b, "L50: mean %v, SD between hauls %v, new haul %v\n", f.MeanL50, f.SDL50, f.NewHaul.L50)
	fmt.Fprintf(&b, "SR: mean %v, SD between hauls %v, new haul %v\n", f.MeanSR, f.SDSR, f.NewHaul.SR)
	if f.LightSlope.Defined() {
		fmt.Fprintf(&b, "L50 changes by %v for each unit of ln(light); the above is at a light of %.3g\n", f.LightSlope, f.NewHaul.Light)
	}
	for _, e := range f.Escape {
		if e.Panel == "" {
			fmt.Fprintf(&b, "Share of escapes, %s: %v\n", e.Section, e.Mean)
		}
	}
	rHat, ess := 1.0, math.Inf(1)
	for _, s := range f.Posterior.Summaries {
		if !math.IsNaN(s.RHat + s.ESSBulk) {
			rHat, ess = max(rHat, s.RHat), min(ess, s.ESSBulk)
		}
	}
	fmt.Fprintf(&b, "%vDIC %.1f (pD %.1f); %d draws, %d divergent; greatest R-hat %.3f, least bulk ESS %.0f\n%v",
		f.HaulTable(), f.Deviance.DIC, f.Deviance.PD, f.Posterior.Draws.Len(), f.Posterior.Divergences(), rHat, ess, f.Warnings)
	return b.String()
}
