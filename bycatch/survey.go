package bycatch

import (
	"context"
	"slices"
	"sync"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/gam"
	"github.com/codend-go/codend/internal/spline"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// A survey is a set of valid tows, with what the models fitted to them share.
// Once made it is only read.
type survey struct {
	period          float64
	catches, months []float64
	positions       []spline.Point
	years           []int
	vessels         []string
	year, vessel    []int // each tow's place in years and vessels
	bases           map[*plan]*basis
	sampled         func() *area // with the default reach; made when first asked for
}

// A basis is a spatial basis and its values at the tows, or the reason why there is none.
type basis struct {
	spline *spline.ThinPlate
	values vec.Block
	err    error
}

// newSurvey builds each distinct spatial basis of the plans once. Only cancellation is an error here.
func newSurvey(ctx context.Context, tows []Tow, plans []*plan, period float64, workers int) (*survey, error) {
	s := &survey{period: period, positions: pointsOf(tows), catches: make([]float64, len(tows)), months: make([]float64, len(tows)), bases: map[*plan]*basis{}}
	for i := range tows {
		s.catches[i], s.months[i] = tows[i].CPUE, tows[i].Month
	}
	s.sampled = sync.OnceValue(func() *area { return newArea(s.positions, 0) })
	s.years, s.year = levels(tows, func(t *Tow) int { return t.Year })
	s.vessels, s.vessel = levels(tows, func(t *Tow) string { return t.Vessel })
	for _, p := range plans {
		if p.basis > 0 && s.bases[p] == nil {
			s.addBases(ctx, slices.DeleteFunc(slices.Clone(plans), func(q *plan) bool { return q.basis == 0 || !slices.Equal(p.knots, q.knots) }), workers)
		}
	}
	return s, ctx.Err()
}

// addBases builds the bases of plans that have the same knots.
func (s *survey) addBases(ctx context.Context, plans []*plan, workers int) {
	largest := slices.MaxFunc(plans, func(a, b *plan) int { return a.basis - b.basis }).basis
	sites, err := spline.NewSites(ctx, s.positions, plans[0].knots, largest, workers)
	bySize := map[int]*basis{}
	for _, p := range plans {
		if bySize[p.basis] == nil {
			b := &basis{err: err}
			if err == nil {
				b.err = check.Size("Basis × tows", p.basis*len(s.positions), 0, maxBasisValues)
			}
			if b.err == nil {
				b.spline, b.values, b.err = sites.ThinPlate(ctx, p.basis, workers)
			}
			bySize[p.basis] = b
		}
		s.bases[p] = bySize[p.basis]
	}
}

// A fitted is a plan fitted to a survey. Its factors are the year and the vessel; one that the
// model lacks has a single fixed level, and so no coefficient.
type fitted struct {
	*gam.Fit
	*survey
	plan *plan
}

const yearFactor, vesselFactor = 0, 1

func (s *survey) fit(ctx context.Context, p *plan, o gam.Options) (*fitted, error) {
	if err := s.supports(p); err != nil {
		return nil, err
	}
	spec := gam.Spec{Joint: p.joint, Factors: []gam.Factor{{Levels: 1}, {Levels: 1}}}
	var space vec.Block
	if b := s.bases[p]; b != nil {
		if b.err != nil {
			return nil, b.err
		}
		spec.Space, space = b.spline, b.values
	}
	if p.monthKnots > 0 {
		spec.Season = spline.NewCyclic(p.monthKnots, s.period)
	}
	if p.year {
		spec.Factors[yearFactor].Levels = len(s.years)
	}
	if p.vessel && len(s.vessels) > 1 {
		spec.Factors[vesselFactor] = gam.Factor{Levels: len(s.vessels), Random: true}
	}
	all, unpenalised := spec.Coefficients()
	switch {
	case all > maxCoefficients:
		return nil, check.Errorf("Terms", "the model has %d coefficients, above the limit of %d; use smaller bases, or pool vessels", all, maxCoefficients)
	case len(s.catches) < unpenalised+3:
		return nil, check.Errorf("Tows", "got %d, want at least %d for this model", len(s.catches), unpenalised+3)
	}
	fit, err := gam.New(ctx, spec, gam.Covariates{Space: space, Time: s.months, Levels: [][]int{s.year, s.vessel}}, s.catches, o)
	if err != nil {
		return nil, err
	}
	return &fitted{fit, s, p}, nil
}

// caught counts the tows that caught anything.
func (s *survey) caught() int { return floats.Count(func(y float64) bool { return y > 0 }, s.catches) }

// supports returns an error if the catches cannot inform one of the plan's terms.
func (s *survey) supports(p *plan) error {
	switch most, caught := slices.Max(s.catches), s.caught(); {
	case most == 0:
		return check.Errorf("CPUE", "every catch is zero, so there is nothing to fit; check the column and the species")
	case caught < 3:
		return check.Errorf("CPUE", "only %d of the tows caught anything, too few for a mean, a power and a scale; want at least 3", caught)
	case most == slices.Min(s.catches):
		return check.Errorf("CPUE", "every catch is %g, so there is nothing to fit; check the column", most)
	}
	if p.monthKnots > 0 && slices.Min(s.months) == slices.Max(s.months) {
		return check.Errorf("Month", "every tow is in month %g, which says nothing of the season; use a model without Month or SpaceTime", s.months[0])
	}
	caught := make([]bool, len(s.years))
	for i, y := range s.catches {
		caught[s.year[i]] = caught[s.year[i]] || y > 0
	}
	if i := slices.Index(caught, false); p.year && i >= 0 {
		return check.Errorf("Year", "nothing was caught in %d, so its effect would be minus infinity; leave out that year's tows, pool it with another year, or drop the Year term", s.years[i])
	}
	return nil
}
