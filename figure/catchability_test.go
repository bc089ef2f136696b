package figure

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/selectivity"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCatchabilityFigures(t *testing.T) {
	data, err := selectivity.CatchabilitySimulation{Years: 3, Width: 5}.Simulate()
	require.NoError(t, err)
	fit, err := selectivity.Catchability{Chains: 1, Draws: 30, Warmup: 50, MaxDepth: 5}.Fit(t.Context(), data)
	require.NoError(t, err)
	curves, err := fit.Curves(t.Context(), 2002)
	require.NoError(t, err)

	year, err := CatchabilityCurves(curves)
	require.NoError(t, err)
	assert.Equal(t, "(e) Catch in 2002", year.Plots[2][0].Title.Text)
	trends, err := CatchabilityTrends(fit)
	require.NoError(t, err)
	for i := range fit.Trends {
		assert.NotEmpty(t, trends.Plots[i/3][i%3].Y.Label.Text, fit.Trends[i].Name)
	}
	for _, ending := range []string{"png", "svg", "pdf"} {
		for _, panels := range []*Panels{year, trends} {
			path := filepath.Join(t.TempDir(), "catchability."+ending)
			require.NoError(t, Save(panels, path))
			b, err := os.ReadFile(path)
			require.NoError(t, err)
			assert.Greater(t, len(b), 2000)
		}
	}

	for _, empty := range []*selectivity.CatchabilityCurves{nil, {}} {
		_, err = CatchabilityCurves(empty)
		assert.ErrorIs(t, err, codend.ErrInput)
	}
	for _, empty := range []*selectivity.CatchabilityFit{nil, {}, {Years: fit.Years}} {
		_, err = CatchabilityTrends(empty)
		assert.ErrorIs(t, err, codend.ErrInput)
	}
}
