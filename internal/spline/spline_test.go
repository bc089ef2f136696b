package spline

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/codend-go/codend/internal/vec"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func scattered(n int) []Point {
	points, rng := make([]Point, n), random.Stream(1, n)
	for i := range points {
		points[i] = Point{600 + 60*rng.Float64(), 4500 + 40*rng.Float64()}
	}
	return points
}

func lattice(side int) (points []Point) {
	for i := range side * side {
		points = append(points, Point{float64(i % side), float64(i / side)})
	}
	return points
}

func TestEigenpairsMatchLAPACK(t *testing.T) {
	const k = 20
	for name, points := range map[string][]Point{"few": scattered(21), "many": scattered(259), "tied": lattice(7), "many tied": lattice(13), "most tied": lattice(20)} {
		s, err := NewSites(t.Context(), points, nil, k, 2)
		require.NoError(t, err)
		n := len(points)
		e := mat.NewSymDense(n, nil)
		for i := range n {
			for j := range i {
				r := math.Hypot(s.x[i]-s.x[j], s.y[i]-s.y[j])
				e.SetSym(i, j, r*r*math.Log(r)/(8*math.Pi))
			}
		}
		var eigen mat.EigenSym
		require.True(t, eigen.Factorize(e, false))
		want := eigen.Values(nil)
		slices.SortFunc(want, func(a, b float64) int { return cmp.Compare(math.Abs(b), math.Abs(a)) })
		assert.InEpsilonSlice(t, want[:k], s.values, 1e-9, name)
		for j, value := range s.values {
			var residual mat.VecDense
			v := mat.NewVecDense(n, s.vectors.Row(j))
			residual.MulVec(e, v)
			residual.AddScaledVec(&residual, -value, v)
			assert.Less(t, residual.Norm(2), 1e-11*math.Abs(want[0]), name)
		}
	}
}

func TestThinPlateGivesItsOwnValuesBack(t *testing.T) {
	for _, n := range []int{12, 150} {
		points := append(scattered(n), scattered(n)[:5]...)
		s, err := NewSites(t.Context(), points, nil, 12, 1)
		require.NoError(t, err)
		basis, values, err := s.ThinPlate(t.Context(), 12, 1)
		require.NoError(t, err)
		again, err := basis.Values(t.Context(), points, 2)
		require.NoError(t, err)
		assert.InDeltaSlice(t, values.Data, again.Data, 1e-7)
	}
}

func TestThinningFollowsThePoints(t *testing.T) {
	sorted, _ := Distinct(lattice(100))
	kept, _ := Distinct(thin(sorted))
	require.Len(t, kept, MaxKnots)
	var counts [5][5]float64
	for _, p := range kept {
		counts[int(p.X)/20][int(p.Y)/20]++
	}
	for _, row := range counts {
		assert.InDeltaSlice(t, []float64{80, 80, 80, 80, 80}, row[:], 20)
	}
}

// The penalty of each function is the integral of its squared second derivative, across the new year too.
func TestCyclicPenaltyIsTheBendingEnergy(t *testing.T) {
	for _, knots := range []int{4, 5, 10} {
		const steps, period = 1800, 12.0
		c, h := NewCyclic(knots, period), period/steps
		energy, rows := make([]float64, c.Size), vec.NewBlock(3, c.Size)
		for i := range steps {
			for k := range 3 {
				c.At(rows.Row(k), float64(i+k)*h)
			}
			for j := range energy {
				energy[j] += math.Pow((rows.Row(0)[j]-2*rows.Row(1)[j]+rows.Row(2)[j])/(h*h), 2) * h
			}
			require.InDelta(t, c.Constant, rows.Row(0)[c.Size-1], 1e-14)
		}
		assert.InDeltaSlice(t, c.Penalty, energy, 2e-3)
	}
}

func TestReferenceMargins(t *testing.T) {
	for _, name := range []string{"simulated", "northsea", "sfbay"} {
		tows := reference.Rows(t, "bycatch/"+name+".csv")
		var points []Point
		for _, r := range tows {
			points = append(points, Point{r.Float("easting"), r.Float("northing")})
		}
		sites, err := NewSites(t.Context(), points, nil, 25, 1)
		require.NoError(t, err)
		space, values, err := sites.ThinPlate(t.Context(), 25, 1)
		require.NoError(t, err)
		month, season := NewCyclic(5, 12), make([]float64, 4)
		month.At(season, tows[0].Float("month"))
		got := map[string]func(int) float64{
			"space_abs_row1":         func(i int) float64 { return math.Abs(vec.Dot(values.Row(0), space.Rotation.Row(i))) },
			"space_penalty_diagonal": func(i int) float64 { return space.Unrotated().Row(i)[i] },
			"month_row1":             func(i int) float64 { return vec.Dot(season, month.Rotation.Row(i)) },
			"month_penalty_row1":     func(i int) float64 { return month.Unrotated().Row(0)[i] },
		}
		for item, at := range got {
			rows := reference.Where(reference.Rows(t, "bycatch/"+name+"/basis.csv"), "item", item)
			require.NotEmpty(t, rows)
			for i, r := range rows {
				assert.InDelta(t, r.Float("value"), at(i), 1e-7*math.Abs(r.Float("value")), "%s %s %d", name, item, i+1)
			}
		}
	}
}
