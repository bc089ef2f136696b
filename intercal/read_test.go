package intercal

import (
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const sample = `station,gear,length,count,effort
007,a,20,3,1.5
007,a,22,1.25,1.5
007,44E3,21,2,0.5
7,a,23,0,1
7,44E3,24,4,2
7,44E3,25,1,2
`

func TestReadCSVFillsTheGridAndKeepsLabels(t *testing.T) {
	data, err := ReadCSV(strings.NewReader(sample))
	require.NoError(t, err)
	assert.Equal(t, Data{Lengths: []float64{20, 21, 22, 23, 24, 25}, Hauls: []Haul{
		{Station: "007", Gear: "a", Effort: 1.5, Counts: []float64{3, 0, 1.25, 0, 0, 0}},
		{Station: "007", Gear: "44E3", Effort: 0.5, Counts: []float64{0, 2, 0, 0, 0, 0}},
		{Station: "7", Gear: "a", Effort: 1, Counts: make([]float64, 6)},
		{Station: "7", Gear: "44E3", Effort: 2, Counts: []float64{0, 0, 0, 0, 4, 1}},
	}}, data)
}

func TestReadCSVNamesTheRowAndTheCause(t *testing.T) {
	for row, want := range map[string]string{
		"8,a,20,-1,1":   `line 8, column "count": got -1`,
		"8,a,20,1,0":    `line 8, column "effort": got 0`,
		"8,c,20,1,1":    `line 8, column "gear": "c" is a third gear`,
		"7,a,20,1,3":    `line 8, column "effort": the haul of gear "a" at station "7" has two efforts: 3 here and 1 on line 5`,
		"8,a,22.5,1,1":  `line 8, column "length": 22.5 is off the class grid`,
		"8,a,27.3,1,1":  `line 8, column "length": 27.3 is off the class grid`,
		"8,a,900,1,1":   `line 8, column "length": lengths from 20 to 900 in steps of 1 make 881 classes`,
		"8,a,1e300,1,1": `line 8, column "length"`,
	} {
		_, err := ReadCSV(strings.NewReader(sample + row))
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, want)
	}
	for rows, want := range map[string]string{
		"1,a,20,1,1\n2,a,21,1,1":                    "the one gear",
		"1,a,20,0,1\n1,b,21,0,1":                    "no fish at all",
		"1,a,10,1,1\n1,b,10.000001,1,1\n1,b,90,1,1": "above the limit",
	} {
		_, err := ReadCSV(strings.NewReader("station,gear,length,count,effort\n" + rows))
		assert.ErrorContains(t, err, want)
	}
}

func TestReadCSVWarnsOfLikelySlips(t *testing.T) {
	for row, want := range map[string]string{
		"007,a,20,3,1.5": "exactly repeat an earlier one: 1 (line 8)",
		"007,a,20,4,1.5": "repeat a haul and length: 1",
		"8,a,350,1,1":    "350 lies far beyond",
	} {
		data, err := ReadCSV(strings.NewReader(sample + row))
		require.NoError(t, err)
		require.Len(t, data.Warnings, 1)
		assert.Contains(t, data.Warnings[0].Message, want)
	}
}

func FuzzReadCSV(f *testing.F) {
	f.Add(sample)
	f.Add("species;station;gear;Length (mm);count;effort\nx;1;a;205;1,5;2\nx;1;b;210;1;2\n")
	f.Fuzz(func(t *testing.T, text string) {
		data, err := ReadCSV(strings.NewReader(text))
		if err == nil && len(data.Lengths) > 1 {
			require.NoError(t, data.validate())
		} else if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
		}
	})
}

func FuzzReadSeriesCSV(f *testing.F) {
	f.Add("year,length,count\n2021,50,30\n2020,21,100\n")
	f.Fuzz(func(t *testing.T, text string) {
		series, err := ReadSeriesCSV(strings.NewReader(text))
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
		}
		for _, c := range series.Catches {
			require.Len(t, c.Counts, len(c.Lengths))
			require.NoError(t, catchRange.Each("Counts", c.Counts))
		}
	})
}
