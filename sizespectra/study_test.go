package sizespectra

import (
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/require"
)

// calibrate fits simulated surveys with b = -1.55, and returns the mean error and the coverage of
// the reported and the profile intervals.
func calibrate(t *testing.T, s Simulation, m Model) (bias, coverage, profile float64) {
	series, err := m.FitYears(t.Context(), mustSimulate(t, s))
	require.NoError(t, err)
	for _, f := range series.Fits {
		bias += f.B.Value + 1.55
		if f.B.Covers(-1.55) {
			coverage++
		}
		if f.Profile.Covers(-1.55) {
			profile++
		}
	}
	n := float64(len(series.Fits))
	return bias / n, coverage / n, profile / n
}

func checkCutoffBias(t *testing.T, species map[string]LengthWeight, width float64, surveys int) {
	s := Simulation{Years: surveys, Width: width, Species: species, Seed: 1}
	published, coverPublished, _ := calibrate(t, s, Model{Cutoff: 4})
	apportioned, cover, _ := calibrate(t, s, Model{Cutoff: 4, Apportion: true})
	t.Logf("%g cm classes, %d surveys: published bias %+.4f, coverage %.3f; apportioned %+.4f, coverage %.3f",
		width, surveys, published, coverPublished, apportioned, cover)
	require.Less(t, math.Abs(apportioned), 0.01)
	if width == 5 {
		require.Greater(t, published, 0.1)
	}
}

func TestApportioningRemovesTheBias(t *testing.T) { checkCutoffBias(t, nil, 5, 12) }

func TestStudyCutoff(t *testing.T) {
	reference.Study(t)
	for _, width := range []float64{1, 2, 5} {
		checkCutoffBias(t, nil, width, 200)
	}
	t.Run("IBTS species", func(t *testing.T) {
		species := ibtsJoin(t).LengthWeights.Species
		for _, width := range []float64{1, 2, 5} {
			checkCutoffBias(t, species, width, 200)
		}
	})
}

func TestHaulIntervalsCoverWhereProfileDoesNot(t *testing.T) {
	if testing.Short() {
		t.Skip("150 bootstraps")
	}
	s := Simulation{Years: 150, Fish: 3000, Hauls: 40, Correlation: 0.3, CatchSD: 0.5, Seed: 2}
	_, hauls, profile := calibrate(t, s, Model{Cutoff: 4, Apportion: true, Replicates: 60})
	require.GreaterOrEqual(t, hauls, 0.9)
	require.Less(t, profile, 0.7)
}

func TestStudyHauls(t *testing.T) {
	reference.Study(t)
	for _, s := range []Simulation{
		{Hauls: 100, Correlation: 0.3, CatchSD: 1}, {Hauls: 30, Correlation: 0.3, CatchSD: 1}, {Hauls: 30, Correlation: 0.3},
		{Hauls: 30, Correlation: 0.7, CatchSD: 1}, {Hauls: 30}, {Hauls: 5, Correlation: 0.3}, {Hauls: 10, Correlation: 0.3, CatchSD: 1}, {Hauls: 100, Correlation: 0.3, CatchSD: 2},
	} {
		s.Years, s.Fish, s.Seed = 1000, 5000, 3
		bias, hauls, profile := calibrate(t, s, Model{Cutoff: 4, Apportion: true, Replicates: 200})
		t.Logf("%d hauls, correlation %g, catch SD %g: bias %+.4f; coverage from hauls %.3f, from the profile %.3f",
			s.Hauls, s.Correlation, s.CatchSD, bias, hauls, profile)
		if hauls < 0.9 {
			t.Errorf("the interval from hauls covers under 90%%")
		}
	}
}

func TestStudyPaper(t *testing.T) {
	reference.Study(t)
	r, err := Study{EightMethods: true}.Run(t.Context())
	require.NoError(t, err)
	t.Log(r)
	for _, p := range r.Performances {
		switch p.Method {
		case MLEbin, MLE:
			near(t, 0.947, p.Coverage, 0.01, p)
		case MLEmid:
			require.Less(t, p.Coverage, 0.49)
		}
	}
	for _, fish := range []int{10, 30, 100} {
		r, err := Study{Fish: fish, EightMethods: true, Binnings: []Binning{{}}}.Run(t.Context())
		require.NoError(t, err)
		t.Logf("%d fish: %+v", fish, r.Performances[9])
	}
}

func TestStudyAwkward(t *testing.T) {
	reference.Study(t)
	var clean, warned, errs int
	for i := range 200 {
		rng := random.Stream(8, i)
		pick := func(x ...float64) float64 { return x[rng.IntN(len(x))] }
		s := Simulation{
			Spectrum: PLB{B: pick(-5, -2.5, -2, -1.55, -1, 0, 2), XMin: pick(0.5, 3, 4), XMax: pick(20, 1000, 1e5)},
			Fish:     int(pick(2, 5, 20, 100, 1000)), Width: pick(0.1, 1, 1, 5, 20), Hauls: int(pick(0, 0, 1, 2, 5, 30)), Seed: uint64(i),
		}
		if s.Hauls > 0 {
			s.Correlation, s.CatchSD = pick(0, 0.5, 0.99), pick(0, 3)
		}
		m := Model{Cutoff: pick(0, 1, 4, 4), Replicates: 100}
		m.Apportion = m.Cutoff > 0 && rng.IntN(2) == 0
		f, err := m.Fit(t.Context(), mustSimulate(t, s))
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput, "%+v", s)
			errs++
			continue
		}
		checkSound(t, f)
		if len(f.Warnings) > 0 {
			warned++
		} else {
			clean++
		}
	}
	t.Logf("converged %d, converged with a warning %d, clear error %d", clean, warned, errs)
}

// checkSound requires finite numbers in the right order.
func checkSound(t testing.TB, f *Fit) {
	t.Helper()
	for _, e := range []codend.Estimate{f.B, f.Profile} {
		require.True(t, e.Covers(e.Value) && !math.IsInf(e.Upper-e.Lower, 0) && e.SE >= 0, "%v", f)
	}
	require.NoError(t, f.PLB().Validate())
	require.False(t, math.IsNaN(f.AIC), "%v", f)
}

func TestSmallStudy(t *testing.T) {
	s := Study{Replicates: 300, Binnings: []Binning{{Width: 5}, {Edges: []float64{1, 3, 10, 100, 1000}}, {Edges: []float64{1, 1000}}}, EightMethods: true}
	var first *StudyResult
	for _, s.Workers = range []int{1, 2, 7} {
		r, err := s.Run(t.Context())
		require.NoError(t, err)
		if first == nil {
			first = r
		}
		require.Equal(t, first.PerformanceTable(), r.PerformanceTable())
	}
	p := first.Performances
	require.Zero(t, p[0].Coverage, "MLEmid")
	for _, i := range []int{1, 3, 13} {
		near(t, -2, p[i].Mean, 0.015, p[i])
		near(t, 0.95, p[i].Coverage, 0.04, p[i])
	}
	require.Equal(t, 300, p[5].NoInterval, "one bin")
	require.Contains(t, first.String(), "300 of 300 sets")
}
