package sizespectra

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/require"
)

func TestInvariances(t *testing.T) {
	for seed := range uint64(6) {
		data := mustSimulate(t, Simulation{Years: 3, Fish: 600, Hauls: 12, Correlation: 0.2, Width: 1 + float64(seed%3), Seed: seed})
		m := Model{Cutoff: 4, Apportion: seed%2 == 0, Replicates: 30, Seed: seed, Workers: 1}
		fit := func(m Model, change func(*LengthClass)) *Series {
			d := Data{Lengths: slices.Clone(data.Lengths)}
			for i := range d.Lengths {
				change(&d.Lengths[i])
			}
			before := slices.Clone(d.Lengths)
			s, err := m.FitYears(t.Context(), d)
			require.NoError(t, err)
			require.True(t, slices.Equal(before, d.Lengths), "the input was modified")
			return s
		}
		same := func(*LengthClass) {}
		want := fit(m, same)
		agrees := func(got *Series, tol float64, what string) {
			for i, f := range got.Fits {
				sameEstimate(t, want.Fits[i].B, f.B, tol, what)
				sameEstimate(t, want.Fits[i].Profile, f.Profile, tol, what)
			}
			sameEstimate(t, want.Trend.Slope, got.Trend.Slope, 10*tol, what)
		}
		for _, m.Workers = range []int{2, 7} {
			agrees(fit(m, same), 0, "workers")
		}
		agrees(fit(m, func(c *LengthClass) { c.Species, c.Haul = "x"+c.Species, "y"+c.Haul }), 0, "labels")
		agrees(fit(m, func(c *LengthClass) { c.Length, c.Width, c.A = 10*c.Length, 10*c.Width, c.A/math.Pow(10, c.B) }), 1e-9, "length unit")
		kilograms := m
		kilograms.Cutoff /= 1000
		agrees(fit(kilograms, func(c *LengthClass) { c.A /= 1000 }), 1e-9, "mass unit")
		random.Stream(seed, 0).Shuffle(len(data.Lengths), func(i, j int) { data.Lengths[i], data.Lengths[j] = data.Lengths[j], data.Lengths[i] })
		agrees(fit(m, same), 1e-9, "row order")

		bins, err := data.MassBins()
		require.NoError(t, err)
		asBins, err := m.FitYears(t.Context(), Data{Bins: bins})
		require.NoError(t, err)
		agrees(asBins, 1e-9, "mass bins")
	}
}

func TestMassesAreBinsOfNoWidth(t *testing.T) {
	masses := draws(PLB{B: -1.7, XMin: 1, XMax: 1e4}, 70_000, 1) // enough for two blocks, and for the index to grow
	before := slices.Clone(masses)
	bins, err := Data{Masses: masses}.MassBins()
	require.NoError(t, err)
	var results [2]*Comparison
	var wg sync.WaitGroup
	for i, d := range []Data{{Masses: masses}, {Bins: bins}} {
		wg.Go(func() { results[i], _ = Model{Cutoff: 2}.Compare(t.Context(), d) })
	}
	wg.Wait()
	require.NotContains(t, results[:], (*Comparison)(nil))
	for i, s := range results[0].Series {
		sameEstimate(t, s.Fits[0].B, results[1].Series[i].Fits[0].B, 1e-10, s.Method)
	}
	require.True(t, slices.Equal(before, masses))
}

func TestCancellation(t *testing.T) {
	data := mustSimulate(t, Simulation{Years: 2, Fish: 500, Hauls: 10})
	for name, job := range map[string]func(context.Context, codend.Progress) error{
		"Fit": func(ctx context.Context, p codend.Progress) error {
			_, err := Model{Replicates: maxReplicates, Progress: p}.Fit(ctx, Data{Lengths: data.Lengths[:100]})
			return err
		},
		"FitYears": func(ctx context.Context, p codend.Progress) error {
			_, err := Model{Replicates: maxReplicates, Progress: p}.FitYears(ctx, data)
			return err
		},
		"Compare": func(ctx context.Context, p codend.Progress) error {
			_, err := Model{Progress: p}.Compare(ctx, data)
			return err
		},
		"Study": func(ctx context.Context, p codend.Progress) error {
			_, err := Study{Progress: p}.Run(ctx)
			return err
		},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		steps := 0
		require.ErrorIs(t, job(ctx, func(string, int, int) { steps++; cancel() }), context.Canceled, name)
		require.Less(t, steps, 1100, name)
		require.ErrorIs(t, job(ctx, nil), context.Canceled, name)
	}
}

