package hcr_test

import (
	"runtime"
	"testing"

	"github.com/codend-go/codend/hcr"
	"github.com/stretchr/testify/require"
)

func benchmarkStudy(b *testing.B, m hcr.Model, study hcr.Study) {
	b.ReportAllocs()
	for b.Loop() {
		_, err := m.RunStudy(b.Context(), study)
		require.NoError(b, err)
	}
}

// BenchmarkPaperStudy is the paper's 72 runs of 1000 replicates, from the stocks' biology to the statistics.
func BenchmarkPaperStudy(b *testing.B) { benchmarkStudy(b, hcr.Model{}, hcr.PaperStudy()) }

// BenchmarkPaperStudyTenfold has ten times the replicates.
func BenchmarkPaperStudyTenfold(b *testing.B) {
	benchmarkStudy(b, hcr.Model{Replicates: 10_000}, hcr.PaperStudy())
}

// BenchmarkOwnRuleStudy is the same study with the PHCR written as a user would write it.
func BenchmarkOwnRuleStudy(b *testing.B) {
	study := hcr.PaperStudy()
	for i, s := range study.Scenarios {
		if s.Rule == hcr.Rule(hcr.PaperRule()) {
			study.Scenarios[i].Rule = ownPHCR
		}
	}
	benchmarkStudy(b, hcr.Model{}, study)
}

var ownPHCR = hcr.RuleFunc(func(a hcr.Assessment, ref hcr.ReferencePoints) float64 {
	if a.Status <= 0.4 {
		return 0.001
	}
	return ref.FMSY * min(1, (a.Status-0.4)/0.4)
})

// BenchmarkMillionReplicates is the oldest stock with both errors, for the statistics alone.
func BenchmarkMillionReplicates(b *testing.B) {
	benchmarkStudy(b, hcr.Model{Replicates: 1_000_000}, hcr.Study{Scenarios: hcr.PaperStudy().Scenarios[23:24]})
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/1e6, "MB-held")
}
