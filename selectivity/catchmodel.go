package selectivity

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
)

// A CatchabilityVariant says what varies from year to year. Each year's total always does.
type CatchabilityVariant string

// The four variants.
const (
	CatchabilityPooled         CatchabilityVariant = "pooled"       // Nothing varies.
	CatchabilityYearlySpectrum CatchabilityVariant = "spectrum"     // The spectrum varies.
	CatchabilityYearlyCurve    CatchabilityVariant = "catchability" // The catchability varies.
	CatchabilityFull           CatchabilityVariant = "full"         // Both vary.
)

var catchVariants = []CatchabilityVariant{CatchabilityPooled, CatchabilityYearlySpectrum, CatchabilityYearlyCurve, CatchabilityFull}

// A Catchability estimates both a population's size spectrum and a trawl's catchability from
// one survey's length frequencies (Krumsick and Pedersen). The count in a class is negative
// binomial, with a mean proportional to a [Spectrum] times a [PeakLogistic] curve and a variance
// of mean + mean²/phi. A parameter that varies by year is normal about a mean, within its bounds.
//
// The zero model is the paper's, for a fish shaped like Greenland halibut. Set A, B and MaxMass
// for your species.
type Catchability struct {
	// Variant says what varies by year. Empty means CatchabilityFull. A single year is always pooled.
	Variant CatchabilityVariant

	// A and B give a fish's mass in g as A·length^B, with length in cm. If both are zero they
	// are Greenland halibut's, 0.004538 and 3.158.
	A, B float64

	// MaxMass is the species' record mass, in g. It bounds m_inf and scales the priors.
	// Zero means 4.6 times the mass of the largest class, as in the paper's survey.
	MaxMass float64

	Logistic bool               // Logistic leaves out the descending limb, for a plain logistic catchability.
	Priors   CatchabilityPriors // Priors default to the paper's.

	// Draws is the number kept from each chain. Zero means 1000, or 2000 if only the catchability
	// varies by year, or 4000 if the spectrum does. If the chains then have not converged, and did
	// not take long, they run again, up to nine times as long.
	Draws int

	Chains       int     // Chains is the number of chains. Zero means 4.
	Warmup       int     // Warmup is the number of tuning iterations of each chain. Zero means a quarter of Draws, within 250 to 2000.
	TargetAccept float64 // TargetAccept is as in mcmc.Sampler. Zero means 0.9, or more in a rerun after divergences.
	MaxDepth     int     // MaxDepth is as in mcmc.Sampler. Zero means 10, or down to 7 to bound a run whose Draws is zero.

	Level    float64         // Level is the coverage of credible intervals. Zero means 0.95.
	Seed     uint64          // Seed fixes the result, whatever the number of workers.
	Workers  int             // Workers is the most goroutines used. Zero means one to each core.
	Progress codend.Progress // Progress is told of the sampler's iterations.
}

// The parts of a fit that have random streams of their own.
const (
	catchStartStreams = iota
	catchTrendStreams
	catchPredictStreams
)

// Fit draws from the posterior. Chains that do not converge still give a fit, in which Converged
// is false and the warnings say why.
func (m Catchability) Fit(ctx context.Context, data CatchabilityData) (*CatchabilityFit, error) {
	table, err := data.tabulate()
	if err != nil {
		return nil, err
	}
	if m, err = m.withDefaults(table); err != nil {
		return nil, err
	}
	model, err := m.define(data, table)
	if err != nil {
		return nil, err
	}
	layout := newCatchLayout(model, table.years)
	m, posterior, err := m.sample(ctx, layout)
	if err != nil {
		return nil, err
	}
	fit := &CatchabilityFit{Model: m, Lengths: slices.Clone(table.lengths), Posterior: posterior, Warnings: slices.Clone(data.Warnings)}
	if !data.Warnings.Has(codend.SuspectData) {
		fit.Warnings = append(fit.Warnings, data.farLength()...)
	}
	fit.draws = &catchDraws{catchLayout: layout, Draws: posterior.Draws, level: m.Level, seed: m.Seed, workers: m.Workers}
	if err := fit.report(ctx); err != nil {
		return nil, err
	}
	return fit, nil
}

