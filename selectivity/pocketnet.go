package selectivity

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/pocketnet"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/mcmc"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// PocketNet is the hierarchical Bayesian model of a whole trawl's selectivity (Williams et al. 2011).
//
// In each haul, retention is [Logistic]. A fish that escapes leaves through a section, and then its
// top, bottom or sides, with chances that do not depend on its length. From haul to haul L50 and SR
// are normal, and the chances are Dirichlet. The zero PocketNet is the recommended model without light.
type PocketNet struct {
	// Light makes a haul's mean L50 linear in the natural logarithm of its light.
	Light bool

	// PaperLikelihood uses the paper's Eq. 7, which overstates L50, at times by tens of centimetres.
	// It is there for comparison only. The default conditions on each haul's catch at each length.
	PaperLikelihood bool

	Priors PocketNetPriors
	Level  float64 // Level is the coverage of credible intervals. Zero means 0.95.

	// A run that mixes poorly or diverges is repeated once, with more of whichever of Draws,
	// Warmup and TargetAccept were left at zero.
	Chains       int     // Chains is the number of chains. Zero means 4.
	Draws        int     // Draws is the number kept from each chain. Zero means 1000.
	Warmup       int     // Warmup is the number of iterations that tune each chain. Zero means 200.
	TargetAccept float64 // TargetAccept, in (0, 1), trades speed for fewer divergences as it rises. Zero means 0.9.

	Seed     uint64
	Workers  int // Workers is the most chains run at once. Zero means one to each core.
	Progress codend.Progress
}

// PocketNetPriors are the scales of the hyperpriors. The defaults suit fish of 10 to 100 cm.
type PocketNetPriors struct {
	MeanSD   float64 // MeanSD is the SD of the normal priors, about 0, on the means of L50 and SR. Zero means 100 cm.
	SlopeSD  float64 // SlopeSD is that of the prior on the effect of log light. Zero means 10 cm.
	MaxSDL50 float64 // MaxSDL50 bounds the SD of L50, whose variance is uniform. Zero means 50 cm.

	// ScaleSDSR is the scale of the inverse χ² prior, on 2 degrees of freedom, for the variance of SR. Zero means 3 cm.
	ScaleSDSR float64

	// ConcentrationSD, at most 4, is the SD of the normal priors, about 0, on the logarithms of the
	// Dirichlet parameters. Zero means 1.5. The paper's flat priors give no proper posterior.
	ConcentrationSD float64
}

func (p PocketNetPriors) withDefaults() (pocketnet.Priors, error) {
	out := pocketnet.Priors{MeanSD: cmp.Or(p.MeanSD, 100), SlopeSD: cmp.Or(p.SlopeSD, 10), MaxSDL50: cmp.Or(p.MaxSDL50, 50),
		ScaleSDSR: cmp.Or(p.ScaleSDSR, 3), ConcentrationSD: cmp.Or(p.ConcentrationSD, 1.5)}
	scale := check.Between(1e-4, 1e6)
	return out, cmp.Or(scale.Check("Priors.MeanSD", out.MeanSD), scale.Check("Priors.SlopeSD", out.SlopeSD), scale.Check("Priors.MaxSDL50", out.MaxSDL50),
		scale.Check("Priors.ScaleSDSR", out.ScaleSDSR), check.Between(0.01, 4).Check("Priors.ConcentrationSD", out.ConcentrationSD))
}

