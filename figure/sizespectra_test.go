package figure

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/sizespectra"
	"github.com/stretchr/testify/require"
)

func TestSpectrumFigures(t *testing.T) {
	draws := func(formats ...string) func(Figure, error) {
		return func(f Figure, err error) {
			t.Helper()
			require.NoError(t, err)
			for _, format := range formats {
				path := filepath.Join(t.TempDir(), "f."+format)
				require.NoError(t, Save(f, path))
				info, err := os.Stat(path)
				require.NoError(t, err)
				require.Greater(t, info.Size(), int64(1000))
			}
		}
	}
	all, svg := draws("png", "svg", "pdf"), draws("svg")
	data, err := sizespectra.Simulation{Years: 4, Fish: 500, Width: 5, Species: map[string]sizespectra.LengthWeight{
		"Lyr <ø> & é": {A: 0.01, B: 3}, "eel": {A: 0.001, B: 3.2},
	}}.Simulate()
	require.NoError(t, err)
	data.Lengths = append(data.Lengths, sizespectra.LengthClass{Year: 2005, Length: 20, Width: 5, Count: 3, A: 0.01, B: 3}) // cannot be fitted
	model := sizespectra.Model{Cutoff: 4, Apportion: true}
	series, err := model.FitYears(t.Context(), data)
	require.NoError(t, err)
	eight, err := model.Compare(t.Context(), data)
	require.NoError(t, err)

	all(SizeSpectrum(series.Fits[0]))
	all(BiomassSpectrum(series.Fits[0]))
	all(SpectrumTrend(series, eight.Series[7]))
	all(SpectrumMethods(eight))
	all(SpeciesMassBins(data))
	svg(SpectrumTrend(series))
	svg(SizeSpectrum(eight.Series[6].Fits[0]))

	for _, b := range []float64{-8, -1, 3} {
		d, masses := sizespectra.PLB{B: b, XMin: 1, XMax: 100, Src: random.Stream(1, 0)}, make([]float64, 6000)
		for i := range masses {
			masses[i] = d.Rand()
		}
		fit, err := sizespectra.FitMasses(masses)
		require.NoError(t, err)
		svg(SizeSpectrum(fit))
		svg(BiomassSpectrum(fit))
	}
	near, err := model.Compare(t.Context(), sizespectra.Data{Masses: []float64{5, 6, 7}}) // one doubling bin
	require.NoError(t, err)
	svg(SpectrumMethods(near))

	for _, fit := range []*sizespectra.Fit{nil, {}, series.Fits[4], eight.Series[0].Fits[0]} {
		_, err = SizeSpectrum(fit)
		require.ErrorIs(t, err, codend.ErrInput)
		_, err = BiomassSpectrum(fit)
		require.ErrorIs(t, err, codend.ErrInput)
	}
	for _, s := range [][]*sizespectra.Series{nil, {nil}, {{}}} {
		_, err = SpectrumTrend(s...)
		require.ErrorIs(t, err, codend.ErrInput)
		_, err = SpectrumMethods(&sizespectra.Comparison{Series: s})
		require.ErrorIs(t, err, codend.ErrInput)
	}
	_, err = SpectrumMethods(nil)
	require.ErrorIs(t, err, codend.ErrInput)
	for _, d := range []sizespectra.Data{{}, {Masses: []float64{1, 2}}} {
		_, err = SpeciesMassBins(d)
		require.ErrorIs(t, err, codend.ErrInput)
	}
}

func TestSpectrumCurveLeavesThroughTheBottom(t *testing.T) {
	fit, err := sizespectra.FitMasses([]float64{1, 2, 3, 10, 50})
	require.NoError(t, err)
	panels, err := SizeSpectrum(fit)
	require.NoError(t, err)
	require.InDelta(t, 0.75, panels.Plots[1][0].Y.Min, 1e-12)
	curve := survivalAbove(fit, 0.75)
	require.InDelta(t, 5, curve(fit.PLB(), fit.XMin), 1e-12)
	end := curve(fit.PLB(), fit.XMax)
	require.True(t, end > 0 && end < 0.75, "the curve ends at %g", end)
}
