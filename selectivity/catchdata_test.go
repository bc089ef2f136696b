package selectivity

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
)

func catchRead(t *testing.T, text string) CatchabilityData {
	t.Helper()
	data, err := ReadCatchabilityCSV(strings.NewReader(text))
	require.NoError(t, err)
	return data
}

func TestCatchabilityReaderForms(t *testing.T) {
	want := &catchTable{years: []int{2010, 2011}, lengths: []float64{10.5, 11, 11.5, 12}, width: 0.5, counts: [][]float64{{3, 4, 0, 1}, {0, 2, 0, 0}}}
	for text, warning := range map[string]codend.WarningKind{
		"year,length,count\n2010,10.5,3\n2010,11,4\n2010,12,1\n2011,11,2\n":                                                 "",
		"\ufeffTokt\r\nCount; Length (cm) ;YEAR;\r\n2;11;2011,0;\r\n\r\n1;12;2010;\r\n3;10,5;2010;\r\n4;11;2010;\r\n":       "",
		"year,sex,length,count\n2010,f,10.5,3\n2010,f,11,2\n2010,m,11,2\n2010,f,12,1\n2011,f,11,2\n":                        "",
		"year\tlength (mm)\tcount\n2010\t105\t3\n2010\t110\t4\n2010\t120\t1\n2011\t110\t2\n":                                codend.Converted,
		"year,length,count\n2010,10.5,3\n2010,11,2\n2010,11,2\n2010,11.5,0\n2010,12,1\n2011,11,2\n2011,12,0\n2011,10.5,0\n": codend.SuspectData,
	} {
		data := catchRead(t, text)
		got, err := data.tabulate()
		require.NoError(t, err)
		assert.Equal(t, want, got, text)
		assert.Equal(t, warning != "", len(data.Warnings) > 0, text)
		assert.Equal(t, warning != "", data.Warnings.Has(warning), text)
	}
	assert.Contains(t, catchRead(t, "year,length,count\n1,30,1\n1,31,1\n1,32,1\n1,33,2\n1,350,1\n").Warnings.String(), "350 lies far beyond")
}

func TestCatchabilityReaderErrors(t *testing.T) {
	const good = "year,length,count\n2010,10,3\n2010,11,4\n2010,12,1\n2010,13,1\n2010,14,1\n"
	for row, want := range map[string]string{
		"2010,15,2.5":          `line 7, column "count": got 2.5, want a whole number of measured fish`,
		"2010,15,-1":           `line 7, column "count": got -1`,
		"2011,10,0\n2011,11,0": `line 7, column "count": year 2011 has no fish`,
		"2010,0,1":             `line 7, column "length": got 0`,
		"2010.5,15,1":          `line 7, column "year"`,
		"2010,10.000001,1":     "above the limit of 2000",
		"2010,14.3,1":          `line 7, column "length": 14.3 is off the class grid`,
		"2010,2900,1":          "above the limit of 2000",
		"2010,15,":             `line 7, column "count"`,
	} {
		_, err := ReadCatchabilityCSV(strings.NewReader(good + row))
		assert.ErrorIs(t, err, codend.ErrInput, row)
		assert.ErrorContains(t, err, want)
	}
}

func FuzzReadCatchabilityCSV(f *testing.F) {
	f.Add([]byte("year,length,count\n2010,10,3\n2010,11,4\n2011,12,1\n"))
	f.Add([]byte("sep=;\nYear;length (mm);count\n2010;102,5;3\n2010;107,5;0\n2010;117,5;1\n"))
	f.Fuzz(func(t *testing.T, file []byte) {
		data, err := ReadCatchabilityCSV(bytes.NewReader(file))
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
			return
		}
		table, err := data.tabulate()
		require.NoError(t, err)
		var lost float64
		for _, r := range data.Rows {
			lost += r.Count
		}
		for _, counts := range table.counts {
			for _, n := range counts {
				lost -= n
			}
		}
		require.Zero(t, lost)
	})
}

func TestCatchabilityCurvesMatchReference(t *testing.T) {
	spectrum, curve := Spectrum{0.96, 0.22, 0.61, 43677}, Curve(PeakLogistic{8.14, 0.28, 37.77, 0.58, 0.01})
	for _, row := range reference.Where(reference.Rows(t, "catchability/expected_fixed_pointwise.csv"), "data", "lingcod_2015") {
		l := row.Float("length")
		assert.InEpsilon(t, row.Float("log_spectrum"), math.Log(spectrum.LengthDensity(l, 0.002477, 3.311)), 1e-9)
		assert.InEpsilon(t, row.Float("catchability"), curve.Retention(l), 1e-9)
	}
}