// Fit draws from the posterior. Chains that mix poorly or diverge still give a fit, with warnings.
func (m PocketNet) Fit(ctx context.Context, trial PocketNetTrial) (*PocketNetFit, error) {
	level, err := interval.Level(m.Level)
	if err != nil {
		return nil, err
	}
	data, posterior, err := m.posterior(ctx, trial)
	if err != nil {
		return nil, err
	}
	sampler, err := m.sampler(posterior)
	if err != nil {
		return nil, err
	}
	names := data.names(m.Light)
	newTarget := func() mcmc.Target {
		density := posterior.NewDensity()
		return mcmc.Target{
			Parameters: []mcmc.Parameter{mcmc.Real("").Vector(posterior.Dim())},
			LogDensity: density.LogDensity,
			Derived:    names.all,
			Derive:     func(dst, u []float64, rng *rand.Rand) { names.record(dst, density.Decode(u), data.meanLogLight, rng) },
		}
	}
	sampled, err := sampler.SampleEach(ctx, newTarget)
	if err == nil && m.tryHarder(&sampler, sampled.Warnings) {
		first := sampled.Warnings
		if sampled, err = sampler.SampleEach(ctx, newTarget); err == nil {
			sampled.Warnings = append(sampled.Warnings, lostModes(first, sampled.Warnings)...)
		}
	}
	if err != nil {
		return nil, err
	}
	return m.report(ctx, data, posterior, names, sampled, level)
}

func (m PocketNet) posterior(ctx context.Context, trial PocketNetTrial) (*pocketData, *pocketnet.Posterior, error) {
	priors, err := m.Priors.withDefaults()
	if err != nil {
		return nil, nil, err
	}
	data, err := preparePocketNets(trial)
	if err != nil {
		return nil, nil, err
	}
	model, err := data.model(m.Light, m.PaperLikelihood, priors)
	if err != nil {
		return nil, nil, err
	}
	posterior, err := pocketnet.New(ctx, model)
	return data, posterior, err
}

func (m PocketNet) sampler(posterior *pocketnet.Posterior) (mcmc.Sampler, error) {
	s := mcmc.Sampler{
		Chains: cmp.Or(m.Chains, 4), Draws: cmp.Or(m.Draws, 1000), Warmup: cmp.Or(m.Warmup, 200), TargetAccept: cmp.Or(m.TargetAccept, 0.9),
		Metric: mcmc.DiagonalMetric, Seed: m.Seed, Workers: m.Workers, Progress: m.Progress,
	}
	if err := cmp.Or(check.Size("Chains", s.Chains, 1, 1000), check.Size("Draws", s.Draws, 10, 1_000_000)); err != nil {
		return s, err
	}
	for i := range s.Chains {
		s.Starts = append(s.Starts, posterior.Start(random.Stream(random.Split(m.Seed, 1), i)))
	}
	return s, nil
}

// tryHarder raises the settings that were left at zero, and reports whether that may cure the warnings.
func (m PocketNet) tryHarder(s *mcmc.Sampler, warnings codend.Warnings) bool {
	shorten, lengthen := m.TargetAccept == 0 && warnings.Has(codend.Divergences), m.Draws == 0 && warnings.Has(codend.PoorMixing)
	if shorten {
		s.TargetAccept = 0.985
	}
	if lengthen {
		s.Draws = 3000
	}
	s.Warmup = cmp.Or(m.Warmup, 500)
	return shorten || lengthen
}

// lostModes warns if a first run found several modes and its repeat did not, which is no proof that there is only one.
func lostModes(first, repeat codend.Warnings) codend.Warnings {
	i := slices.IndexFunc(first, func(w codend.Warning) bool { return w.Kind == codend.SeveralModes })
	if i < 0 || repeat.Has(codend.SeveralModes) {
		return nil
	}
	return codend.Warnings{check.Warnf(codend.SeveralModes, first[i].Subject,
		"the chains of a first run seemed to be in different modes, and those of the repeat, reported here, may have missed one; fit again with more Chains")}
}

// pocketNames are the names of the recorded quantities, and their places among them.
// Whatever is by haul follows the order of the pocketData, and shares are laid out as in a pocketnet.Draw.
type pocketNames struct {
	all []string

	meanL50, sdL50, meanSR, sdSR int
	slope, intercept             int // 0 without light
	l50, sr                      []int
	logAlpha, meanShare          []int
	share                        [][]int
	newL50, newSR, deviance      int
}

// inTrialOrder returns the places of the hauls, in the order in which the trial has them.
func (d *pocketData) inTrialOrder() []int {
	order := make([]int, len(d.hauls))
	for h := range order {
		order[h] = h
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(d.hauls[a].number, d.hauls[b].number) })
	return order
}

