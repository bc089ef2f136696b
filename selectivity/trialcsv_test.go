package selectivity

import (
	"errors"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	longTrialFile = `haul,compartment,length,count,fraction
Tromsø,codend,20.5,0,0.5
Tromsø,codend,21.5,4,0.5
Tromsø,cover,20.5,7,1
Tromsø,cover,21.5,2,1
2,codend,22.5,9,0.25
2,cover,22.5,1,1
`
	wideTrialFile = `haul,length,codend,cover,codend_fraction
Tromsø,20.5,0,7,0.5
Tromsø,21.5,4,2,0.5
2,22.5,9,1,0.25
`
	longGillnetFile = "mesh,length,count\n13.5,50,8\n13.5,55,3\n15,55,6\n15,50,0\n"
	wideGillnetFile = "length,mesh 15,X13.5\n55,6,3\n50,0,8\n"
)

// asSaved returns a file in the forms that spreadsheets and R give it.
func asSaved(t *testing.T, file string) map[string]string {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(file, ",", "\t"))
	require.NoError(t, err)
	windows, err := charmap.Windows1252.NewEncoder().String(strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(file))
	require.NoError(t, err)
	header, rows, _ := strings.Cut(file, "\n")
	return map[string]string{
		"clean": file, "UTF-16 with tabs": utf16, "Windows with decimal commas": windows,
		"mark and CR":   "\ufeff" + strings.ReplaceAll(file, "\n", "\r"),
		"sep line":      "sep=|\n" + strings.ReplaceAll(file, ",", "|"),
		"title and gap": "Trial of May\n# checked\n\n" + strings.ReplaceAll(file, "\n", ",,\n,,,\n"),
		"spaces":        strings.ReplaceAll(strings.ToUpper(header)+"\n"+rows, ",", " , "),
		"further":       `"",` + header + ",vessel\n7," + strings.ReplaceAll(strings.TrimSpace(rows), "\n", ",A\n8,") + ",B\n",
	}
}

func TestReadTrialLayouts(t *testing.T) {
	want := Trial{Hauls: []Haul{
		{"Tromsø", []float64{20.5, 21.5}, map[Compartment]Catch{Codend: {[]float64{0, 4}, []float64{0.5}}, Cover: {[]float64{7, 2}, []float64{1}}}},
		{"2", []float64{22.5}, map[Compartment]Catch{Codend: {[]float64{9}, []float64{0.25}}, Cover: {[]float64{1}, []float64{1}}}},
	}}
	for _, file := range []string{
		longTrialFile, wideTrialFile,
		strings.Replace(longTrialFile, "Tromsø,codend,20.5,0,0.5\n", "", 1),
		strings.ReplaceAll(longTrialFile, "codend", "Cod-end"),
		strings.Replace(wideTrialFile, "codend,cover,", "n_codend,nCover,", 1),
		strings.Replace(wideTrialFile, "codend_fraction", "q.codend", 1),
	} {
		for form, text := range asSaved(t, file) {
			if strings.Contains(file, "q.codend") && strings.HasPrefix(form, "Windows") {
				continue // the dot would become a comma
			}
			got, err := ReadTrialCSV(strings.NewReader(text))
			require.NoError(t, err, "%s\n%s", form, text)
			assert.Equal(t, want, got, "%s\n%s", form, text)
		}
	}
	mapped := strings.NewReplacer("length", "Lengde (mm)", "codend_fraction", "andel", "codend", "sekk").Replace(wideTrialFile)
	got, err := ReadTrialCSV(strings.NewReader(mapped), codend.CSVOptions{Columns: map[string]string{"length": "Lengde", "codend": "sekk", "codend_fraction": "andel"}})
	require.NoError(t, err)
	want.Unit = "mm"
	assert.Equal(t, want, got)
}

func TestReadTrialWarnings(t *testing.T) {
	for cause, file := range map[string]string{
		"exactly repeat":                 longTrialFile + "2,cover,22.5,1,1\n",
		"same haul, compartment and":     longTrialFile + "2,cover,22.5,3,1\n",
		"read as one compartment":        longTrialFile + "2,Cover,23.5,3,1\n",
		"350 lies far beyond":            longTrialFile + "2,cover,350,3,1\n",
		"fraction of the nearest length": longTrialFile + "Tromsø,codend,23.5,3,1\nTromsø,cover,24.5,3,1\n",
		`["raising factor"] look like`:   strings.Replace(longTrialFile, "fraction", "raising factor", 1),
		`["fraction"] look like`:         strings.Replace(wideTrialFile, "codend_fraction", "fraction", 1),
	} {
		got, err := ReadTrialCSV(strings.NewReader(file))
		require.NoError(t, err, cause)
		require.Len(t, got.Warnings, 1, cause)
		assert.Contains(t, got.Warnings[0].Message, cause)
	}
	// Two samples of one class: 9 of 36 fish, and 3 of 4.
	got, err := ReadTrialCSV(strings.NewReader(longTrialFile + "2,codend,22.5,3,0.75\n"))
	require.NoError(t, err)
	assert.Equal(t, Catch{[]float64{12}, []float64{0.3}}, got.Hauls[1].Catch[Codend])
}

