package sizespectra

import (
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/parallel"
)

// A Method is a way to estimate the exponent, named as in Edwards et al. (2020).
type Method string

// The likelihood methods.
const (
	MLE     Method = "MLE"     // Exact masses. Given bins, it takes their lower bounds, which is biased.
	MLEmid  Method = "MLEmid"  // The midpoints of bins as exact masses. It is biased, and here for comparison.
	MLEbin  Method = "MLEbin"  // Counts in bins that all species share.
	MLEbins Method = "MLEbins" // Counts in bins of each species' own, which may overlap.
)

// The older methods fit a straight line by least squares, and take a bin's lower bound as its mass.
// Their estimates are biased or their intervals wrong: use them only to compare with earlier work.
const (
	Llin    Method = "Llin"    // Log count against mass, in linear bins. It gives a slope, not an exponent.
	LT      Method = "LT"      // Log count against log mass, in linear bins.
	LTplus1 Method = "LTplus1" // Log(count + 1) against log mass, in linear bins.
	LBmiz   Method = "LBmiz"   // Log count against log mass, in geometric bins.
	LBbiom  Method = "LBbiom"  // Log biomass against log mass, in doubling bins.
	LBNbiom Method = "LBNbiom" // Log biomass per unit of mass against log mass, in doubling bins.
	LCD     Method = "LCD"     // Log share of individuals at least as heavy against log mass.
)

var eightMethods = []Method{Llin, LT, LTplus1, LBmiz, LBbiom, LBNbiom, LCD, MLE}

func (m Method) isLikelihood() bool { return m == MLE || m == MLEmid || m.isBinned() }
func (m Method) isBinned() bool     { return m == MLEbin || m == MLEbins }

// A Model says how to fit a spectrum. The zero Model fits all the data by the recommended method.
type Model struct {
	// Method is the estimator. Empty means the recommended one: MLE for exact masses, MLEbin for
	// bins that do not overlap, and MLEbins for bins that do and for length classes.
	Method Method

	// Cutoff, in grams, leaves out the masses below it and the bins that start below it, since
	// gear misses small fish. Zero means none. Edwards et al. (2020) use 4.
	Cutoff float64

	// Apportion keeps the part of each straddling bin that the fitted spectrum puts above Cutoff,
	// and makes Cutoff the lower bound. The published method drops such bins whole, which makes
	// the spectrum too flat when they are wide and differ among species.
	Apportion bool

	// XMin and XMax fix the bounds of the spectrum, in grams, and must enclose the data that are
	// fitted. Zero means the outer edge of each year's occupied bins.
	XMin, XMax float64

	Level float64 // Level is the coverage of intervals. Zero means 0.95.

	// Replicates is the number of times that hauls are resampled for the interval of a likelihood
	// fit, when the data name hauls. Zero means 1000.
	Replicates int

	// IgnoreHauls keeps the profile-likelihood interval although the data name hauls.
	IgnoreHauls bool

	Seed     uint64          // Seed fixes the resampling.
	Workers  int             // Workers is the number of goroutines. Zero means every core.
	Progress codend.Progress // Progress is told of years fitted and replicates done. It may be nil.
}

const (
	defaultReplicates = 1000
	minReplicates     = 20
	maxReplicates     = 1_000_000
)

// withDefaults validates the settings that do not depend on the data, and fills in the defaults.
func (m Model) withDefaults() (Model, error) {
	var err error
	if m.Level, err = interval.Level(m.Level); err != nil {
		return m, err
	}
	if m.Replicates == 0 {
		m.Replicates = defaultReplicates
	}
	for _, err := range []error{
		edgeRange.Check("Cutoff", m.Cutoff), edgeRange.Check("XMin", m.XMin), edgeRange.Check("XMax", m.XMax),
		check.Size("Replicates", m.Replicates, minReplicates, maxReplicates),
	} {
		if err != nil {
			return m, err
		}
	}
	older := m.Method != "" && !m.Method.isLikelihood()
	switch {
	case older && !slices.Contains(eightMethods, m.Method):
		return m, check.Errorf("Method", "got %q, want MLEbins, MLEbin, MLEmid or one of %v", m.Method, eightMethods)
	case older && (m.XMin != 0 || m.XMax != 0):
		return m, check.Errorf("Method", "%s is a regression and has no XMin or XMax to fix", m.Method)
	case m.XMax != 0 && m.XMax <= max(m.XMin, m.Cutoff):
		return m, check.Errorf("XMax", "got %g, want a mass above XMin and Cutoff", m.XMax)
	case m.XMin != 0 && m.XMin < m.Cutoff:
		return m, check.Errorf("XMin", "got %g, below the Cutoff of %g, so the fish left out would count as absent", m.XMin, m.Cutoff)
	case m.Apportion && m.Cutoff == 0:
		return m, check.Errorf("Apportion", "there is no Cutoff to apportion at; set one")
	case m.Apportion && m.XMin > m.Cutoff:
		return m, check.Errorf("XMin", "got %g, but Apportion makes the Cutoff of %g the lower bound", m.XMin, m.Cutoff)
	}
	return m, nil
}

