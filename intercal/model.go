package intercal

import (
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/lgcp"
	"gonum.org/v1/gonum/mat"
)

// A Model says what to fit. The zero Model is the paper's full model.
type Model struct {
	// Species picks one species. Empty means all of them, sharing one curve and one set of parameters.
	Species string

	// Numerator is the gear whose catch is on top of the ratio. Empty means the first in sorted order.
	Numerator string

	// Conditional fits only how each class's catch is shared between the two hauls (the paper's
	// Appendix A). It assumes nothing about density, and needs both hauls at a station.
	// Its LogLik and AIC cannot be compared with those of the full model.
	Conditional bool

	// PairsOnly leaves out the stations with one haul. The full model takes their size distribution
	// for a gear effect, so they bend the ratio unless the gears have about equally many. A fit warns
	// if they do, but the tests cannot: set PairsOnly for them too.
	PairsOnly bool

	NoAR         bool // NoAR leaves out the autoregressive nugget U.
	NoWhiteNoise bool // NoWhiteNoise leaves out the white-noise nugget W.
	FlatRatio    bool // FlatRatio makes the ratio the same at every length.

	Level    float64         // Level is the coverage of intervals. Zero means 0.95.
	Workers  int             // Workers is the most cores to use. Zero means all.
	Progress codend.Progress // Progress is told of each evaluation of the likelihood.
}

// free says which parameters the model has.
func (m Model) free() [lgcp.NumParameters]bool {
	return [...]bool{lgcp.Phi: !m.Conditional, lgcp.Rho: !m.NoAR, lgcp.White: !m.NoWhiteNoise, lgcp.AR: !m.NoAR, lgcp.Curve: !m.FlatRatio}
}

// Fit estimates the ratio of the two gears' catches at each length, by maximum likelihood.
func (m Model) Fit(ctx context.Context, data Data) (*Fit, error) {
	level, err := interval.Level(m.Level)
	if err != nil {
		return nil, err
	}
	s, solver, err := m.prepare(ctx, data)
	if err != nil {
		return nil, err
	}
	defer solver.Close()
	best, err := solver.Fit(ctx, lgcp.Start(), m.free(), level, m.Progress)
	if err != nil {
		return nil, err
	}
	f := &Fit{Model: m, Denominator: s.gears[1], LogLik: -best.NLL, AIC: 2 * best.NLL, Warnings: s.warnings}
	f.Model.Numerator, f.Model.Level, f.Model.Progress = s.gears[0], level, nil
	f.setRatio(s.lengths, solver, best)
	f.setStations(s, solver.Effects())
	f.setParameters(ctx, best) // last, since a profile moves the solver
	if s.singles() > 0 {
		f.warnOfSingles(ctx, data, s.singles())
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return f, nil
}

func (m Model) prepare(ctx context.Context, data Data) (*survey, *lgcp.Solver, error) {
	s, err := m.pair(data)
	if err != nil {
		return nil, nil, err
	}
	solver, err := lgcp.NewSolver(ctx, s.units, len(s.lengths), m.Conditional, m.Workers)
	return s, solver, err
}

// setRatio adds JVJᵀ to the covariance of the log ratio, where J is its slope in the parameters.
func (f *Fit) setRatio(lengths []float64, solver *lgcp.Solver, best *lgcp.Optimum) {
	mode, cov := solver.LogRatio()
	slopes := mat.NewDense(lgcp.NumParameters, len(mode), slices.Concat(best.CurveSlopes[:]...))
	var extra mat.Dense
	extra.Product(slopes.T(), best.Covariance, slopes)
	for k := range mode {
		f.pluginSE = append(f.pluginSE, math.Sqrt(cov.At(k, k)))
		for l := k; l < len(mode); l++ {
			cov.SetSym(k, l, cov.At(k, l)+extra.At(k, l))
		}
		f.Ratio = append(f.Ratio, codend.Point{Length: lengths[k], Estimate: f.logNormal(math.Exp(mode[k]), math.Sqrt(cov.At(k, k)))})
	}
	f.LogRatioCovariance = cov
}

// logNormal returns a value with limits value·exp(∓z·seLog). At 95%, z is 1.96, as in the paper.
func (f *Fit) logNormal(value, seLog float64) codend.Estimate {
	z := 1.96
	if level := f.Model.Level; level != 0.95 && level > 0 && level < 1 {
		z = interval.Z(level)
	}
	return codend.Estimate{Value: value, SE: value * seLog, Lower: value * math.Exp(-z*seLog), Upper: value * math.Exp(z*seLog)}
}

// zeroMeans says what it means for each parameter to be zero.
var zeroMeans = [...]string{
	lgcp.Phi:   "each station has the same density at every length",
	lgcp.Rho:   "the AR nugget acts as white noise",
	lgcp.White: "the data show no white-noise nugget, and the fit is that of the model without it",
	lgcp.AR:    "the data show no autoregressive nugget, and the fit is that of the model without it, so rho does not exist",
	lgcp.Curve: "the data show no change of the ratio with length; the intervals are those of a flat ratio, and do not allow for a slight slope",
}

// setParameters carries the estimates and their Wald limits over from the scale of the search.
func (f *Fit) setParameters(ctx context.Context, best *lgcp.Optimum) {
	for p, free := range f.Model.free() {
		e, x := f.parameter(p), best.Parameters[p].Estimate
		if *e = interval.Bare(math.NaN()); !free {
			continue
		}
		if f.AIC += 2; p == lgcp.Rho && best.X[lgcp.AR] == 0 {
			continue
		}
		switch {
		case x.Value == 0:
			f.Warnings = append(f.Warnings, check.Warnf(codend.AtBound, lgcp.Names[p], "fitted as zero: %s", zeroMeans[p]))
			if x.Lower = 0; p != lgcp.AR {
				if profile, err := best.Profile(ctx, p); err == nil { // or else the limit stays undefined
					x.Upper = profile.Upper
				}
			}
		case math.IsNaN(x.SE) && p == lgcp.Rho:
			f.Warnings = append(f.Warnings, check.Warnf(codend.AtBound, lgcp.Names[p],
				"at its bound of %g: a haul's nugget is one factor for all lengths; the fit stands, but rho has no standard error", lgcp.MaxRho))
		case math.IsNaN(x.SE):
			f.Warnings = append(f.Warnings, check.Warnf(codend.AtBound, lgcp.Names[p],
				"at its bound of %d: the catches are too sparse or erratic for the model; use wider classes, or the conditional model", lgcp.MaxSigma))
		}
		var slope float64
		e.Value, slope = lgcp.Value(p, x.Value)
		e.SE = slope * x.SE
		e.Lower, _ = lgcp.Value(p, x.Lower)
		e.Upper, _ = lgcp.Value(p, x.Upper)
	}
}

func (f *Fit) setStations(s *survey, effects []lgcp.Effects) {
	f.Stations = make([]Station, len(effects))
	for i, e := range effects {
		st := &f.Stations[i]
		st.Species, st.Name, st.LogDensity = s.sites[i].species, s.sites[i].station, e.Phi
		for j, counts := range s.units[i].Counts {
			if counts != nil {
				haul := Haul{Species: st.Species, Station: st.Name, Gear: s.gears[j], Effort: s.units[i].Effort[j], Counts: slices.Clone(counts)}
				st.Hauls = append(st.Hauls, FittedHaul{Haul: haul, Expected: e.Expected[j], AR: e.AR[j], WhiteNoise: e.White[j]})
			}
		}
	}
}