func TestReadTrialErrors(t *testing.T) {
	for cause, file := range map[string]string{
		`line 8, column "fraction": got 0, want a fraction in (0, 1]`: longTrialFile + "2,cover,23,1,0\n",
		`line 5, column "codend_fraction": got 2, want a fraction`:    wideTrialFile + "2,23,1,1,2\n",
		`line 8, column "compartment": unknown compartment "deck"`:    longTrialFile + "2,deck,23,1,1\n",
		`line 5, column "cover": got an empty cell`:                   wideTrialFile + "2,23,1,,1\n",
		`line 8, column "count": got -1`:                              longTrialFile + "2,cover,23,-1,1\n",
		"row of totals":                                               wideTrialFile + "Total,,13,10,\n",
		`got the compartments ["codend" "control" "cover"]`:           longTrialFile + "2,control,23,1,1\n",
		"every fish is in one compartment":                            "compartment,length,count\ncodend,20,1\n",
		`the columns found are ["length" "test" "control"]`:           "length,test,control\n20,1,1\n",
		`"cover1" "grid2" "codend"]`:                                  "length,cover1,grid2,codend\n20,1,1,1\n",
		"cover3: unknown compartment":                                 "length,cover1,cover2,cover3,codend\n20,1,1,1,1\n",
		"fractions for this compartment but no counts":                "length,cover,codend_fraction\n20,1,1\n",
		`no column "haul"`:                                            "set,length,codend,cover\n1,20,1,2\n2,20,1,2\n",
		`no column "compartment" or "count"`:                          "haul,length\n1,20\n",
		"the file is empty":                                           "",
	} {
		_, err := ReadTrialCSV(strings.NewReader(file))
		assertRefused(t, err, cause)
	}
}

func TestReadGillnetLayouts(t *testing.T) {
	want := GillnetTrial{Meshes: []float64{13.5, 15}, Lengths: []float64{50, 55}, Counts: [][]float64{{8, 3}, {0, 6}}}
	for _, file := range []string{longGillnetFile, wideGillnetFile, strings.TrimSuffix(longGillnetFile, "15,50,0\n"), "length,13.5 cm,15 cm\n50,8,0\n55,3,6\n"} {
		for form, text := range asSaved(t, file) {
			got, err := ReadGillnetCSV(strings.NewReader(text))
			require.NoError(t, err, "%s\n%s", form, text)
			assert.Equal(t, want, got, "%s\n%s", form, text)
		}
	}
	got, err := ReadGillnetCSV(strings.NewReader(longGillnetFile + "15,55,1\n"))
	require.NoError(t, err)
	assert.Equal(t, 7.0, got.Counts[1][1])
	assert.True(t, got.Warnings.Has(codend.SuspectData))
	for cause, file := range map[string]string{
		`line 6, column "mesh"`: longGillnetFile + "0,50,1\n", `no column "mesh"`: "length,count\n1,2\n",
		"each mesh size once": "length,15,15.0\n1,2,3\n", "all in one unit": "length,15 cm,160 mm\n1,2,3\n", "meshes: got 1": "length,15\n1,2\n2,3\n",
	} {
		_, err := ReadGillnetCSV(strings.NewReader(file))
		assertRefused(t, err, cause)
	}
}

func requireKnownError(t *testing.T, err error) {
	t.Helper()
	require.True(t, err == nil || errors.Is(err, codend.ErrInput) || errors.Is(err, codend.ErrNotConverged), "%v", err)
}

func FuzzReadTrialCSV(f *testing.F) {
	for _, seed := range []string{longTrialFile, wideTrialFile, "length;cover1;cover2;codend\n20;3;4;1\n30;1;2;5\n40;0;1;9\n", "length,codend,control\n1,0,4\n2,3,5\n3,5,5\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, file string) {
		trial, err := ReadTrialCSV(strings.NewReader(file))
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
			return
		}
		design, err := trial.Design()
		require.NoError(t, err)
		fit, err := map[Design]trawlModel{CoveredDesign: Covered{}, PairedDesign: Paired{}, DoubleGridDesign: DoubleGrid{}}[design].Fit(t.Context(), trial)
		if requireKnownError(t, err); err == nil {
			require.NoError(t, unexplainedNaN(fit))
		}
	})
}

func FuzzReadGillnetCSV(f *testing.F) {
	f.Add(longGillnetFile)
	f.Add(wideGillnetFile)
	f.Add("length,10,12\n20,9,1\n22,6,5\n24,2,8\n")
	f.Fuzz(func(t *testing.T, file string) {
		trial, err := ReadGillnetCSV(strings.NewReader(file))
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
			return
		}
		fit, err := Gillnet{}.Fit(t.Context(), trial)
		if requireKnownError(t, err); err == nil {
			require.True(t, fit.Mode.Value > 0 && fit.SD.Value > 0 && fit.Deviance >= 0, "%v", fit)
		}
	})
}

func TestGearReadersWarnOfColumnsThatMatter(t *testing.T) {
	for _, c := range []struct{ heading, first, second, want string }{
		{"sf_codend", "0.5", "0.5", "look like sampling fractions"},
		{"codend_ratio", "0.5", "0.5", "look like sampling fractions"},
		{"prop", "0.5", "0.5", "look like sampling fractions"},
		{"Gear", "T90", "diamond", `"T90" and "diamond", share one curve`},
		{"gear_depth", "120", "130", ""},
		{"mesh size (mm)", "120", "130", `"120" and "130", share one curve`},
		{"species", "cod", "cod", ""},
		{"species", "", "", ""},
		{"duration", "30", "45", ""},
	} {
		trial, err := ReadTrialCSV(strings.NewReader("haul,length,codend,cover," + c.heading + "\n1,20,1,9," + c.first + "\n2,21,4,5," + c.second + "\n"))
		require.NoError(t, err)
		if c.want == "" {
			assert.Empty(t, trial.Warnings, c.heading)
		} else {
			assert.Contains(t, trial.Warnings.String(), c.want, c.heading)
		}
	}
	nets, err := ReadGillnetCSV(strings.NewReader("species,mesh,length,count\nperch,50,20,3\nroach,60,22,4\n"))
	require.NoError(t, err)
	assert.Contains(t, nets.Warnings.String(), "share one curve")
}
