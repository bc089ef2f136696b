package bycatch

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// BenchmarkFullModel fits the full model by ML with the power estimated, AIC and standard errors included.
func BenchmarkFullModel(b *testing.B) {
	data := referenceData(b, "simulated")
	b.ReportAllocs()
	for b.Loop() {
		_, err := Model{}.Fit(b.Context(), data)
		require.NoError(b, err)
	}
}

// BenchmarkFullModelTenfold is BenchmarkFullModel on ten times the tows, all at distinct positions.
func BenchmarkFullModelTenfold(b *testing.B) {
	data, err := Simulation{Stations: 239, Scatter: 1.5, VesselSD: 0.3}.Simulate()
	require.NoError(b, err)
	data.Tows = data.Tows[:8570]
	b.ReportAllocs()
	for b.Loop() {
		_, err := Model{}.Fit(b.Context(), data)
		require.NoError(b, err)
	}
}

// BenchmarkWorkflow estimates the power, fits nine models, and cross-validates each in ten folds.
func BenchmarkWorkflow(b *testing.B) { benchmarkWorkflow(b, 1) }

// BenchmarkWorkflowTenfold has each tow ten times.
func BenchmarkWorkflowTenfold(b *testing.B) { benchmarkWorkflow(b, 10) }

func benchmarkWorkflow(b *testing.B, copies int) {
	data, folds := referenceData(b, "simulated"), referenceFolds(b, "simulated")
	data.Tows = slices.Repeat(data.Tows, copies)
	b.ReportAllocs()
	for b.Loop() {
		comparison, err := Selection{StationFolds: folds}.Run(b.Context(), data)
		require.NoError(b, err)
		require.Empty(b, comparison.Warnings)
	}
}

// BenchmarkObserver fits the full model to simulated tows of 100 vessels in ten years, all at distinct positions.
func BenchmarkObserver(b *testing.B) {
	for _, tows := range []int{12_500, 25_000, 50_000, 100_000} {
		b.Run(fmt.Sprint(tows), func(b *testing.B) {
			data, err := Simulation{Stations: tows/120 + 1, Scatter: 2, YearEffects: make([]float64, 10), Vessels: 100, VesselSD: 0.3}.Simulate()
			require.NoError(b, err)
			data.Tows = data.Tows[:tows]
			b.ReportAllocs()
			for b.Loop() {
				_, err := Model{}.Fit(b.Context(), data)
				require.NoError(b, err)
			}
		})
	}
}
