package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRun(t *testing.T) {
	*out, *draws, *variant = t.TempDir(), 50, "catchability"
	posterior := func(files ...string) string {
		require.NoError(t, run(t.Context(), files))
		b, err := os.ReadFile(in("posterior.csv"))
		require.NoError(t, err)
		return string(b)
	}
	if !testing.Short() {
		assert.Regexp(t, `(?s)^name,mean,sd,q05,q50,q95,mcse_mean,ess_bulk,rhat.*\nsd_alpha1,.*\nalpha1\[2006\],`, posterior())
		assert.FileExists(t, in("trends.png"))
	}

	file := filepath.Join(t.TempDir(), "survey.csv")
	require.NoError(t, os.WriteFile(file, []byte("year,length,count\n2020,20,30\n2020,30,210\n2020,40,160\n2020,50,70\n2020,60,9\n"), 0o666))
	assert.Contains(t, posterior(file), "\nrelative_catchability[60],")
	assert.FileExists(t, in("curves.png"))

	*mmax = 1000
	assert.ErrorContains(t, run(t.Context(), []string{file}), `line 6, column "length": a fish in the class at 60 cm`)
}
