package sizespectra

import (
	"errors"
	"io"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// The files are made up.
const (
	lengthFile = "year,species,length,width,count,a,b\n2011,Sébaste,10,1,4.5,0.01,3\n2011,Sébaste,11,1,2,0.01,3\n2011,sild,12.5,0.5,1,0.006,3.1\n"
	binFile    = "wmin,wmax,count\n1,2.5,40\n2.5,4,20\n"
	massFile   = "mass\n1.5\n2\n2\n9\n"
	weightFile = "species,a,b\n126436,0.01,3\n126417,0.006,3.1\n"
	cpueFile   = `Survey,Year,Quarter,Area,AphiaID,Species,LngtClass,CPUE_number_per_hour
S,2011,1,1,126436,cod,200,6
S,2011,1,1,126436,torsk,200,6
S,2011,1,1,126417,herring,125,1.5
S,2011,1,1,999,other,100,3
S,2011,1,2,126436,cod,200,3
S,2011,1,3,126436,cod,0,0
`
	exchangeFile = `RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,HaulDur,StatRec,HaulVal,DataType
HH,1,N,V,G,007,1,2011,30,37E9,V,R
HH,1,N,V,G,-9,2,2011,20,37E9,V,C
HH,1,N,V,G,9,3,2011,15,38E9,V,S
HH,1,N,V,G,10,4,2011,-9,38E9,I,-9
HH,1,N,V,G,11,5,2011,30,39E9,V,R
RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,SpecCodeType,SpecCode,SpecVal,Sex,SubFactor,LngtCode,LngtClass,HLNoAtLngt,ValidAphiaID
HL,1,N,V,G,007,1,2011,T,164712,1,F,1.5,.,203,2,126436
HL,1,N,V,G,007,1,2011,T,164712,1,M,-9.00,1,20,3,126436
HL,1,N,V,G,,2,2011,W,126417,1,-9,2,0,125,6,
HL,1,N,V,G,9,3,2011,W,126436,1,-9,1,5,65,3,126436
HL,1,N,V,G,9,3,2011,T,126436,1,-9,1,2,10,3,-9
HL,1,N,V,G,9,3,2011,W,126436,4,-9,1,-9,-9,-9,126436
HL,1,N,V,G,10,4,2011,W,126436,1,-9,1,1,30,1,126436
HL,1,N,V,G,99,9,2011,W,126436,1,-9,1,1,30,1,126436
RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,SpecCode,LngtCode,LngtClass,CANoAtLngt
CA,1,N,V,G,007,1,2011,164712,1,20,1
`
)

// savedForms returns a file as other programs would save it.
func savedForms(t *testing.T, clean string) map[string]string {
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	require.NoError(t, err)
	windows, err := charmap.Windows1252.NewEncoder().String(clean)
	require.NoError(t, err)
	semicolons := regexp.MustCompile(`(\d)\.(\d)`).ReplaceAllString(strings.ReplaceAll(clean, ",", ";"), "$1,$2")
	header, rows, _ := strings.Cut(clean, "\n")
	return map[string]string{
		"BOM": "\ufeff" + clean, "UTF-16": utf16, "Windows-1252": windows, "CR": strings.ReplaceAll(clean, "\n", "\r"),
		"semicolons": semicolons, "sep line": "sep=;\n" + semicolons, "tabs": strings.ReplaceAll(clean, ",", "\t"),
		"quotes":        regexp.MustCompile(`[^,\n]+`).ReplaceAllString(clean, `"$0"`),
		"title":         "A survey\n# made up\n\n" + strings.ReplaceAll(clean, "\n", "\n\n"),
		"spaces":        strings.ReplaceAll(clean, ",", " , "),
		"empty columns": strings.ReplaceAll(clean, "\n", ",,\n"),
		"row numbers":   regexp.MustCompile(`(?m)^("7",)(Survey|RecordType|year|wmin|mass|species)`).ReplaceAllString(regexp.MustCompile(`(?m)^.`).ReplaceAllString(clean, `"7",$0`), `"",$2`),
		"upper case":    strings.ToUpper(header) + "\n" + rows,
		"decimal years": strings.ReplaceAll(clean, "2011", "2011.0"),
	}
}

func joined(r io.Reader, opts ...codend.CSVOptions) (Data, error) {
	survey, err := ReadDATRASCSV(r, opts...)
	if err != nil {
		return Data{}, err
	}
	table, err := ReadLengthWeightCSV(strings.NewReader(weightFile))
	if err != nil {
		return Data{}, err
	}
	return Join{LengthWeights: table}.Data(survey)
}

type reader = func(io.Reader, ...codend.CSVOptions) (Data, error)

func mustRead(t *testing.T, read reader, text string, opts ...codend.CSVOptions) Data {
	t.Helper()
	d, err := read(strings.NewReader(text), opts...)
	require.NoError(t, err, text)
	return d
}

func TestSavedForms(t *testing.T) {
	for clean, read := range map[string]reader{lengthFile: ReadCSV, binFile: ReadCSV, massFile: ReadCSV, cpueFile: joined, exchangeFile: joined} {
		want := mustRead(t, read, clean)
		for name, text := range savedForms(t, clean) {
			got := mustRead(t, read, text)
			require.Len(t, got.Warnings, len(want.Warnings), name)
			got.Warnings = want.Warnings // their line numbers differ
			require.Equal(t, want, got, name)
		}
	}
	for name, text := range savedForms(t, weightFile) {
		got, err := ReadLengthWeightCSV(strings.NewReader(text))
		require.NoError(t, err, name)
		require.Equal(t, map[string]LengthWeight{"126436": {0.01, 3}, "126417": {0.006, 3.1}}, got.Species, name)
	}
}

func TestReadCSV(t *testing.T) {
	require.Equal(t, LengthClass{2011, "", "sild", 12.5, 0.5, 1, 0.006, 3.1}, mustRead(t, ReadCSV, lengthFile).Lengths[2])
	require.Equal(t, Data{Masses: []float64{1.5, 2, 2, 9}}, mustRead(t, ReadCSV, massFile))
	require.Equal(t, []Bin{{2001, "h", "", 1500, 1500, 1}}, mustRead(t, ReadCSV, "Haul,Year,Weight (kg),length\nh,2001,1.5,50\n").Bins)
	require.Equal(t, []Bin{{Min: 2, Max: 2, Count: 3}},
		mustRead(t, ReadCSV, "vekt,antall\n2,3\n", codend.CSVOptions{Columns: map[string]string{"mass": "vekt", "count": "antall"}}).Bins)
	require.Equal(t, 0.5, mustRead(t, ReadCSV, "length (mm),width (mm),count,a,b\n125,5,1,0.01,3\n").Lengths[0].Width)
	require.True(t, mustRead(t, ReadCSV, massFile+"NA\n", codend.CSVOptions{SkipMissing: true}).Warnings.Has(codend.RowsSkipped))

	for want, text := range map[string]string{
		"exactly repeat":      binFile + "1,2.5,40\n",
		"far beyond":          lengthFile + "2011,sild,350,1,1,0.006,3\n",
		"tonnes":              "length,width,count,a,b\n900,10,1,0.01,3\n",
		"differ only in case": lengthFile + "2011,Sild,13,0.5,1,0.006,3.1\n",
	} {
		require.Contains(t, mustRead(t, ReadCSV, text).Warnings.String(), want)
	}
	for want, text := range map[string]string{
		`line 4, column "wmax": the bin is reversed`:         binFile + "8,4,1\n",
		`line 6, column "mass": got 0, want a positive mass`: massFile + "0\n",
		`line 5, column "width": the class is reversed`:      lengthFile + "2011,x,10,-1,1,0.01,3\n",
		`line 5, column "count": got "-9"`:                   lengthFile + "2011,x,10,1,-9,0.01,3\n",
		"row of totals":                                      lengthFile + "Total,,,,7.5,,\n",
		`no column "width"`:                                  "length,count,a,b\n1,1,1,1\n",
		`no column "wmax"`:                                   "wmin,count\n1,1\n",
		`no column "mass"; the columns found are "x"`:        "x\n1\n",
		"give its unit in the header too":                    "length (mm),width,count,a,b\n125,5,1,0.01,3\n",
		"length-weight table":                                cpueFile,
		"DATRAS download":                                    exchangeFile,
	} {
		_, err := ReadCSV(strings.NewReader(text))
		refused(t, err, want)
	}
}

func TestReadLengthWeightCSV(t *testing.T) {
	table, err := ReadLengthWeightCSV(strings.NewReader("Species,AphiaID,a,b\ncod,126436.0,0.01,3\n"))
	require.NoError(t, err)
	require.Equal(t, LengthWeights{Species: map[string]LengthWeight{"126436": {0.01, 3}}}, table)
	_, err = ReadLengthWeightCSV(strings.NewReader(weightFile + "126436,0.02,3\n"))
	refused(t, err, "on line 2")
}

func checkClasses(t *testing.T, d Data, want ...LengthClass) {
	t.Helper()
	require.Len(t, d.Lengths, len(want))
	for i, c := range d.Lengths {
		nearRel(t, want[i].Count, c.Count, 1e-14, c)
		require.Equal(t, want[i], LengthClass{Haul: c.Haul, Species: c.Species, Length: c.Length, Width: c.Width, Count: want[i].Count})
	}
}

func TestExchange(t *testing.T) {
	d := mustRead(t, joined, exchangeFile)
	// Three rectangles, of which one has two hauls and one caught nothing.
	checkClasses(t, d,
		LengthClass{Haul: "2011:1:N:V:G:-9:2", Species: "126417", Length: 12.5, Width: 0.5, Count: 12.0 / 6},
		LengthClass{Haul: "2011:1:N:V:G:007:1", Species: "126436", Length: 20, Width: 1, Count: 12.0 / 6},
		LengthClass{Haul: "2011:1:N:V:G:9:3", Species: "126436", Length: 65, Width: 5, Count: 12.0 / 3})
	for _, want := range []string{"1 with HaulVal I", "1 with SpecVal 4", "1 with a haul that is left out", "1 with no HH row", "TSN 126436", "1 rows in finer"} {
		require.Contains(t, d.Warnings.String(), want)
	}
	renamed := strings.NewReplacer("RecordType", "RecordHeader", "Ship", "Platform", "StNo", "StationName", "HaulNo", "HaulNumber",
		"HaulDur", "HaulDuration", "StatRec", "StatisticalRectangle", "SpecCode", "SpeciesCode", "SpecVal", "SpeciesValidity", "SubFactor", "SubsamplingFactor",
		"LngtCode", "LengthCode", "LngtClass", "LengthClass", "HLNoAtLngt", "NumberAtLength", "CANoAtLngt", "NumberAtLength").Replace(exchangeFile)
	require.Equal(t, d, mustRead(t, joined, renamed))

	twice := mustRead(t, joined, strings.Replace(exchangeFile, "HL,1,N,V,G,,2", "HL,1,N,V,G,,2,2011,W,126417,1,-9,2,0,125,6,\nHL,1,N,V,G,,2", 1))
	require.Contains(t, twice.Warnings.String(), "1 repeat an earlier row")
	near(t, 4, twice.Lengths[0].Count, 1e-14, "a repeated row is added")
	require.Contains(t, mustRead(t, joined, exchangeFile+exchangeFile).Warnings.String(), "5 repeat an earlier row", "two downloads that overlap")

	for column, change := range map[string][2]string{
		"HaulDur": {"1,2011,30", "1,2011,-9"}, "DataType": {"V,S", "V,-9"}, "LngtCode": {"1,5,65", "1,7,65"},
		"HLNoAtLngt": {"65,3", "65,-9"}, "SubFactor": {"F,1.5", "F,0"},
	} {
		text := strings.Replace(exchangeFile, change[0], change[1], 1)
		_, err := joined(strings.NewReader(text))
		refused(t, err, `column "`+column)
		require.Contains(t, mustRead(t, joined, text, codend.CSVOptions{SkipMissing: true}).Warnings.String(), "1 with no usable "+column)
	}
	for want, text := range map[string]string{
		"no HL rows":       exchangeFile[:strings.Index(exchangeFile, "\nRecordType")],
		"is also on line":  strings.Replace(exchangeFile, "G,11,5", "G,9,3", 1),
		"none of the 5":    strings.NewReplacer("V,R", "I,R", "V,C", "I,C", "V,S", "I,S").Replace(exchangeFile),
		"among HH rows":    strings.Replace(exchangeFile, "HH,1,N,V,G,11", "HL,1,N,V,G,11", 1),
		`no column "Year"`: binFile,
	} {
		_, err := joined(strings.NewReader(text))
		refused(t, err, want)
	}
}

func TestCPUE(t *testing.T) {
	d := mustRead(t, joined, cpueFile)
	checkClasses(t, d, LengthClass{Species: "126417", Length: 12.5, Width: 0.5, Count: 0.5}, LengthClass{Species: "126436", Length: 20, Width: 1, Count: 5})
	require.Contains(t, d.Warnings.String(), "1 without length-weight coefficients")
	require.Contains(t, d.Warnings.String(), "1 repeat an earlier row")

	text := cpueFile + "S,2011,3,1,126436,cod,300,1\nS,2011,1,-9,126436,cod,400,1\nS,2011,1,1,126436,cod,-9,1\nS,2012,1,1,999,other,100,3\n"
	for _, want := range []string{"S quarter 1, S quarter 3", "no area", "1 with no length", "coefficients in 2012"} {
		require.Contains(t, mustRead(t, joined, text).Warnings.String(), want)
	}
	survey, err := ReadDATRASCSV(strings.NewReader(text))
	require.NoError(t, err)
	table := LengthWeights{Species: map[string]LengthWeight{"126417": {0.006, 3}, "126436": {0.01, 3}}}
	d, err = Join{LengthWeights: table, Quarter: 1, Areas: []string{"1"}, DropRepeats: true, Widths: map[string]float64{}}.Data(survey)
	require.NoError(t, err)
	checkClasses(t, d, LengthClass{Species: "126417", Length: 12, Width: 1, Count: 1.5}, LengthClass{Species: "126436", Length: 20, Width: 1, Count: 6})

	for want, j := range map[string]Join{
		"table is empty": {}, "Width: got NaN": {LengthWeights: table, Width: math.NaN()}, "Quarter 2": {LengthWeights: table, Quarter: 2},
		`Widths["x"]`:          {LengthWeights: table, Widths: map[string]float64{"x": 0}},
		"none of the survey's": {LengthWeights: LengthWeights{Species: map[string]LengthWeight{"cod": {0.01, 3}}}},
	} {
		_, err := j.Data(survey)
		refused(t, err, want)
	}
	_, err = Join{LengthWeights: table}.Data(Survey{})
	refused(t, err, "empty")
	_, err = Join{LengthWeights: table}.Data(Survey{Hauls: []Haul{{Catch: []Catch{{PerHour: math.Inf(1)}}}}})
	refused(t, err, "Hauls[0].Catch[0].PerHour")
}

func TestCPUEPerHaul(t *testing.T) {
	d := mustRead(t, joined, `Year,Quarter,Ship,Gear,HaulNo,HaulDur,Area,SubArea,AphiaID,Sex,LngtClass,CPUE_number_per_hour
2011,1,V,G,1,30,1,37E9,126436,F,200,4
2011,1,V,G,1,30,1,37E9,126436,M,200,4
2011,1,V,G,2,30,1,37E9,126436,,0,0
2011,1,V,G,3,30,2,40E9,126436,,300,4
`)
	checkClasses(t, d, LengthClass{Haul: "2011:1:V:G:1:37E9", Species: "126436", Length: 20, Width: 1, Count: 2},
		LengthClass{Haul: "2011:1:V:G:3:40E9", Species: "126436", Length: 30, Width: 1, Count: 2})
	require.Empty(t, d.Warnings)
}

func TestCPUEPerSubarea(t *testing.T) {
	d := mustRead(t, joined, `Survey,Year,Quarter,Area,SubArea,AphiaID,Species,LngtClass,CPUE_number_per_hour
S,2011,1,1,37E9,126436,cod,200,12
S,2011,1,1,38E9,126436,cod,200,12
S,2011,1,1,39E9,126436,cod,0,0
S,2011,1,2,40E9,126436,cod,200,2
S,2011,1,2,40E9,126417,herring,125,5
`)
	// Area 1 has three rectangles, of which one caught nothing, and area 2 has one.
	checkClasses(t, d, LengthClass{Species: "126417", Length: 12.5, Width: 0.5, Count: 2.5}, LengthClass{Species: "126436", Length: 20, Width: 1, Count: (8 + 2) / 2})
	require.Empty(t, d.Warnings)
}

func TestHerringKeepsItsHalfCentimetresUnderItsTSN(t *testing.T) {
	for _, species := range []string{"161722", "TSN 161722"} {
		table := LengthWeights{Species: map[string]LengthWeight{species: {0.006, 3}}}
		d, err := Join{LengthWeights: table}.Data(Survey{Hauls: []Haul{{Catch: []Catch{{Species: species, Length: 12.5, Width: 0.5, PerHour: 1}}}}})
		require.NoError(t, err)
		checkClasses(t, d, LengthClass{Species: species, Length: 12.5, Width: 0.5, Count: 1})
	}
}

// fuzzReader requires that any file ends in a sound fit or in an error of a known kind.
func fuzzReader(f *testing.F, read reader, seeds ...string) {
	for _, s := range seeds {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, text string) {
		d, err := read(strings.NewReader(text))
		var s *Series
		if err == nil {
			s, err = Model{Cutoff: 1.2, Apportion: len(text)%2 == 0, Replicates: minReplicates, Workers: 1}.FitYears(t.Context(), d)
		}
		if err != nil {
			require.True(t, errors.Is(err, codend.ErrInput) || errors.Is(err, codend.ErrNotConverged), err)
			return
		}
		for _, fit := range s.Fits {
			if fit.B.Defined() {
				checkSound(t, fit)
			}
		}
	})
}

func FuzzReadCSV(f *testing.F)       { fuzzReader(f, ReadCSV, lengthFile, binFile, massFile) }
func FuzzReadDATRASCSV(f *testing.F) { fuzzReader(f, joined, cpueFile, exchangeFile) }

func FuzzReadLengthWeightCSV(f *testing.F) {
	f.Add(weightFile)
	f.Fuzz(func(t *testing.T, text string) {
		table, err := ReadLengthWeightCSV(strings.NewReader(text))
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
			return
		}
		require.NotEmpty(t, table.Species)
		require.NoError(t, checkRelations("Species", table.Species))
	})
}
