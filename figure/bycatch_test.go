package figure

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/bycatch"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBycatchFiguresDraw(t *testing.T) {
	data, err := bycatch.Simulation{Stations: 12, YearEffects: []float64{0}}.Simulate()
	require.NoError(t, err)
	data.Unit = "kg <& små>"
	fit, err := bycatch.Model{Terms: []bycatch.Term{bycatch.SpaceTime{Basis: 8}}}.Fit(t.Context(), data)
	require.NoError(t, err)
	surface, err := fit.Surface(t.Context(), bycatch.Grid{Spacing: 8})
	require.NoError(t, err)
	closures, err := fit.Closures(t.Context(), bycatch.Closure{Replicates: 100})
	require.NoError(t, err)

	maps, err := BycatchMaps(surface)
	require.NoError(t, err)
	assert.Equal(t, [2]int{3, 4}, [2]int{len(maps.Plots), maps.columns()})
	seasons, err := BycatchSeasons(fit)
	require.NoError(t, err)
	residuals, err := BycatchResiduals(fit, 1)
	require.NoError(t, err)
	windows, err := BycatchClosures(closures)
	require.NoError(t, err)
	for _, f := range []Figure{maps, seasons, residuals, windows} {
		for _, ending := range []string{"png", "svg", "pdf"} {
			path := filepath.Join(t.TempDir(), "figure."+ending)
			require.NoError(t, Save(f, path))
			info, err := os.Stat(path)
			require.NoError(t, err)
			assert.Greater(t, info.Size(), int64(3000))
		}
	}
}

func TestBycatchFiguresRefuseNothing(t *testing.T) {
	errorOf := func(_ Figure, err error) error { return err }
	for _, err := range []error{
		errorOf(BycatchMaps(nil)), errorOf(BycatchMaps(&bycatch.Surface{})),
		errorOf(BycatchSeasons(nil)), errorOf(BycatchSeasons(&bycatch.Fit{Tows: make([]bycatch.Tow, 1)})),
		errorOf(BycatchResiduals(nil, 0)), errorOf(BycatchResiduals(&bycatch.Fit{}, 0)),
		errorOf(BycatchClosures(nil)), errorOf(BycatchClosures(&bycatch.Closures{})),
	} {
		assert.ErrorIs(t, err, codend.ErrInput)
	}
}