// prepare validates the model and the data, and settles the method.
func (m Model) prepare(ctx context.Context, data Data) (Model, []*sample, error) {
	m, err := m.withDefaults()
	if err != nil {
		return m, nil, err
	}
	samples, err := m.samples(ctx, data)
	if err != nil {
		return m, nil, err
	}
	if m.Method == "" {
		m.Method = recommended(samples)
	}
	if m.Apportion && !m.Method.isBinned() && !(m.Method == MLE && samples[0].exact) {
		return m, nil, check.Errorf("Apportion", "%s cannot apportion a bin; use MLEbin or MLEbins", m.Method)
	}
	return m, samples, nil
}

func recommended(samples []*sample) Method {
	switch s := samples[0]; {
	case s.exact:
		return MLE
	case s.fromLengths || slices.ContainsFunc(samples, func(s *sample) bool { return overlap(merged(s.above(0))) }):
		return MLEbins
	}
	return MLEbin
}

// FitMasses fits the masses of single individuals, in grams, by the recommended method.
// It is short for Model{}.Fit with Data{Masses: masses}.
func FitMasses(masses []float64) (*Fit, error) {
	return Model{}.Fit(context.Background(), Data{Masses: masses})
}

// Fit fits one spectrum. For data of several years, use [Model.FitYears].
func (m Model) Fit(ctx context.Context, data Data) (*Fit, error) {
	m, samples, err := m.prepare(ctx, data)
	if err != nil {
		return nil, err
	}
	if n := len(samples); n > 1 {
		return nil, check.Errorf("Year", "the data hold %d years, %d to %d; use FitYears, or give every row the same Year to pool them",
			n, samples[0].year, samples[n-1].year)
	}
	fit, err := m.fit(ctx, m.view(samples)[0])
	if err != nil {
		return nil, err
	}
	if err := m.resample(ctx, []*Fit{fit}); err != nil {
		return nil, err
	}
	fit.Warnings = slices.Concat(data.Warnings, fit.Warnings)
	return fit, nil
}

// view returns the samples as the method sees them: MLE and the older methods shrink each bin to
// its lower bound, and MLEmid moves its fish to the midpoint but keeps its edges as bounds.
func (m Model) view(samples []*sample) []*sample {
	if m.Method.isBinned() || samples[0].exact {
		return samples
	}
	viewed := map[*class][]class{} // years share their classes
	views := make([]*sample, len(samples))
	for i, s := range samples {
		key := &s.classes[0]
		if viewed[key] == nil {
			viewed[key] = m.viewClasses(s.classes)
		}
		v := *s
		v.classes, views[i] = viewed[key], &v
	}
	return views
}

func (m Model) viewClasses(classes []class) []class {
	views := make([]class, len(classes))
	for i, c := range classes {
		if m.Method == MLEmid {
			c.logLo = math.Log((c.lo + c.hi) / 2)
		} else {
			c.hi = c.lo
		}
		views[i] = class{lo: c.lo, hi: c.hi, logLo: c.logLo, constant: -c.logLo}
	}
	return views
}

// estimate gathers a sample into l, and returns the s that maximises it.
func (m Model) estimate(ctx context.Context, l *likelihood, s *sample) (float64, error) {
	if err := l.gather(ctx, s, m.Cutoff); err != nil {
		return 0, err
	}
	if m.Apportion {
		return l.apportion(m.XMax)
	}
	if err := l.setBounds(m.XMin, m.XMax); err != nil {
		return 0, err
	}
	if err := l.checkSpread(); err != nil {
		return 0, err
	}
	return l.solve(l.score)
}

