package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/hcr"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func write(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "input.csv")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func TestPaperStudy(t *testing.T) {
	if testing.Short() {
		t.Skip("draws six figures")
	}
	out := t.TempDir()
	require.NoError(t, run(t.Context(), hcr.Model{Replicates: 50}, "", nil, false, out))
	for _, name := range []string{"reference-points.csv", "statistics.csv", "ranges.csv", "anova.csv", "rule.png", "biomass.png", "phi-m.png"} {
		assert.FileExists(t, filepath.Join(out, name))
	}
}

func TestOwnFiles(t *testing.T) {
	out, model := t.TempDir(), hcr.Model{Replicates: 50}
	stocks := write(t, "population,max_age,steepness\ncod,20,0.75\n")
	scenarios := []string{write(t, "population,rule,sigma_p,phi_p,sigma_m,phi_m\ncod,phcr,0.3,0.5,0.2,0\n")}
	require.NoError(t, run(t.Context(), model, stocks, scenarios, false, out))
	table, err := os.ReadFile(filepath.Join(out, "statistics.csv"))
	require.NoError(t, err)
	assert.True(t, strings.HasPrefix(string(table), "population,rule,sigma_p,phi_p,sigma_m,phi_m,TRCZ,PBCC,"))
	assert.Contains(t, string(table), "\ncod,phcr,0.3,0.5,0.2,0,")

	err = run(t.Context(), model, "", scenarios, false, out)
	assert.ErrorIs(t, err, codend.ErrInput)
	assert.ErrorContains(t, err, `line 2, column "population"`)
}