func TestBadData(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	bins := func(b ...Bin) Data { return Data{Bins: b} }
	class := func(length, width, count, a, b float64) Data {
		return Data{Lengths: []LengthClass{{Length: length, Width: width, Count: count, A: a, B: b}}}
	}
	for want, d := range map[string]Data{
		"there are no data":                       {},
		"only one of them":                        {Masses: []float64{1}, Bins: []Bin{{}}},
		"Masses[1]: got 0, want a positive mass":  {Masses: []float64{1, 0}},
		"Masses[0]: got -3, want a positive mass": {Masses: []float64{-3}},
		"Masses[0]: got NaN":                      {Masses: []float64{nan}},
		"Bins[0].Max: the bin is reversed":        bins(Bin{Min: 2, Max: 1, Count: 1}),
		"Bins[0].Max: got 0, want a positive":     bins(Bin{Count: 1}),
		"Bins[0].Max: got +Inf":                   bins(Bin{Min: 2, Max: inf, Count: 1}),
		"Bins[0].Min: got -1":                     bins(Bin{Min: -1, Max: 1, Count: 1}),
		"Bins[1].Count: got NaN":                  doubling(1, nan),
		"Lengths[0].Width: got 0":                 class(10, 0, 1, 0.01, 3),
		"Lengths[0].Width: the class is reversed": class(10, -1, 1, 0.01, 3),
		"Lengths[0].Length: got NaN":              class(nan, 1, 1, 0.01, 3),
		"Lengths[0].Length: the class runs":       class(1e200, 1, 1, 0.01, 3),
		"Lengths[0].Count: got -1":                class(10, 1, -1, 0.01, 3),
		"Lengths[0].A: got 0":                     class(10, 1, 1, 0, 3),
		"Lengths[0].B: got -2":                    class(10, 1, 1, 0.01, -2),
	} {
		_, err := Model{}.Fit(t.Context(), d)
		refused(t, err, want)
		_, err = d.MassBins()
		refused(t, err, want)
	}
	for want, d := range map[string]Data{
		"single occupied bin":         doubling(0, 9, 0),
		"every count is zero":         doubling(0, 0),
		"the same mass":               {Masses: []float64{3, 3}},
		"too nearly the same":         {Masses: []float64{3, 3 + 1e-12}},
		"every occupied bin starts":   bins(Bin{Min: 1, Max: 2, Count: 1}, Bin{Min: 1, Max: 4, Count: 1}),
		"every occupied bin ends":     bins(Bin{Min: 1, Max: 4, Count: 1}, Bin{Min: 2, Max: 4, Count: 1}),
		"all but a negligible":        doubling(1e12, 1e-9),
		"starts at a mass of 0":       class(0, 1, 1, 0.01, 3),
		"name a haul and some do not": bins(Bin{Haul: "a", Min: 1, Max: 2, Count: 1}, Bin{Min: 2, Max: 4, Count: 1}),
	} {
		for _, method := range []Method{"", MLEmid} {
			_, err := Model{Method: method}.FitYears(t.Context(), d)
			refused(t, err, want)
		}
	}
}

