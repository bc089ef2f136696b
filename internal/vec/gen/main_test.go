package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	for _, dir := range []string{"..", "cases"} {
		files, err := generate(dir)
		require.NoError(t, err)
		require.NotEmpty(t, files)
		for name, want := range files {
			got, err := os.ReadFile(name)
			require.NoError(t, err)
			require.True(t, strings.ReplaceAll(string(got), "\r\n", "\n") == want, "%s is stale: run go generate ./internal/vec/...", name)
		}
	}
}

func TestWhatLanesCannotDoIsRefused(t *testing.T) {
	for body, want := range map[string]string{
		"s += x[i]; x[i] = s":       "changes s",
		"x[0] = s":                  "all lanes to one place",
		"x[2*i] = s":                "the lane index here",
		"if x[i] > 0 { continue }":  "this statement",
		"for range each(4) { s++ }": "one lane loop within another",
	} {
		dir := t.TempDir()
		text := "package vec\nfunc each(n int) int { return n }\n//vec:kernel F\nfunc fGo(x []float64, s float64) { for i := range each(len(x)) { x[i] = 1; " + body + " } }"
		require.NoError(t, os.WriteFile(filepath.Join(dir, "f.go"), []byte(text), 0o666))
		_, err := generate(dir)
		require.ErrorContains(t, err, want)
	}
}