func TestPeakLogistic(t *testing.T) {
	for _, l := range []float64{0, 20, 30, 45, 1e6} {
		assert.InDelta(t, Logistic{L50: 30, SR: math.Log(9) / 0.25}.Retention(l), PeakLogistic{Alpha1: 7.5, Beta1: 0.25, Gamma2: 1}.Retention(l), 1e-15)
	}
	dome := PeakLogistic{8, 0.4, 30, 0.5, 0.1}
	assert.Equal(t, 0.5, dome.Ascending(20))
	assert.Equal(t, 0.55, dome.Descending(60))
	assert.Equal(t, 0.1, dome.Retention(math.Inf(1)))
	for _, bad := range []PeakLogistic{{Gamma2: 1.1}, {Beta1: -1}, {Alpha2: math.Inf(1)}, {Beta2: math.NaN()}} {
		assert.True(t, math.IsNaN(bad.Retention(10)), bad)
	}
}

// At equilibrium, the flow of fish through a mass falls by the deaths on the way there.
func TestSpectrumBalancesGrowthAndMortality(t *testing.T) {
	s := Spectrum{R: 0.96, DeltaR: 0.22, S: 0.61, MInf: 40000}
	n := s.R - s.DeltaR
	flow := func(m float64) float64 { return math.Pow(m, n) * (1 - math.Pow(m/s.MInf, s.DeltaR)) * s.Density(m) }
	deaths := quad.Fixed(func(m float64) float64 { return s.S * math.Pow(m, n-1) * s.Density(m) }, 1000, 8000, 100, nil, 0)
	assert.InEpsilon(t, flow(1000)-flow(8000), deaths, 1e-10)

	byLength := quad.Fixed(func(l float64) float64 { return s.LengthDensity(l, 1, 3) }, 10, 20, 100, nil, 0)
	assert.InEpsilon(t, quad.Fixed(s.Density, 1000, 8000, 100, nil, 0), byLength, 1e-10)
	for _, outside := range []float64{math.Inf(-1), -1, 0, 40000, math.Inf(1)} {
		assert.Zero(t, s.Density(outside))
		assert.Zero(t, s.LengthDensity(outside, 1, 3))
	}
	assert.True(t, math.IsNaN(Spectrum{}.Density(1)))
	assert.True(t, math.IsNaN(s.LengthDensity(1, 0, 3)))
}

func catchSimulate(t testing.TB, s CatchabilitySimulation) CatchabilityData {
	t.Helper()
	data, err := s.Simulate()
	require.NoError(t, err)
	return data
}

func TestCatchabilitySimulation(t *testing.T) {
	s := CatchabilitySimulation{Years: 200, Phi: 10, Seed: 1}
	data := catchSimulate(t, s)
	table, err := data.tabulate()
	require.NoError(t, err)
	s, _, _ = s.withDefaults()
	shape := func(l float64) float64 { return s.Spectrum.LengthDensity(l, s.A, s.B) * s.Curve.Retention(l) }
	var sum float64
	for _, l := range table.lengths {
		sum += shape(l)
	}
	var z []float64
	for _, r := range data.Rows {
		if mean := s.Fish * shape(r.Length) / sum; mean > 1 {
			z = append(z, (r.Count-mean)/math.Sqrt(mean+mean*mean/10))
		}
	}
	assert.InDelta(t, 0, stat.Mean(z, nil), 0.04)
	assert.InDelta(t, 1, stat.StdDev(z, nil), 0.04)

	var file bytes.Buffer
	require.NoError(t, data.Table().WriteCSV(&file))
	again, err := catchRead(t, file.String()).tabulate()
	require.NoError(t, err)
	assert.Equal(t, table, again)

	nan := math.NaN()
	for _, bad := range []CatchabilitySimulation{
		{Phi: nan}, {Phi: -1}, {Fish: math.Inf(1)}, {Years: -1}, {Years: 1 << 30}, {Width: 1e-9}, {MinLength: 200}, {A: 1}, {MaxLength: nan},
		{MaxLength: 200}, {Spectrum: Spectrum{R: 1}}, {Curve: PeakLogistic{Gamma2: 2}}, {CurveSD: PeakLogistic{Gamma2: 1e9}}, {SpectrumSD: Spectrum{S: nan}},
	} {
		_, err := bad.Simulate()
		assert.ErrorIs(t, err, codend.ErrInput, "%+v", bad)
	}
}