// withDefaults checks the settings and fills in those left zero, but for the priors and the length of the run.
func (m Catchability) withDefaults(t *catchTable) (_ Catchability, err error) {
	if m.Variant = cmp.Or(m.Variant, CatchabilityFull); !slices.Contains(catchVariants, m.Variant) {
		return m, check.Errorf("Variant", "got %q, want one of %q", m.Variant, catchVariants)
	}
	if len(t.years) == 1 {
		m.Variant = CatchabilityPooled
	}
	m.Chains = cmp.Or(m.Chains, 4)
	if m.A, m.B, err = catchWeight(m.A, m.B); err != nil {
		return m, err
	}
	m.MaxMass = cmp.Or(m.MaxMass, catchRecordRatio*m.mass(t.lengths[len(t.lengths)-1]))
	m.Level, err = interval.Level(m.Level)
	return m, cmp.Or(err, check.Positive.Check("MaxMass", m.MaxMass),
		check.Size("Chains", m.Chains, 1, catchMaxChains), check.Size("Draws", cmp.Or(m.Draws, catchMinDraws), catchMinDraws, catchMaxDraws))
}

// The limits of a run.
const (
	catchMaxChains = 64
	catchMinDraws  = 10
	catchMaxDraws  = 1_000_000
)

// catchWeight checks a length-weight relation, or returns the default.
func catchWeight(a, b float64) (float64, float64, error) {
	if a == 0 && b == 0 {
		return catchHalibutA, catchHalibutB, nil
	}
	return a, b, cmp.Or(check.Between(1e-12, 1e6).Check("A", a), check.Between(1, 5).Check("B", b))
}

func (m Catchability) mass(length float64) float64 { return m.A * math.Pow(length, m.B) }

// define returns the posterior's definition, given settings with their defaults.
func (m Catchability) define(data CatchabilityData, t *catchTable) (*catchability.Model, error) {
	leastMass := m.mass(t.lengths[len(t.lengths)-1] + t.width/2)
	if leastMass >= m.MaxMass {
		return nil, m.tooHeavy(data, t.width)
	}
	priors, err := m.Priors.resolve(m.A, m.B, leastMass, m.MaxMass)
	return &catchability.Model{
		Lengths: t.lengths, Counts: t.counts, A: m.A, B: m.B,
		Priors: priors, Dispersion: cmp.Or(m.Priors.Dispersion, 1), Logistic: m.Logistic,
		VarySpectrum: m.Variant == CatchabilityYearlySpectrum || m.Variant == CatchabilityFull,
		VaryCurve:    m.Variant == CatchabilityYearlyCurve || m.Variant == CatchabilityFull,
	}, err
}

// tooHeavy names the longest fish if its class reaches MaxMass, and otherwise the longest empty class.
func (m Catchability) tooHeavy(data CatchabilityData, width float64) error {
	fish, class := -1, 0
	for i, r := range data.Rows {
		if r.Count > 0 && (fish < 0 || r.Length > data.Rows[fish].Length) {
			fish = i
		}
		if r.Length > data.Rows[class].Length {
			class = i
		}
	}
	if l := data.Rows[fish].Length; m.mass(l+width/2) >= m.MaxMass {
		return data.errorf(fish, "Length", "a fish in the class at %g cm weighs up to %.6g g, heavier than the maximum mass of %g g; "+
			"check the length and the units of A, B and MaxMass, or raise MaxMass", l, m.mass(l+width/2), m.MaxMass)
	}
	l := data.Rows[class].Length
	return data.errorf(class, "Length", "the empty class at %g cm reaches %.6g g, heavier than the maximum mass of %g g; "+
		"remove the empty classes that no fish could reach, or raise MaxMass", l, m.mass(l+width/2), m.MaxMass)
}