// fit fits one viewed sample, without resampling.
func (m Model) fit(ctx context.Context, s *sample) (*Fit, error) {
	if !m.Method.isLikelihood() {
		return m.regress(ctx, s)
	}
	var l likelihood
	best, err := m.estimate(ctx, &l, s)
	if err != nil {
		return nil, err
	}
	z := interval.Z(m.Level)
	lower, upper, err := l.profile(best, z)
	if err != nil {
		return nil, err
	}
	if m.Level == 0.95 {
		z = 1.96 // as the paper rounds it
	}
	f := m.blank(s)
	f.Profile = codend.Estimate{Value: best - 1, SE: (upper - lower) / (2 * z), Lower: lower - 1, Upper: upper - 1}
	f.B, f.XMin, f.XMax, f.N, f.Excluded = f.Profile, l.xmin, l.xmax, l.n, max(l.below, 0)
	f.LogLik = l.logLik(best)
	f.AIC = 2*m.parameters() - 2*f.LogLik
	f.fractional = l.fractional || s.rates
	f.Warnings = m.doubts(&l, best)
	return f, nil
}

// parameters counts b and the bounds that come from the data.
func (m Model) parameters() float64 {
	k := 1.0
	if m.XMin == 0 && !m.Apportion {
		k++
	}
	if m.XMax == 0 {
		k++
	}
	return k
}

// blank returns a Fit in which nothing is estimated yet.
func (m Model) blank(s *sample) *Fit {
	nan := math.NaN()
	return &Fit{
		Year: s.year, Method: m.Method, Level: m.Level, B: interval.Bare(nan), Profile: interval.Bare(nan),
		XMin: nan, XMax: nan, N: nan, Excluded: nan, LogLik: nan, AIC: nan, Slope: nan,
		sample: s, cutoff: m.Cutoff, apportioned: m.Apportion,
	}
}

// doubts returns the warnings about a likelihood estimate, as opposed to its interval.
func (m Model) doubts(l *likelihood, best float64) (ws codend.Warnings) {
	s := l.sample
	if !m.Method.isBinned() && !s.exact {
		ws = append(ws, check.Warnf(codend.Unreliable, "Method", "MLE and MLEmid ignore the width of bins, which biases b; MLEbin and MLEbins do not"))
	}
	if s.fromLengths && m.Cutoff == 0 && m.XMin == 0 {
		ws = append(ws, check.Warnf(codend.Unreliable, "Cutoff",
			"none is set, so the spectrum starts at the lightest class, %.3g g; if the gear misses small fish, set one (Edwards et al. use 4 g)", l.xmin))
	}
	switch {
	case m.Apportion && l.below == 0 && l.least > m.Cutoff:
		ws = append(ws, check.Warnf(codend.SuspectData, "Cutoff",
			"the data start at %.4g g, and Apportion takes it that no fish from %g g up to that were present; raise the cut-off if they were not recorded", l.least, m.Cutoff))
	case m.Apportion && slices.ContainsFunc(l.straddles, func(r row) bool { return s.classes[r.class].lo == 0 }):
		ws = append(ws, check.Warnf(codend.Unreliable, "Apportion",
			"a class that starts at zero reaches above the cut-off and cannot be apportioned, so it is left out; raise the cut-off above it"))
	case !m.Apportion && m.Method.isBinned():
		if shift := l.cutoffShift(best); shift != 0 {
			ws = append(ws, check.Warnf(codend.Unreliable, "Cutoff",
				"the classes that straddle it are dropped whole, which biases b; set Apportion, which gives %.3f in place of %.3f", best-1+shift, best-1))
		}
	}
	return ws
}

// resample gives likelihood fits the interval from their hauls, if they have any, and adds the
// warnings about whichever interval they end with.
func (m Model) resample(ctx context.Context, fits []*Fit) error {
	if !m.Method.isLikelihood() {
		return nil
	}
	designs := make([]*haulDesign, len(fits))
	total := 0
	for i, f := range fits {
		if f.B.Defined() && !m.IgnoreHauls {
			designs[i] = m.newHaulDesign(f.sample)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if designs[i].usable() {
			total += m.Replicates
		}
	}
	meter := parallel.NewMeter(m.Progress, "resampling hauls", total)
	for i, f := range fits {
		if designs[i] != nil {
			f.Hauls = len(designs[i].hauls)
		}
		if designs[i].usable() {
			if err := m.bootstrap(ctx, f, designs[i], meter); err != nil {
				return err
			}
		}
		if f.B.Defined() {
			f.warnOfInterval()
		}
	}
	return nil
}
