package figure

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/selectivity"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestGearTrialFigures(t *testing.T) {
	bootstrapped := func(fit *selectivity.TrawlFit, err error) *selectivity.TrawlFit {
		require.NoError(t, err)
		fit, err = selectivity.Bootstrap{Replicates: 50}.Run(t.Context(), fit)
		require.NoError(t, err)
		return fit
	}
	trial, err := selectivity.TrawlSimulation{Design: selectivity.DoubleGridDesign, Unit: "cm"}.Simulate()
	require.NoError(t, err)
	grids := bootstrapped(selectivity.DoubleGrid{}.Fit(t.Context(), trial))
	trial, err = selectivity.TrawlSimulation{Design: selectivity.PairedDesign}.Simulate()
	require.NoError(t, err)
	paired := bootstrapped(selectivity.Paired{}.Fit(t.Context(), trial))
	comparison, err := selectivity.Compare(t.Context(), grids, paired)
	require.NoError(t, err)
	nets, err := selectivity.GillnetSimulation{}.Simulate()
	require.NoError(t, err)
	gillnets, err := selectivity.Gillnet{}.Fit(t.Context(), nets)
	require.NoError(t, err)

	draws := func(f Figure, err error) {
		t.Helper()
		require.NoError(t, err)
		for _, name := range []string{"f.png", "f.svg", "f.pdf"} {
			path := filepath.Join(t.TempDir(), name)
			require.NoError(t, Save(f, path))
			info, err := os.Stat(path)
			require.NoError(t, err)
			assert.Greater(t, info.Size(), int64(2000))
		}
	}
	shares, err := TrawlShares(grids)
	draws(shares, err)
	assert.Len(t, shares.Plots, 3)
	assert.Equal(t, "Length (cm)", shares.Plots[2][0].X.Label.Text)
	draws(TrawlShares(paired))
	draws(TrawlRetention(grids, 45))
	draws(GearComparison(comparison, "Grille <55 mm> & côté", "Codend", 45))
	draws(GillnetCurves(gillnets))

	refuses := func(_ Figure, err error) {
		t.Helper()
		assert.ErrorIs(t, err, codend.ErrInput)
	}
	refuses(TrawlShares(nil))
	refuses(TrawlShares(&selectivity.TrawlFit{}))
	refuses(TrawlRetention(nil))
	refuses(TrawlRetention(grids, math.NaN()))
	refuses(GearComparison(nil, "", ""))
	refuses(GearComparison(comparison, "", "", math.Inf(1)))
	refuses(GillnetCurves(nil))
	refuses(GillnetCurves(&selectivity.GillnetFit{}))
}
