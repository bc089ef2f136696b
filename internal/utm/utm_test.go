package utm

import (
	"math"
	"testing"

	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
)

func TestReferenceProjections(t *testing.T) {
	worst := 0.0
	for _, r := range reference.Rows(t, "bycatch/utm.csv") {
		x, y := Project(r.Float("lon"), r.Float("lat"), int(r.Float("zone")), r.Text("hemisphere") == "S")
		worst = max(worst, math.Abs(x-r.Float("easting")), math.Abs(y-r.Float("northing")))
	}
	assert.LessOrEqual(t, worst, 1e-6)
	t.Logf("largest difference %.1e km", worst)
}

func TestReferenceMidpoints(t *testing.T) {
	for _, r := range reference.Rows(t, "bycatch/midpoints.csv") {
		lon, lat := Centre([]float64{r.Float("lon1"), r.Float("lon2")}, []float64{r.Float("lat1"), r.Float("lat2")})
		assert.InDelta(t, 0, math.Remainder(lon-r.Float("lon"), 360), 1e-9)
		assert.InDelta(t, r.Float("lat"), lat, 1e-9)
	}
}

func TestZonesAndAxes(t *testing.T) {
	for lon, zone := range map[float64]int{-180: 1, -174: 2, -67: 19, -0.1: 30, 0: 31, 179.9: 60, 180: 1, 293: 19} {
		assert.Equal(t, zone, Zone(lon), "longitude %g", lon)
	}
	x, y := Project(3, 0, 31, true)
	assert.Equal(t, [2]float64{500, 10000}, [2]float64{x, y})
	_, y = Project(3, 89.9999999, 31, false)
	assert.InDelta(t, 0.9996*10001.9657, y, 1e-3, "a quarter of the meridian")
	lon, _ := Centre([]float64{179, -177}, []float64{0, 0})
	assert.InDelta(t, -179, lon, 1e-12)
}