func (d *pocketData) names(light bool) *pocketNames {
	n, order := new(pocketNames), d.inTrialOrder()
	add := func(format string, args ...any) int {
		n.all = append(n.all, fmt.Sprintf(format, args...))
		return len(n.all) - 1
	}
	byHaul := func(format string) []int {
		places := make([]int, len(order))
		for _, h := range order {
			places[h] = add(format, d.hauls[h].number)
		}
		return places
	}
	bySection := func(prefix string) (places []int) {
		for _, s := range d.sections {
			places = append(places, add("%s%s]", prefix, s))
		}
		return places
	}
	byNet := func(prefix string, nets []Compartment) (places []int) {
		for _, net := range nets {
			places = append(places, add("%s%s]", prefix, net))
		}
		return places
	}
	n.meanL50, n.sdL50, n.meanSR, n.sdSR = add("mu_L50"), add("sd_L50"), add("mu_SR"), add("sd_SR")
	if light {
		n.slope, n.intercept = add("lambda"), add("mu_Z")
	}
	n.l50, n.sr = byHaul("L50[%d]"), byHaul("SR[%d]")
	n.logAlpha, n.meanShare = bySection("log_D["), bySection("mean_P[")
	for nets := range slices.Chunk(d.nets, pocketnet.Panels) {
		n.logAlpha = append(n.logAlpha, byNet("log_G[", nets)...)
		n.meanShare = append(n.meanShare, byNet("mean_R[", nets)...)
	}
	n.share = make([][]int, len(order))
	for _, h := range order {
		n.share[h] = bySection(fmt.Sprintf("P[%d.", d.hauls[h].number))
	}
	n.newL50, n.newSR, n.deviance = add("L50_new"), add("SR_new"), add("deviance")
	for _, h := range order {
		n.share[h] = append(n.share[h], byNet(fmt.Sprintf("R[%d.", d.hauls[h].number), d.nets)...)
	}
	return n
}

// record puts one draw's quantities in dst.
func (n *pocketNames) record(dst []float64, x *pocketnet.Draw, meanLogLight float64, rng *rand.Rand) {
	put := func(places []int, values []float64) {
		for i, k := range places {
			dst[k] = values[i]
		}
	}
	dst[n.meanL50], dst[n.sdL50], dst[n.meanSR], dst[n.sdSR] = x.MeanL50, x.SDL50, x.MeanSR, x.SDSR
	if n.slope > 0 {
		dst[n.slope], dst[n.intercept] = x.Slope, x.MeanL50-x.Slope*meanLogLight
	}
	put(n.l50, x.L50)
	put(n.sr, x.SR)
	put(n.logAlpha, x.LogAlpha)
	put(n.meanShare, x.MeanShares)
	for h, places := range n.share {
		put(places, x.Shares[h])
	}
	dst[n.newL50] = x.MeanL50 + x.SDL50*rng.NormFloat64()
	dst[n.newSR] = drawPositive(rng, x.MeanSR, x.SDSR)
	dst[n.deviance] = -2 * x.LogLik
}

// drawPositive draws from a normal distribution that is cut to positive values.
func drawPositive(rng *rand.Rand, mean, sd float64) float64 {
	if mean < -30*sd { // the tail is exponential, and its mass underflows
		return rng.ExpFloat64() * sd * sd / -mean
	}
	mass := math.Erfc(-mean/sd/math.Sqrt2) / 2
	for {
		if x := mean - sd*mathext.NormalQuantile(mass*rng.Float64()); check.Positive.Has(x) {
			return x
		}
	}
}

// drawShares overwrites the parameters of a Dirichlet distribution with a draw from it.
// It works in logarithms, since a gamma variable of small shape underflows.
func drawShares(rng *rand.Rand, alpha []float64) {
	for i, a := range alpha {
		alpha[i] = math.Log(distuv.Gamma{Alpha: a + 1, Beta: 1, Src: rng}.Rand()) - rng.ExpFloat64()/a
	}
	logTotal := floats.LogSumExp(alpha)
	for i, v := range alpha {
		alpha[i] = math.Exp(v - logTotal)
	}
}
