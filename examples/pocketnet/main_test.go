package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRun(t *testing.T) {
	*out, *draws, *light = t.TempDir(), 100, true
	require.NoError(t, run(t.Context(), nil))
	b, err := os.ReadFile(filepath.Join(*out, "posterior.csv"))
	require.NoError(t, err)
	assert.Regexp(t, `(?s)^name,mean,sd,q05,q50,q95,mcse_mean,ess_bulk,rhat.*\nmu_L50,1[3-7]\..*\nlambda,-.*\nP\[8\.aft\],`, string(b))
	assert.FileExists(t, filepath.Join(*out, "light.png"))

	file := filepath.Join(t.TempDir(), "nets.csv")
	require.NoError(t, os.WriteFile(file, []byte("length,codend,aft_top,aft_top_fraction\n10,2,5,0.1\n20,30,1,0.1\n"), 0o666))
	assert.ErrorContains(t, run(t.Context(), []string{file}), "has no light")
}
