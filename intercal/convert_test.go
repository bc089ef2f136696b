package intercal

import (
	"math"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
)

func TestConversionMatchesDrawsOfTheCurve(t *testing.T) {
	fit := mustFit(t, Model{}, simulated(t, 60, 5))
	series, err := ReadSeriesCSV(strings.NewReader("year,length,count\n2021,50,30\n2020,21,100\n2020,25,50\n2021,22,80\n2021,99,0\n"))
	require.NoError(t, err)
	c, err := fit.Convert("old", series)
	require.NoError(t, err)
	require.Equal(t, "new", c.To)
	assert.InEpsilon(t, 100*fit.Ratio[1].Upper, c.Catches[0].AtLength[0].Upper, 1e-12)

	mean := make([]float64, len(fit.Ratio))
	for k, r := range fit.Ratio {
		mean[k] = math.Log(r.Value)
	}
	curves, ok := distmv.NewNormal(mean, fit.LogRatioCovariance, random.Stream(1, 0))
	require.True(t, ok)
	var first, second []float64
	for range 20000 {
		x := curves.Rand(nil)
		first, second = append(first, 100*math.Exp(x[1])+50*math.Exp(x[5])), append(second, 80*math.Exp(x[2])+30*math.Exp(x[30]))
	}
	assert.InEpsilon(t, stat.Mean(first, nil), c.Catches[0].Total.Value, 0.01)
	assert.InEpsilon(t, stat.StdDev(first, nil), c.Catches[0].Total.SE, 0.02)
	assert.InEpsilon(t, stat.Covariance(first, second, nil), c.TotalCovariance.At(0, 1), 0.04)

	back, err := fit.Convert("new", Series{Catches: []Catch{{Lengths: []float64{21}, Counts: []float64{c.Catches[0].AtLength[0].Value}}}})
	require.NoError(t, err)
	assert.InDelta(t, 100, back.Catches[0].Total.Value, 1e-10)
}

func TestConversionRefusesWhatTheFitDoesNotCover(t *testing.T) {
	fit := mustFit(t, Model{}, simulated(t, 10, 5))
	for want, c := range map[string]Catch{
		"got fish of 60 cm":    {Lengths: []float64{60}, Counts: []float64{1}},
		"got fish of 30.5 cm":  {Lengths: []float64{30.5}, Counts: []float64{1}},
		"Counts[0]: got -1":    {Lengths: []float64{30}, Counts: []float64{-1}},
		"Lengths[0]: got NaN":  {Lengths: []float64{math.NaN()}, Counts: []float64{0}},
		"0 counts for 1 lengt": {Lengths: []float64{30}},
	} {
		_, err := fit.Convert("old", Series{Catches: []Catch{c}})
		assert.ErrorIs(t, err, codend.ErrInput)
		assert.ErrorContains(t, err, want)
	}
	_, err := fit.Convert("other", Series{})
	assert.ErrorContains(t, err, `want the gear "new" or "old"`)
}
