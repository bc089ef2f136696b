package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/require"
)

func TestRunWritesItsTablesAndFigures(t *testing.T) {
	*out = t.TempDir()
	*convert = filepath.Join(*out, "series.csv")
	require.NoError(t, os.WriteFile(*convert, []byte("year,length,count\n2020,30,100\n2021,31,50\n"), 0o666))
	require.NoError(t, run(t.Context(), nil))
	for name, start := range map[string]string{
		"parameters.csv": "name,estimate,se,", "ratio.csv": "length,ratio,lower,upper,se_log_ratio,", "totals.csv": "label,total,",
		"ratio.png": "\x89PNG", "station.png": "\x89PNG", "density.png": "\x89PNG",
	} {
		got, err := os.ReadFile(filepath.Join(*out, name))
		require.NoError(t, err)
		require.Equal(t, start, string(got[:len(start)]))
	}
	require.ErrorIs(t, run(t.Context(), []string{*convert}), codend.ErrInput)
}
