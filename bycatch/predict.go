package bycatch

import (
	"context"
	"fmt"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/gam"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/internal/parallel"
)

const (
	maxPredictions = 2_000_000
	predictBatch   = 4096
)

// A Prediction holds the mean catch rates at some places and times. Its intervals are for the
// mean, not for a single tow's catch, and are normal on the log scale.
type Prediction struct {
	Tows    []Tow             // Tows are those asked for, with the year filled in.
	LogRate []codend.Estimate // LogRate is the log mean at each.
	Rate    []codend.Estimate // Rate is the mean at each, in the unit of the catches.

	Outside  int // Outside counts the tows beyond the sampled range of easting or northing.
	Warnings codend.Warnings
}

// Predict returns the mean catch rate at each tow's position, month and year, for its vessel.
// A Year of zero means the last year. An empty Vessel means the median vessel; the mean over
// vessels is larger by exp(VesselSD²/2). A year or vessel that the data lack is an error.
// Station and CPUE are ignored.
func (f *Fit) Predict(ctx context.Context, tows []Tow) (*Prediction, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	if err := check.Size("tows", len(tows), 1, maxPredictions); err != nil {
		return nil, err
	}
	m, months := f.model, monthRange(f.model.period)
	p := &Prediction{Tows: slices.Clone(tows)}
	for i := range p.Tows {
		t := &p.Tows[i]
		if err := t.checkPlace("tows", i, months); err != nil {
			return nil, err
		}
		if err := m.resolve(t); err != nil {
			return nil, fmt.Errorf("tows[%d].%w", i, err)
		}
	}
	var err error
	if p.LogRate, err = f.logRates(ctx, p.Tows); err != nil {
		return nil, err
	}
	p.Rate = rates(p.LogRate)
	p.Outside, p.Warnings = m.sampled().strays(pointsOf(tows))
	return p, nil
}

// resolve fills in a tow's year, and checks that its year and vessel are known.
func (s *survey) resolve(t *Tow) error {
	if t.Year == 0 {
		t.Year = s.years[len(s.years)-1]
	}
	if _, ok := slices.BinarySearch(s.years, t.Year); !ok {
		return check.Errorf("Year", "the data have no year %d; want one of %s, or 0 for the last", t.Year, listed(s.years))
	}
	switch _, ok := slices.BinarySearch(s.vessels, t.Vessel); {
	case ok || t.Vessel == "":
		return nil
	case s.vessels[0] == "":
		return check.Errorf("Vessel", "got %q, but the data name no vessels; leave it empty", t.Vessel)
	}
	return check.Errorf("Vessel", "the data have no vessel %q; want one of %s, or empty for the median vessel", t.Vessel, listed(s.vessels))
}

// covariates returns the rows of valid tows. A year or vessel that the survey lacks gets no effect.
func (m *fitted) covariates(ctx context.Context, tows []Tow) (x gam.Covariates, err error) {
	x.Time, x.Levels = make([]float64, len(tows)), [][]int{make([]int, len(tows)), make([]int, len(tows))}
	for i, t := range tows {
		x.Time[i], x.Levels[yearFactor][i], x.Levels[vesselFactor][i] = t.Month, place(m.years, t.Year), place(m.vessels, t.Vessel)
	}
	if m.Space != nil {
		x.Space, err = m.Space.Values(ctx, pointsOf(tows), 1)
	}
	return x, err
}

// place returns the index of v in a sorted list, or -1.
func place[T int | string](sorted []T, v T) int {
	if i, ok := slices.BinarySearch(sorted, v); ok {
		return i
	}
	return -1
}

func (f *Fit) logRates(ctx context.Context, tows []Tow) ([]codend.Estimate, error) {
	out, z := make([]codend.Estimate, len(tows)), interval.Z(f.level)
	return out, parallel.For(ctx, f.workers, (len(tows)+predictBatch-1)/predictBatch, func(_, batch int) error {
		lo := batch * predictBatch
		x, err := f.model.covariates(ctx, tows[lo:min(lo+predictBatch, len(tows))])
		if err != nil {
			return err
		}
		eta, se := f.model.Predict(x)
		for i := range eta {
			out[lo+i] = around(eta[i], se[i], z)
		}
		return nil
	})
}

func rates(logRates []codend.Estimate) []codend.Estimate {
	out := make([]codend.Estimate, len(logRates))
	for i, e := range logRates {
		out[i] = interval.Exp(e)
	}
	return out
}

// RateTable lists the predictions in the columns easting, northing, month, year, vessel, rate, se,
// lower and upper.
func (p *Prediction) RateTable() *codend.Table {
	t := codend.NewTable("easting", "northing", "month", "year", "vessel", "rate", "se", "lower", "upper")
	if p == nil {
		return t
	}
	for i, tow := range p.Tows[:min(len(p.Tows), len(p.Rate))] {
		t.Add(append([]codend.Cell{
			codend.Number(tow.Easting), codend.Number(tow.Northing), codend.Number(tow.Month), codend.Number(float64(tow.Year)), codend.Text(tow.Vessel),
		}, estimateCells(p.Rate[i])...)...)
	}
	return t
}

// String gives the first twenty rows of the table, and the warnings.
func (p *Prediction) String() string {
	if p == nil {
		return "no prediction\n"
	}
	const most = 20
	head, more := Prediction{Tows: p.Tows[:min(most, len(p.Tows))], Rate: p.Rate}, ""
	if len(p.Tows) > most {
		more = fmt.Sprintf("and %d more\n", len(p.Tows)-most)
	}
	return head.RateTable().String() + more + p.Warnings.String()
}