func TestBadSettings(t *testing.T) {
	nan := math.NaN()
	for want, m := range map[string]Model{
		"above every fish": {Cutoff: 8}, "inside its class": {Cutoff: 5}, "Cutoff: got NaN": {Cutoff: nan}, "Cutoff: got -1": {Cutoff: -1},
		"Level": {Level: 95}, "Replicates": {Replicates: 1e9}, "Method: got": {Method: "OLS"}, "no Cutoff": {Apportion: true},
		"data start at 1": {XMin: 2}, "data reach 8": {XMax: 7}, "XMax: got +Inf": {XMax: math.Inf(1)}, "count as absent": {XMin: 1, Cutoff: 2},
		"cannot apportion": {Method: MLEmid, Cutoff: 2, Apportion: true}, "has no XMin": {Method: LT, XMin: 1},
		"single occupied bin": {Cutoff: 4, Apportion: true},
	} {
		_, err := m.Fit(t.Context(), doubling(40, 20, 10))
		refused(t, err, want)
	}
	for want, s := range map[string]Simulation{
		"Spectrum.XMin": {Spectrum: PLB{B: -2}}, "Trend": {Trend: nan}, "Fish": {Fish: -1}, "in all": {Years: 1000}, "Width: got": {Width: nan},
		"above the limit": {Width: 1e-9}, "Correlation: got": {Hauls: 2, Correlation: 1}, "need hauls": {CatchSD: 1}, "Hauls": {Hauls: -1},
		`Species["x"].A`: {Species: map[string]LengthWeight{"x": {}}},
	} {
		_, err := s.Simulate()
		refused(t, err, want)
	}
	for want, s := range map[string]Study{
		"Spectrum.B": {Spectrum: PLB{B: nan}}, "Fish": {Fish: 1}, "Replicates": {Replicates: -1}, "Level": {Level: nan},
		"Binnings[0].Edges: they run": {Binnings: []Binning{{Edges: []float64{1, 2}}}},
	} {
		_, err := s.Run(t.Context())
		refused(t, err, want)
	}
	for want, b := range map[string]Binning{
		"too fine": {Width: 1e-9}, "Width: got NaN": {Width: nan}, "give one": {Width: 1, Edges: []float64{1, 9}},
		"reversed": {Edges: []float64{9, 1}}, "at least 2": {Edges: []float64{1}}, "Edges[0]": {Edges: []float64{0, 9}},
	} {
		_, err := b.Bin([]float64{1, 9})
		refused(t, err, want)
	}
	_, err := Binning{}.Bin(nil)
	refused(t, err, "masses")
	_, err = FitMasses(nil)
	refused(t, err, "no data")
}

func TestEmptyResults(t *testing.T) {
	for _, f := range []*Fit{nil, {}} {
		require.Equal(t, "no fit\n", f.String())
		require.Error(t, f.PLB().Validate())
		require.Empty(t, f.Biomass())
		require.Empty(t, slices.Concat(f.RectangleTable().Rows, f.ExponentTable().Rows))
		_, err := f.GoodnessOfFit()
		refused(t, err, "no fit")
	}
	for _, s := range []*Series{nil, {}} {
		require.Equal(t, "no fit\n", s.String())
		require.Nil(t, s.Year(0))
		require.Empty(t, slices.Concat(s.ExponentTable().Rows, s.TrendTable().Rows))
	}
	for _, c := range []*Comparison{nil, {}, {Series: []*Series{nil}}} {
		require.Equal(t, "no fit\n", c.String())
		require.Empty(t, slices.Concat(c.ExponentTable().Rows, c.TrendTable().Rows))
	}
	for _, r := range []*StudyResult{nil, {}} {
		require.Equal(t, "no study\n", r.String())
		require.Empty(t, r.PerformanceTable().Rows)
	}
	require.False(t, Trend{}.At(2000).Defined())
}

// TestExtremeData draws a few bins with edges and counts of any size.
func TestExtremeData(t *testing.T) {
	fitted := 0
	for i := range 1500 {
		rng := random.Stream(4, i)
		size := func(decades float64) float64 { return math.Pow(10, decades*(2*rng.Float64()-1)) }
		massDecades, countDecades := []float64{1e-5, 0.1, 2, 20}[i%4], []float64{0, 2, 12}[i%3]
		var d Data
		for range 2 + rng.IntN(4) {
			lo := size(massDecades)
			d.Bins = append(d.Bins, Bin{Min: lo, Max: max(lo, lo*size(massDecades/3)), Count: size(countDecades)})
		}
		m := Model{Cutoff: float64(rng.IntN(2)), Workers: 1}
		m.Apportion = m.Cutoff > 0 && rng.IntN(2) == 0
		if c, err := m.Compare(t.Context(), d); err == nil {
			for _, s := range c.Series {
				require.False(t, math.IsInf(s.Fits[0].B.Value, 0), "%+v", d)
			}
		}
		f, err := m.Fit(t.Context(), d)
		if errors.Is(err, codend.ErrInput) {
			continue
		}
		require.NoError(t, err, "%+v %+v", m, d)
		checkSound(t, f)
		fitted++
	}
	require.Greater(t, fitted, 900)
}
