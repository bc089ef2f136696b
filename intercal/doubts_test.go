package intercal

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// peaked is a survey of one year class, with a ratio of 1.5 at every length.
func peaked(t *testing.T, stations int) Data {
	data, err := Simulation{
		Stations: stations, Lengths: []float64{20, 22, 24, 26, 28, 30, 32, 34, 36, 38, 40, 42, 44, 46, 48, 50},
		SigmaPhi: 0.2, Rho: 0.9, SigmaWN: 0.2, SigmaAR: 0.4, Seed: 1,
		Ratio:   func(float64) float64 { return 1.5 },
		Density: func(l float64) float64 { return 15 * math.Exp(-math.Pow((l-35)/8, 2)) },
	}.Simulate()
	require.NoError(t, err)
	return data
}

func TestStationsWithOneHaulThatBendTheRatioAreReported(t *testing.T) {
	data := peaked(t, 80)
	stations := data.labels(func(h Haul) string { return h.Station })
	without := func(drop func(station int, gear string) bool) Data {
		return Data{Lengths: data.Lengths, Hauls: slices.DeleteFunc(slices.Clone(data.Hauls), func(h Haul) bool {
			return drop(slices.Index(stations, h.Station), h.Gear)
		})}
	}
	lopsided := without(func(i int, gear string) bool { return i >= 20 && gear == "old" })
	bent := mustFit(t, Model{}, lopsided)
	assert.False(t, bent.Ratio[8].Covers(1.5))
	assert.True(t, bent.Warnings.Has(codend.Unreliable), "%v", bent.Warnings)

	pairs := mustFit(t, Model{PairsOnly: true}, lopsided)
	assert.True(t, pairs.Ratio[8].Covers(1.5))
	assert.True(t, pairs.Warnings.Has(codend.RowsSkipped))
	assert.Equal(t, mustFit(t, Model{}, without(func(i int, _ string) bool { return i >= 20 })).Ratio, pairs.Ratio)

	even := without(func(i int, gear string) bool { return i == 0 && gear == "old" || i == 1 && gear == "new" })
	assert.False(t, mustFit(t, Model{}, even).Warnings.Has(codend.Unreliable))
}

func TestHeavilyRaisedCountsAreReported(t *testing.T) {
	data := peaked(t, 30)
	assert.False(t, mustFit(t, Model{}, data).Warnings.Has(codend.Unreliable))
	for i, h := range data.Hauls {
		if h.Gear == "new" {
			data.Hauls[i].Effort *= 10
			for k := range h.Counts {
				h.Counts[k] *= 10
			}
		}
	}
	warnings := mustFit(t, Model{}, data).Warnings.String()
	assert.Contains(t, warnings, "new: its counts look raised")
	assert.NotContains(t, warnings, "old:")
}

func TestReadCSVWarnsOfEmptyHaulsThatWereLeftOut(t *testing.T) {
	const pair = "species,station,gear,length,count,effort\ncod,1,a,20,3,1\ncod,1,b,21,2,1\n"
	for rows, want := range map[string]bool{
		"":                                  false,
		"cod,2,a,20,4,1\n":                  true,  // the file lists catches only
		"cod,2,a,20,4,1\ncod,2,a,21,0,1\n":  false, // it lists zeros, so b did not fish
		"ling,1,a,20,4,1\ncod,1,a,21,0,1\n": true,  // b did fish there
	} {
		data, err := ReadCSV(strings.NewReader(pair + rows))
		require.NoError(t, err)
		assert.Equal(t, want, data.Warnings.Has(codend.SuspectData), "%q", rows)
	}
}
