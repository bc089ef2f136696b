package selectivity

import (
	"slices"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	longPocketFile = `haul,section,panel,length,count,fraction,light
Tromsø,aft,side,10.5,3,0.03,0.5
Tromsø,forward,top,10.5,0,0.004,0.5
Tromsø,codend,,10.5,2,0.25,0.5
Tromsø,codend,,20.5,9,0.25,0.5
B,aft,side,11.5,1,0.02,2e-07
B,codend,,11.5,4,1,2e-07
`
	widePocketFile = `haul,length,codend,codend_fraction,aft_side,aft_side_fraction,forward_top,forward_top_fraction,light
Tromsø,10.5,2,0.25,3,0.03,0,0.004,0.5
Tromsø,20.5,9,0.25,0,0.03,0,0.004,
B,11.5,4,1,1,0.02,NA,,2e-07
`
)

func readPockets(t *testing.T, file string, opts ...codend.CSVOptions) PocketNetTrial {
	t.Helper()
	trial, err := ReadPocketNetCSV(strings.NewReader(file), opts...)
	require.NoError(t, err, file)
	return trial
}

func TestReadPocketNetLayouts(t *testing.T) {
	want := PocketNetTrial{Sections: []string{"forward", "aft"}, Hauls: []PocketNetHaul{
		{Haul{"Tromsø", []float64{10.5, 20.5}, map[Compartment]Catch{Codend: {[]float64{2, 9}, []float64{0.25}},
			"aft.side": {[]float64{3, 0}, []float64{0.03}}, "forward.top": {[]float64{0, 0}, []float64{0.004}}}}, 0.5},
		{Haul{"B", []float64{11.5}, map[Compartment]Catch{Codend: {[]float64{4}, []float64{1}}, "aft.side": {[]float64{1}, []float64{0.02}}}}, 2e-7},
	}}
	for _, file := range []string{
		longPocketFile, widePocketFile,
		strings.NewReplacer("codend,", "Cod-end,NA", "aft,side", "Aft,SIDE").Replace(longPocketFile),
		strings.NewReplacer("aft_side_fraction", "q_aft_side", "aft_side", "Aft side", "forward_top,", "n_forward_top,").Replace(widePocketFile),
	} {
		for form, saved := range asSaved(t, file) {
			assert.Equal(t, want, readPockets(t, saved), form)
		}
	}
	renamed := strings.NewReplacer("aft_side_fraction", "andel", "aft_side", "bak_side", "light", "lys").Replace(widePocketFile)
	assert.Equal(t, want, readPockets(t, renamed, codend.CSVOptions{Columns: map[string]string{"aft_side": "bak_side", "aft_side_fraction": "andel", "light": "lys"}}))

	inMM := readPockets(t, strings.NewReplacer("length", "Length (mm)", "0.5,", "05,", "1.5,", "15,").Replace(longPocketFile))
	assert.Equal(t, want.Hauls, inMM.Hauls)
	assert.True(t, inMM.Warnings.Has(codend.Converted))
}

func TestReadPocketNetInAnyRowOrder(t *testing.T) {
	file := strings.NewReplacer("Tromsø", "1", "B", "2").Replace(longPocketFile) + "2,middle10,top,11.5,0,0.1,\n2,middle2,top,11.5,0,0.1,\n"
	lines := strings.SplitAfter(file, "\n")
	slices.Reverse(lines[1:])
	trial := readPockets(t, strings.Join(lines, ""))
	assert.Equal(t, readPockets(t, file), trial)
	assert.Equal(t, []string{"forward", "middle2", "middle10", "aft"}, trial.Sections)
}

func TestReadPocketNetRefuses(t *testing.T) {
	long := func(old, new string) string { return strings.Replace(longPocketFile, old, new, 1) }
	wide := func(old, new string) string { return strings.Replace(widePocketFile, old, new, 1) }
	for cause, file := range map[string]string{
		`line 2, column "fraction": got 1.5`:           long("0.03", "1.5"),
		`line 2, column "count": got -3`:               long(",3,", ",-3,"),
		`line 2, column "panel": unknown compartment`:  long("side", "port"),
		`section "cover" has the panel ""`:             long("codend", "cover"),
		`line 4, column "panel": got "top" for the`:    long("codend,", "codend,top"),
		`line 3, column "light": got 0.5, but haul`:    long("0.5\n", "0.6\n"),
		`no column "fraction"`:                         long("fraction", "cover"),
		`no column "section"`:                          long("section", "part"),
		`line 8: the net aft.side has the fraction`:    longPocketFile + "B,aft,side,12.5,1,0.04,\n",
		`haul "C" has fish in its nets but no codend`:  longPocketFile + "C,aft,side,12.5,1,0.04,\n",
		"every fish is in one compartment, the codend": strings.NewReplacer(",3,", ",0,", ",1,0.02", ",0,0.02").Replace(longPocketFile),
		`line 3, column "aft_side": the count is`:      wide("0.25,0,0.03", "0.25,,0.03"),
		`line 4, column "aft_side_fraction": the frac`: wide("1,0.02", "1,"),
		"aft_side_fraction: no such column":            wide("aft_side_fraction", "notes"),
		"has fractions for this compartment but no":    wide("aft_side,", "notes,"),
		"no column is named for a pocket net":          "length,codend,cover\n10,1,2\n",
		"empty":                                        "",
	} {
		_, err := ReadPocketNetCSV(strings.NewReader(file))
		assertRefused(t, err, cause)
	}
}

func TestReadPocketNetWarns(t *testing.T) {
	for cause, file := range map[string]string{
		"their counts are added":       longPocketFile + "B,codend,,11.5,4,1,2e-07\n",
		"read as one":                  longPocketFile + "B,AFT,top,11.5,4,0.1,2e-07\n",
		"lies far beyond":              longPocketFile + "B,codend,,350,1,1,2e-07\n",
		"fraction varies with length":  longPocketFile + "B,codend,,30,1,0.5,\nB,aft,side,12,1,0.02,\n",
		"look like sampling fractions": strings.ReplaceAll(widePocketFile, "forward_top", "forward_port"),
	} {
		assert.Contains(t, readPockets(t, file).Warnings.String(), cause)
	}
}

func FuzzReadPocketNetCSV(f *testing.F) {
	f.Add(longPocketFile)
	f.Add(widePocketFile)
	f.Fuzz(func(t *testing.T, file string) {
		trial, err := ReadPocketNetCSV(strings.NewReader(file))
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
			return
		}
		_, _, err = PocketNet{}.posterior(t.Context(), trial)
		require.NoError(t, err)
	})
}
