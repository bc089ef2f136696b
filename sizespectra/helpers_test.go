package sizespectra

import (
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/require"
)

// near fails unless got is within tol of want, or both are NaN.
func near(t testing.TB, want, got, tol float64, what ...any) {
	t.Helper()
	if !(math.Abs(got-want) <= tol) && !(math.IsNaN(got) && math.IsNaN(want)) {
		t.Errorf("%v: got %.15g, want %.15g within %.2g", what, got, want, tol)
	}
}

func nearRel(t testing.TB, want, got, tol float64, what ...any) {
	t.Helper()
	near(t, want, got, tol*math.Abs(want), what...)
}

func sameEstimate(t testing.TB, want, got codend.Estimate, tol float64, what ...any) {
	t.Helper()
	near(t, want.Value, got.Value, tol, what...)
	near(t, want.Lower, got.Lower, tol, what...)
	near(t, want.Upper, got.Upper, tol, what...)
}

func mustFit(t testing.TB, m Model, d Data) *Fit {
	t.Helper()
	f, err := m.Fit(t.Context(), d)
	require.NoError(t, err)
	return f
}

func mustSimulate(t testing.TB, s Simulation) Data {
	t.Helper()
	d, err := s.Simulate()
	require.NoError(t, err)
	return d
}

func refused(t testing.TB, err error, text string) {
	t.Helper()
	require.ErrorIs(t, err, codend.ErrInput, text)
	require.ErrorContains(t, err, text)
}

func draws(d PLB, n int, seed uint64) []float64 {
	d.Src = random.Stream(seed, 0)
	masses := make([]float64, n)
	for i := range masses {
		masses[i] = d.Rand()
	}
	return masses
}

// doubling returns bins 1-2, 2-4, … with the given counts.
func doubling(counts ...float64) Data {
	var d Data
	for k, n := range counts {
		d.Bins = append(d.Bins, Bin{Min: math.Ldexp(1, k), Max: math.Ldexp(2, k), Count: n})
	}
	return d
}
