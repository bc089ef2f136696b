package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRun(t *testing.T) {
	*out, *replicates = t.TempDir(), 50
	require.NoError(t, run(t.Context(), nil))
	for name, want := range map[string]string{
		"fits.csv":      `(?s)^model,name,value,se\n1,C1,.*\n4,L50_comb,(39|40)\.`,
		"bootstrap.csv": `(?s)^name,lower,upper,.*\nL50_comb,.*\nr\[40\],0\.`,
		"retention.png": `PNG`,
	} {
		b, err := os.ReadFile(filepath.Join(*out, name))
		require.NoError(t, err)
		assert.Regexp(t, want, string(b), name)
	}
	assert.ErrorIs(t, run(t.Context(), []string{filepath.Join(*out, "absent.csv")}), os.ErrNotExist)
}
