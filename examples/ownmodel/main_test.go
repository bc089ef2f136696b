package main

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheTwoEnginesAgree(t *testing.T) {
	*out = t.TempDir()
	require.NoError(t, run(t.Context()))
	cell := func(file string, row, column int) float64 {
		f, err := os.Open(filepath.Join(*out, file))
		require.NoError(t, err)
		defer f.Close()
		records, err := csv.NewReader(f).ReadAll()
		require.NoError(t, err)
		x, err := strconv.ParseFloat(records[row][column], 64)
		require.NoError(t, err)
		return x
	}
	for i, truth := range []float64{3, -0.8, 0.6} {
		estimate, se := cell("parameters.csv", i+1, 1), cell("parameters.csv", i+1, 2)
		assert.InDelta(t, truth, estimate, 3*se)
		assert.InDelta(t, estimate, cell("posterior.csv", i+1, 1), 0.6*se)
		assert.InEpsilon(t, se, cell("posterior.csv", i+1, 2), 0.2)
	}
}
