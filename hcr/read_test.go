package hcr_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/hcr"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	lifeFile = "population,max_age,m,linf,k,weight_a,weight_b,age50,maturity_slope,steepness\n" +
		"Sébaste,20,0.2,60,0.15,0.00001,3,7.5,1.2,0.65\nsild,8,0.5,30,0.4,0.00001,3,3,2,0.8\n"
	ageFile = "population,age,weight,maturity,m,selectivity,steepness,plus_group\n" +
		"Sébaste,1,0.1,0,0.4,0.2,0.7,yes\nSébaste,2,0.5,0.4,0.3,0.7,0.7,yes\nSébaste,3,1.5,1,0.2,1,0.7,yes\n"
	scenarioHead = "population,rule,sigma_p,phi_p,sigma_m,phi_m"
	scenarioFile = scenarioHead + "\nA,phcr,0.3,0.9,0.2,-0.5\nC,none,0,0,0,0\n"
)

func readStocks(text string, opts ...codend.CSVOptions) ([]hcr.Stock, error) {
	return hcr.ReadStocksCSV(strings.NewReader(text), opts...)
}

func readScenarios(text string, opts ...codend.CSVOptions) (hcr.Study, error) {
	return hcr.ReadScenariosCSV(strings.NewReader(text), nil, opts...)
}

func TestReadStocks(t *testing.T) {
	stocks, err := readStocks(lifeFile)
	require.NoError(t, err)
	want := hcr.LifeHistory{Name: "sild", MaxAge: 8, M: 0.5, Linf: 30, K: 0.4, WeightA: 1e-5, WeightB: 3, Age50: 3, MaturitySlope: 2, Steepness: 0.8}
	assert.Equal(t, stockOf(t, want), stocks[1])

	lines := strings.SplitAfter(ageFile, "\n")
	stocks, err = readStocks(lines[0] + lines[3] + lines[1] + lines[2])
	require.NoError(t, err)
	assert.Equal(t, []hcr.Stock{{Name: "Sébaste", Weight: []float64{0.1, 0.5, 1.5}, Maturity: []float64{0, 0.4, 1},
		Mortality: []float64{0.4, 0.3, 0.2}, Selectivity: []float64{0.2, 0.7, 1}, Steepness: 0.7, PlusGroup: true}}, stocks)

	stocks, err = readStocks("Bestand,max_age\ncod,20\ncod,20\n", codend.CSVOptions{Columns: map[string]string{"population": "Bestand"}})
	require.NoError(t, err)
	require.Len(t, stocks, 1)
	assert.Equal(t, points(t, stockOf(t, hcr.FromMaxAge(20))), points(t, stocks[0]))
	warnings := runStudy(t, hcr.Model{Replicates: 2}, hcr.PaperStudy(stocks...)).Warnings.String()
	assert.Equal(t, 1, strings.Count(warnings, "steepness is taken as 0.7"))
	assert.Equal(t, 1, strings.Count(warnings, "repeat an earlier one"))
}

func TestReadScenarios(t *testing.T) {
	study, err := readScenarios(scenarioHead + ",lambda,upper,critical_f,f_over_fmsy,lag,max_tac_change (%),years,sigma_i\n" +
		"b,PHCR,0.3,0.9,0.2,0,0.8,1,0,,2,15,30,0.1\nC,constant,0,0,0,0,,,,0.75,,,,\n")
	require.NoError(t, err)
	assert.Equal(t, []hcr.Scenario{
		{Stock: stockB, Rule: hcr.PHCR{Lambda: 0.8, Lower: 0.4, Upper: 1}, Process: hcr.Noise{Sigma: 0.3, Phi: 0.9},
			Measurement: hcr.Noise{Sigma: 0.2}, Implementation: hcr.Noise{Sigma: 0.1}, Lag: 2, MaxTACChange: 0.15, Years: 30},
		{Stock: stockC, Rule: hcr.ConstantF{F: 0.75, OfFMSY: true}},
	}, study.Scenarios)
	assert.Contains(t, study.Warnings.String(), `"b" on line 2 differs only in case`)

	// A table of results describes its own scenarios.
	m := hcr.Model{Replicates: 10}
	table := runStudy(t, m, study).StatisticsTable()
	var saved bytes.Buffer
	require.NoError(t, table.WriteCSV(&saved))
	again, err := hcr.ReadScenariosCSV(&saved, nil)
	require.NoError(t, err)
	assert.Equal(t, table, runStudy(t, m, again).StatisticsTable())
}

func TestSettingsThatAreNotUsedAreNamed(t *testing.T) {
	for heading, meant := range map[string]string{"lags": "lag", "Assessment bias": "bias", "lamda": "lambda", "lambad": "lambda",
		"max_tac": "max_tac_change", "sigma_r": "sigma_i", "run": "", "Remarks": "", "lambda": "", "PBHC": ""} {
		study, err := readScenarios(scenarioHead + "," + heading + "\nA,phcr,0.3,0,0,0,1\nA,none,0,0,0,0,1\n")
		require.NoError(t, err)
		if meant == "" {
			assert.Empty(t, study.Warnings, heading)
		} else {
			assert.Contains(t, study.Warnings.String(), `meant as "`+meant+`"`)
		}
	}
	stocks, err := readStocks("population,max_age,steepness,plus\ncod,12,0.9,yes\n")
	require.NoError(t, err)
	assert.Contains(t, stocks[0].Warnings.String(), `"plus" is not read`)

	study, err := readScenarios(scenarioHead + ",lambda,f\nA,phcr,0,0,0,0,,0.1\nA,constant,0,0,0,0,0.5,0.1\n")
	require.NoError(t, err)
	assert.Contains(t, study.Warnings.String(), "f: a phcr rule has no such setting, so 0.1 on line 2")
	assert.Contains(t, study.Warnings.String(), "lambda: a constant rule has no such setting, so 0.5 on line 3")
}

