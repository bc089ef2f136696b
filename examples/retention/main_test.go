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
	fits := func(files ...string) string {
		require.NoError(t, run(t.Context(), files))
		b, err := os.ReadFile(filepath.Join(*out, "fits.csv"))
		require.NoError(t, err)
		return string(b)
	}
	assert.Regexp(t, `(?s)^curve,name,value,se\nlogistic,L50,(29|30)\..*\nclogit,p_value,`, fits())
	assert.FileExists(t, filepath.Join(*out, "shares.png"))

	file := filepath.Join(t.TempDir(), "paired.csv")
	require.NoError(t, os.WriteFile(file, []byte("length,codend,control\n20,2,40\n25,11,52\n30,30,55\n35,41,44\n40,22,20\n"), 0o666))
	assert.Contains(t, fits(file), "logistic,split,0.5")

	require.NoError(t, os.WriteFile(file, []byte("length,codend,cover\n20,2,0\n25,11,0\n"), 0o666))
	assert.ErrorContains(t, run(t.Context(), []string{file}), "every fish is in one compartment")
}
