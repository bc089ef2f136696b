package vec

import (
	"math"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/vec/twins"
	"github.com/stretchr/testify/assert"
)

func TestHarvestKernelsMatchTheirTwins(t *testing.T) {
	twins.Agree(t, RowTimes, rowTimesGo, 1e-15, twins.Normal)
	twins.Agree(t, HarvestBound, harvestBoundGo, 0, twins.Normal)
	twins.Agree(t, HarvestNewton, harvestNewtonGo, 1e-12, twins.Positive)
	twins.Agree(t, HarvestRecruits, harvestRecruitsGo, 1e-15, twins.Positive)
	twins.Agree(t, HarvestNoise, harvestNoiseGo, 1e-14, twins.Normal)
	twins.Agree(t, HarvestCount, harvestCountGo, 1e-15, twins.Normal)

	type curve func(value, slope, f *Row, polynomial []Row)
	within := func(k func(value, slope, f *Row, polynomial []Row, reach float64)) curve {
		return func(value, slope, f *Row, polynomial []Row) { k(value, slope, f, polynomial, 1.2) }
	}
	twins.Agree(t, within(HarvestCurve), within(harvestCurveGo), 1e-13, twins.Positive)

	product := func(k func([]Row, [][3]float64, []Row)) func(*[6]Row, [][3]float64, []Row) {
		return func(dst *[6]Row, m [][3]float64, x []Row) { k(dst[:], m, x[:len(x)/2]) }
	}
	twins.Agree(t, product(RowProduct), product(rowProductGo), 1e-14, twins.Normal)

	survivors := func(k func([]Row, []Row, [][][2]float64, *Row, float64)) func(*[5]Row, [][2]float64, *Row) {
		return func(numbers *[5]Row, terms [][2]float64, f *Row) {
			if third := len(terms) / 3; third > 0 {
				k(numbers[1:], numbers[:], [][][2]float64{terms[:third], terms[third:]}, f, 1.2)
			}
		}
	}
	twins.Agree(t, survivors(HarvestSurvivors), survivors(harvestSurvivorsGo), 1e-14, twins.Positive)
}

func TestHarvestCurveSlopeMatchesFiniteDifferences(t *testing.T) {
	const step = 1e-6
	rng, polynomial := random.Stream(1, 0), make([]Row, 9)
	var f, above, below, high, low, slope Row
	for i := range f {
		f[i] = 3 * rng.Float64()
		above[i], below[i] = f[i]+step, f[i]-step
		for k := range polynomial {
			polynomial[k][i] = rng.NormFloat64()
		}
	}
	HarvestCurve(&high, &slope, &above, polynomial, 3)
	HarvestCurve(&low, &slope, &below, polynomial, 3)
	HarvestCurve(new(Row), &slope, &f, polynomial, 3)
	for i := range f {
		assert.InDelta(t, (high[i]-low[i])/(2*step), slope[i], 1e-7)
	}
}

func TestNormalPairsAreBoxAndMullers(t *testing.T) {
	for _, pairs := range []func(a, b *Row){NormalPairs, normalPairsGo} {
		var a, b Row
		for i := range a {
			a[i], b[i] = math.Exp(-0.001-0.4*float64(i)), 2*float64(i)/(Replicates-1)-1
		}
		x, y := a, b
		pairs(&x, &y)
		for i := range a {
			sin, cos := math.Sincos(math.Pi * b[i])
			r := math.Sqrt(-2 * math.Log(a[i]))
			assert.InDeltaSlice(t, []float64{r * cos, r * sin}, []float64{x[i], y[i]}, 1e-13)
		}
	}
}
