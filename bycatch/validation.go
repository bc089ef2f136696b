package bycatch

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/gam"
	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/random"
)

const maxFolds = 1000

// deal returns the fold of each station that has tows.
func (c Selection) deal(tows []Tow) (map[string]int, error) {
	stations, _ := levels(tows, (*Tow).station)
	if len(stations) < 2 {
		return nil, check.Errorf("Station", "cross-validation needs at least two stations, and there is one; set SkipValidation")
	}
	folds := make(map[string]int, len(stations))
	if len(c.StationFolds) > 0 {
		for _, station := range stations {
			fold, ok := c.StationFolds[station]
			if !ok {
				return nil, check.Errorf("StationFolds", "it lacks station %q; give every station a fold", station)
			}
			folds[station] = fold
		}
		return folds, check.Size("folds in StationFolds", len(foldNumbers(folds)), 2, maxFolds)
	}
	n := cmp.Or(c.Folds, min(10, len(stations)))
	if err := check.Size("Folds", n, 2, maxFolds); err != nil {
		return nil, err
	}
	if n > len(stations) {
		return nil, check.Errorf("Folds", "got %d, more than the %d stations", n, len(stations))
	}
	sortByPlace(stations, tows)
	for i, at := range random.Stream(c.Seed, 0).Perm(len(stations)) {
		folds[stations[at]] = i%n + 1
	}
	return folds, nil
}

// sortByPlace orders stations by their westernmost tows, so that neither their names nor the order
// of the rows changes the deal.
func sortByPlace(stations []string, tows []Tow) {
	compare := func(a, b Position) int {
		return cmp.Or(cmp.Compare(a.Easting, b.Easting), cmp.Compare(a.Northing, b.Northing))
	}
	west := make(map[string]Position, len(stations))
	for i := range tows {
		station, p := tows[i].station(), tows[i].position()
		if old, ok := west[station]; !ok || compare(p, old) < 0 {
			west[station] = p
		}
	}
	slices.SortStableFunc(stations, func(a, b string) int { return compare(west[a], west[b]) })
}

func foldNumbers(folds map[string]int) []int {
	return slices.Compact(slices.Sorted(maps.Values(folds)))
}

// crossValidate tests every model on every fold. A fold is one task, since its models share their bases.
func (r *Comparison) crossValidate(ctx context.Context, m Model, tows []Tow, progress codend.Progress) error {
	numbers, foldOf := foldNumbers(r.StationFolds), make([]int, len(tows))
	for i := range tows {
		foldOf[i] = r.StationFolds[tows[i].station()]
	}
	plans, failures := make([]*plan, len(r.Models)), make([][]error, len(r.Models))
	for j := range r.Models {
		c := &r.Models[j]
		plans[j], c.Folds, failures[j] = c.Fit.model.plan, make([]Fold, len(numbers)), make([]error, len(numbers))
	}
	meter := parallel.NewMeter(progress, "cross-validating", len(numbers)*len(plans))
	err := parallel.For(ctx, m.Workers, len(numbers), func(_, k int) error {
		train, test := split(tows, foldOf, numbers[k])
		s, err := newSurvey(ctx, train, plans, m.Period, 1)
		for j := 0; j < len(plans) && err == nil; j++ {
			c := &r.Models[j]
			c.Folds[k] = Fold{Number: numbers[k], Tows: len(test)}
			if err := s.test(ctx, &c.Folds[k], c.Fit.model, m.REML, test); err != nil {
				failures[j][k] = fmt.Errorf("without fold %d, %w", numbers[k], err)
			}
			meter.Add(1)
			err = ctx.Err()
		}
		return err
	})
	if err != nil {
		return err
	}
	for j := range r.Models {
		c := &r.Models[j]
		if err := cmp.Or(failures[j]...); err != nil {
			c.Folds, r.Warnings = nil, append(r.Warnings, check.Warnf(codend.PartFailed, c.Fit.Name, "it has no MAPE: %v", err))
			continue
		}
		c.MAPE, c.MAPENoVessel = 0, 0
		for _, fold := range c.Folds {
			c.MAPE += fold.MAPE / float64(len(numbers))
			c.MAPENoVessel += fold.MAPENoVessel / float64(len(numbers))
		}
	}
	return nil
}

func split(tows []Tow, foldOf []int, fold int) (train, test []Tow) {
	train = make([]Tow, 0, len(tows))
	for i, t := range tows {
		if foldOf[i] == fold {
			test = append(test, t)
		} else {
			train = append(train, t)
		}
	}
	return train, test
}

// test fits the whole data's model to this survey, and scores it on the held-out tows. The whole
// fit lends only its power and a place to start. A vessel that the survey lacks has no effect.
func (s *survey) test(ctx context.Context, fold *Fold, whole *fitted, reml bool, tows []Tow) error {
	for _, t := range tows {
		if whole.plan.year && place(s.years, t.Year) < 0 {
			return check.Errorf("Year", "no tow of %d is left; use folds that each leave some tows of every year", t.Year)
		}
	}
	m, err := s.fit(ctx, whole.plan, gam.Options{Power: whole.Power, REML: reml, Start: whole.Fit, Brief: true})
	if err != nil {
		return err
	}
	x, err := m.covariates(ctx, tows)
	if err != nil {
		return err
	}
	eta, _ := m.Predict(x)
	for i, t := range tows {
		vessel, _ := m.Coefficient(m.Column(vesselFactor, x.Levels[vesselFactor][i]))
		fold.MAPE += math.Abs(t.CPUE-math.Exp(eta[i])) / float64(len(tows))
		fold.MAPENoVessel += math.Abs(t.CPUE-math.Exp(eta[i]-vessel)) / float64(len(tows))
	}
	fold.Score = m.Score
	return nil
}