// asSaved returns a clean file as spreadsheets and R might save it.
func asSaved(t *testing.T, clean string) []string {
	head, body, _ := strings.Cut(clean, "\n")
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, ",", "\t"))
	require.NoError(t, err)
	nordic, err := charmap.Windows1252.NewEncoder().String(strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(clean))
	require.NoError(t, err)
	return []string{utf16, nordic, "\ufeff" + clean, "sep=;\n" + strings.ReplaceAll(clean, ",", ";"),
		"Input for 2027\n\n" + strings.ReplaceAll(clean, "\n", ",,\r"),
		strings.ToUpper(head) + "\n" + strings.ReplaceAll(body, ",", " , "),
		strings.NewReplacer("linf", "Linf (cm)", "weight,", "Weight (kg),").Replace(clean)}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	for _, clean := range []string{lifeFile, ageFile} {
		want, err := readStocks(clean)
		require.NoError(t, err)
		for i, text := range asSaved(t, clean) {
			got, err := readStocks(text)
			assert.NoError(t, err, "form %d", i)
			assert.Equal(t, want, got, "form %d", i)
		}
	}
	want, err := readScenarios(scenarioFile)
	require.NoError(t, err)
	for i, text := range asSaved(t, scenarioFile) {
		got, err := readScenarios(text)
		assert.NoError(t, err, "form %d", i)
		assert.Equal(t, want, got, "form %d", i)
	}
}

func TestBadFiles(t *testing.T) {
	life := func(from, to string) error { return second(readStocks(strings.Replace(lifeFile, from, to, 1))) }
	age := func(from, to string) error { return second(readStocks(strings.Replace(ageFile, from, to, 1))) }
	scenario := func(columns, row string) error { return second(readScenarios(scenarioHead + columns + "\n" + row)) }
	for want, err := range map[string]error{
		`line 2, column "steepness": got 0.2, want a steepness`: life("0.65", "0.2"),
		`line 3, column "m": got an empty cell`:                 life("8,0.5", "8,"),
		`line 3, column "max_age": got 8.5`:                     life("8,0.5", "8.5,0.5"),
		`no column "age50"`:                                     life("age50", "a50"),
		`"Sébaste" is also on line 2`:                           life("sild", "Sébaste"),
		`line 3: stock "sild" has no MSY`:                       life("0.5,30,0.4,0.00001,3,3,2,0.8", "1.2,30,2,0.00001,3,0.5,4,0.95"),
		`no row for age 3`:                                      age(",3,", ",4,"),
		`has age 2 on line 3 too`:                               age(",3,", ",2,"),
		`line 2, column "age": got 0`:                           age(",1,0.1", ",0,0.1"),
		`line 3, column "steepness": it differs from line 2`:    age("0.7,0.7", "0.7,0.8"),
		`line 3, column "plus_group": it differs`:               age("yes", "no"),
		`got "maybe", want yes or no`:                           age("yes", "maybe"),
		`got "D", want the name of a stock: A, B, C`:            scenario("", "D,phcr,0,0,0,0"),
		`got "hockey", want phcr`:                               scenario("", "A,hockey,0,0,0,0"),
		`line 2, column "phi_m": got 1, want an autocorr`:       scenario("", "A,phcr,0,0,0.2,1"),
		`column "sigma_p": got "NA"`:                            scenario("", "A,phcr,NA,0,0,0"),
		`needs a value in just one`:                             scenario("", "A,constant,0,0,0,0"),
		`column "lambda": got -9`:                               scenario(",lambda", "A,phcr,0,0,0,0,-9"),
		`above the lower one, 0.9`:                              scenario(",lower", "A,phcr,0,0,0,0,0.9"),
		`above the limit of 10000`:                              scenario("", strings.Repeat("A,phcr,0,0,0,0\n", 10001)),
	} {
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, want)
	}
	assert.ErrorIs(t, second(hcr.ReadStocksCSV(nil)), codend.ErrInput)
	assert.ErrorIs(t, second(hcr.ReadScenariosCSV(nil, nil)), codend.ErrInput)
}

// simulatesOrRefuses requires a scenario to end in numbers or in an input error.
func simulatesOrRefuses(t *testing.T, s hcr.Scenario) {
	r, err := hcr.Model{Replicates: 2}.Run(t.Context(), s)
	if err != nil {
		require.ErrorIs(t, err, codend.ErrInput)
		return
	}
	require.Equal(t, r.Replicates, r.AC50.N)
	require.GreaterOrEqual(t, r.AC50.Value, 0.0)
}

func FuzzReadStocksCSV(f *testing.F) {
	for _, seed := range []string{lifeFile, ageFile, "population;max_age;steepness\ncod;20;1\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		stocks, err := readStocks(text)
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
			return
		}
		simulatesOrRefuses(t, noisy(stocks[0]))
	})
}

func FuzzReadScenariosCSV(f *testing.F) {
	f.Add(scenarioFile)
	f.Add(scenarioHead + ",f,lag,max_f,bias,depletion\nC,constant,1,0,2,0.5,9,3,50,4,0.01\n")
	f.Fuzz(func(t *testing.T, text string) {
		study, err := readScenarios(text)
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
			return
		}
		simulatesOrRefuses(t, study.Scenarios[0])
	})
}
