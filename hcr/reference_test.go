package hcr_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/hcr"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var paperStatistics = []string{"TRCZ", "PBCC", "PRHZ", "TRHZ", "PBHC", "PBHL", "PFCM", "PFA2", "PFA5", "CV10", "AC50", "AC10"}

// cells returns a table's row by column name.
func cells(table *codend.Table, row int) map[string]float64 {
	m := map[string]float64{}
	for j, c := range table.Rows[row] {
		if x, ok := c.Float(); ok {
			m[table.Columns[j]] = x
		}
	}
	return m
}

func referenceStudy(t *testing.T) hcr.Study {
	stocks, err := hcr.ReadStocksCSV(reference.Open(t, "hcr/stocks.csv"))
	require.NoError(t, err)
	study, err := hcr.ReadScenariosCSV(reference.Open(t, "hcr/scenarios.csv"), stocks)
	require.NoError(t, err)
	require.Empty(t, study.Warnings)
	return study
}

func runKey(r reference.Row) string {
	return fmt.Sprint(r.Text("population"), r.Text("rule"), r.Float("sigma_p"), r.Float("phi_p"), r.Float("sigma_m"), r.Float("phi_m"))
}

func TestReferencePoints(t *testing.T) {
	read, err := hcr.ReadStocksCSV(reference.Open(t, "hcr/stocks.csv"))
	require.NoError(t, err)
	worst := 0.0
	for _, stocks := range [][]hcr.Stock{read, hcr.PaperStocks()} {
		table, err := hcr.ReferenceTable(stocks...)
		require.NoError(t, err)
		for i, want := range reference.Rows(t, "hcr/reference-points.csv") {
			for _, column := range []string{"spr0", "spr_msy", "rps_max", "r_max", "fmsy", "f20", "generation", "ssb_msy", "msy"} {
				got := cells(table, i)[column]
				assert.InEpsilon(t, want.Float(column), got, 1e-5, "%s %s", want.Text("population"), column)
				worst = max(worst, math.Abs(got/want.Float(column)-1))
			}
		}
	}
	t.Logf("greatest relative difference %.2g", worst)
}

func TestReferenceScenariosAreThePaperStudy(t *testing.T) {
	read, paper := referenceStudy(t).Scenarios, hcr.PaperStudy().Scenarios
	require.Len(t, paper, len(read))
	for i := range read {
		assert.Equal(t, read[i].String(), paper[i].String())
	}
}

func TestReferenceStatistics(t *testing.T) {
	study, computed := referenceStudy(t), reference.Rows(t, "hcr/statistics.csv")
	places := map[string]int{}
	for i, r := range computed {
		places[runKey(r)] = i
	}
	for _, n := range []int{1000, 10000} {
		if n > 1000 && testing.Short() {
			continue
		}
		result, err := hcr.Model{Replicates: n}.RunStudy(t.Context(), study)
		require.NoError(t, err)
		table := result.StatisticsTable()
		for file, m := range map[string]float64{"hcr/statistics.csv": 10000, "hcr/published-statistics.csv": 1000} {
			worst, count := 0.0, 0
			for _, want := range reference.Rows(t, file) {
				i, ok := places[runKey(want)]
				require.True(t, ok)
				got := cells(table, i)
				for _, name := range paperStatistics {
					if math.IsNaN(want.Float(name)) {
						continue // illegible in the paper
					}
					tolerance := 0.0015 + 4.5*computed[i].Float("sd_"+name)*math.Sqrt(1/float64(n)+1/m)
					assert.InDelta(t, want.Float(name), got[name], tolerance, "%s, %d replicates: %v: %s", file, n, study.Scenarios[i], name)
					worst, count = max(worst, math.Abs(got[name]-want.Float(name))/tolerance), count+1
				}
			}
			t.Logf("%s, %d replicates: %d cells, the worst at %.2f of its tolerance", file, n, count, worst)
		}
		for i, want := range computed {
			for _, name := range []string{"PBHC", "CV10", "AC50", "AC10"} {
				sd := want.Float("sd_" + name)
				assert.InDelta(t, sd, cells(table, i)["sd_"+name], 0.001+0.1*sd*math.Sqrt(10000/float64(n)), "%v: sd of %s", study.Scenarios[i], name)
			}
		}
	}
}

func TestReferenceANOVA(t *testing.T) {
	study := referenceStudy(t)
	var result hcr.StudyResult
	for i, r := range reference.Rows(t, "hcr/statistics.csv") {
		run := &hcr.Result{Scenario: study.Scenarios[i]}
		for k, field := range []*hcr.Summary{&run.TRCZ, &run.PBCC, &run.PRHZ, &run.TRHZ, &run.PBHC, &run.PBHL,
			&run.PFCM, &run.PFA2, &run.PFA5, &run.CV10, &run.AC50, &run.AC10} {
			field.Value = r.Float(paperStatistics[k])
		}
		result.Runs = append(result.Runs, run)
	}
	anova, err := result.ANOVA()
	require.NoError(t, err)
	require.Equal(t, []string{"population", "sigma_p", "phi_p", "sigma_m", "phi_m"}, anova.Factors)
	worst := 0.0
	for i, want := range reference.Rows(t, "hcr/anova.csv") {
		for _, factor := range anova.Factors {
			got := cells(anova.PValueTable(), i)[factor]
			assert.InEpsilon(t, want.Float(factor), got, 1e-6, "%s by %s", want.Text("statistic"), factor)
			worst = max(worst, math.Abs(got/want.Float(factor)-1))
		}
	}
	t.Logf("greatest relative difference %.2g", worst)
}
