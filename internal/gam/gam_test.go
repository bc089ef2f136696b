package gam

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/reference"
	"github.com/codend-go/codend/internal/spline"
	"github.com/codend-go/codend/internal/tweedie"
	"github.com/codend-go/codend/internal/vec"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// tows are test data; a factor's levels count from 0.
type tows struct {
	points       []spline.Point
	month, y     []float64
	year, vessel []int
}

func simulatedTows(n int) (d tows) {
	rng := random.Stream(2, 0)
	for i := range n {
		p, month := spline.Point{X: 50 * rng.Float64(), Y: 30 * rng.Float64()}, float64(1+rng.IntN(6)*2)
		if i%9 == 0 {
			month += rng.Float64()
		}
		d.points, d.month, d.year, d.vessel = append(d.points, p), append(d.month, month), append(d.year, rng.IntN(3)), append(d.vessel, rng.IntN(4))
		d.y = append(d.y, tweedie.Rand(rng, 4*math.Exp(math.Sin(p.X/9+month/2)+0.2*float64(d.vessel[i])), 1.4, 1.5))
	}
	return d
}

// criterion returns that of a model such as "space+month", which always has the year and any vessels.
func (d tows) criterion(t *testing.T, model string, basis, knots int, o Options) (*criterion, Covariates) {
	spec := Spec{Joint: strings.HasPrefix(model, "st"), Factors: []Factor{{Levels: slices.Max(d.year) + 1}, {slices.Max(d.vessel) + 1, slices.Max(d.vessel) > 0}}}
	x := Covariates{Time: d.month, Levels: [][]int{d.year, d.vessel}}
	if spec.Joint || strings.Contains(model, "space") {
		sites, err := spline.NewSites(t.Context(), d.points, nil, basis, 1)
		require.NoError(t, err)
		spec.Space, x.Space, err = sites.ThinPlate(t.Context(), basis, 1)
		require.NoError(t, err)
	}
	if spec.Joint || strings.Contains(model, "month") {
		spec.Season = spline.NewCyclic(knots, 12)
	}
	return newCriterion(fittingDesign(spec, x, alone()), d.y, o), x
}

var models = []string{"st", "space+month", "space", "month", "year"}

// dense forms the design matrix from its definition.
func dense(d *design, x Covariates) *mat.Dense {
	m, season := mat.NewDense(len(d.order), d.size, nil), make([]float64, d.times)
	for i, from := range d.order {
		d.seasonAt(season, x.Time[from])
		for s := -1; s < len(d.smooths); s++ {
			d.eachColumn(s, func(col, a, b int) { m.Set(i, col, d.spaceAt(x, from)[a]*season[b]-d.means[col]) })
		}
		for f, levels := range x.Levels {
			if col := d.Column(f, levels[from]); col >= 0 {
				m.Set(i, col, 1)
			}
		}
	}
	return m
}

func TestStructuredProductsMatchTheDenseMatrix(t *testing.T) {
	monthly, dated := simulatedTows(1000), simulatedTows(250)
	for i := range dated.month {
		dated.month[i] += float64(i) / 250
	}
	for i, model := range append(models, "st", "space+month", "month") {
		data := monthly
		if i >= len(models) {
			data = dated
		}
		c, x := data.criterion(t, model, 9, 5, Options{})
		assert.Equal(t, c.Season != nil && i < len(models), c.timed)
		m, n, q := dense(c.design, x), len(c.y), c.size
		var want, weighted mat.Dense
		weighted.Apply(func(i, _ int, v float64) float64 { return v * c.y[i] }, m)
		want.Mul(m.T(), &weighted)
		c.gram(c.h, c.y)
		c.h.Mirror()
		assert.InDeltaSlice(t, want.RawMatrix().Data, c.h.Data, 1e-9, model)

		rows, columns, v := make([]float64, n), make([]float64, q), mat.NewVecDense(q, c.h.Row(1))
		c.mulT(columns, c.y)
		assert.InDeltaSlice(t, c.h.Row(c.intercept), columns, 1e-9, model)
		c.mul(rows, c.h.Row(1))
		for i, got := range rows {
			require.InDelta(t, mat.Dot(m.RowView(i), v), got, 1e-9, model)
		}
		c.quadratic(rows, c.h)
		for i, got := range rows {
			require.InEpsilon(t, mat.Inner(m.RowView(i), &want, m.RowView(i)), got, 1e-10, model)
		}
		for s := range c.smooths {
			c.eachColumn(s, func(col, _, _ int) { assert.InDelta(t, 0, mat.Sum(m.ColView(col)), 1e-9, model) })
		}
	}
}

func TestFactorRefusesAPivotThatIsOnlyRounding(t *testing.T) {
	h, u := vec.Block{Data: []float64{4, 0, 2, 10}, Rows: 2, Cols: 2, Stride: 2}, vec.NewBlock(2, 2)
	require.True(t, factorInto(u, h))
	assert.Equal(t, []float64{2, 1, 0, 3}, u.Data)
	h.Data[3] = 1 + 1e-15
	assert.False(t, factorInto(u, h))
}

func TestDerivativesMeetFiniteDifferences(t *testing.T) {
	data := simulatedTows(200)
	for _, model := range models {
		for _, o := range []Options{{}, {REML: true}, {Power: 1.2}} {
			t.Run(fmt.Sprintf("%s REML=%v p=%g", model, o.REML, o.Power), func(t *testing.T) {
				c, _ := data.criterion(t, model, 7, 4, o)
				at := []float64{0.5, -1, 2}[:c.smoothing]
				if c.freePower {
					at = append(at, 1.55)
				}
				at = append(at, -0.3)
				n := len(at)
				all := func(dst, x []float64) { // the gradient, then the score
					require.NoError(t, c.evaluate(t.Context(), x))
					dst[copy(dst, c.gradient)] = c.score
				}
				want, exact, quick := mat.NewDense(n+1, n, nil), mat.NewSymDense(n, nil), mat.NewSymDense(n, nil)
				fd.Jacobian(want, all, at, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-4})
				require.NoError(t, c.evaluate(t.Context(), at))
				assert.True(t, floats.EqualApprox(want.RawRowView(n), c.gradient, 2e-6), "gradient %v, want %v", c.gradient, want.RawRowView(n))
				c.quickHessian(quick)
				require.NoError(t, c.exactHessian(t.Context(), exact))
				assert.True(t, mat.EqualApprox(want.Slice(0, n, 0, n), exact, 2e-6), "Hessian\n%v, want\n%v", mat.Formatted(exact), mat.Formatted(want))
				for i := range n {
					assert.InDelta(t, exact.At(i, i), quick.At(i, i), 0.2+0.05*math.Abs(exact.At(i, i)), "the quick Hessian")
				}
			})
		}
	}
}

func TestSearchGradientMeetsFiniteDifferences(t *testing.T) {
	c, _ := simulatedTows(200).criterion(t, "st", 7, 4, Options{})
	s := newSearcher(t.Context(), c, nil)
	_, err := s.start(t.Context(), nil)
	require.NoError(t, err)
	x, got := []float64{0.05, 4, 1, powerStretch * 1.3, 0.2}, make([]float64, 5)
	want := fd.Gradient(nil, func(x []float64) float64 { return s.problem.Func(got, x) }, x, &fd.Settings{Formula: fd.Central, Step: 1e-4})
	s.problem.Func(got, x)
	assert.True(t, floats.EqualApprox(want, got, 1e-5), "got %v, want %v", got, want)
}

func referenceTows(t *testing.T, name string) (d tows) {
	years, vessels := map[string]int{}, map[string]int{}
	level := func(seen map[string]int, label string) int {
		if _, ok := seen[label]; !ok {
			seen[label] = len(seen)
		}
		return seen[label]
	}
	for _, r := range reference.Rows(t, "bycatch/"+name+".csv") {
		vessel := ""
		if name != "sfbay" {
			vessel = r.Text("vessel")
		}
		d.points, d.month, d.y = append(d.points, spline.Point{X: r.Float("easting"), Y: r.Float("northing")}), append(d.month, r.Float("month")), append(d.y, r.Float("cpue"))
		d.year, d.vessel = append(d.year, level(years, r.Text("year"))), append(d.vessel, level(vessels, vessel))
	}
	return d
}

func TestReferenceCheckpoints(t *testing.T) {
	for _, name := range []string{"simulated", "northsea", "sfbay"} {
		data := referenceTows(t, name)
		for _, r := range reference.Rows(t, "bycatch/"+name+"/checkpoints.csv") {
			basis, knots := 30, 10
			if r.Text("model") == "st+year" {
				basis, knots = 25, 5
			}
			c, _ := data.criterion(t, r.Text("model"), basis, knots, Options{REML: r.Text("method") == "REML"})
			p, logUnit := r.Float("p"), math.Log(c.unit)
			at := append([]float64{r.Float("log_sp_space"), r.Float("log_sp_month"), r.Float("log_sp_vessel")}[:c.smoothing], 0, math.Log(r.Float("scale")))
			floats.AddConst(-(2-p)*logUnit, at)
			at[c.smoothing] = p
			require.NoError(t, c.evaluate(t.Context(), at))
			g := c.gradient
			got := map[string]float64{
				"coefficients": float64(c.size), "unpenalised": float64(c.size - c.penalised),
				"deviance": 2 * (misfit(c.a, c.b, p) + c.sample.Saturated(p)) * math.Pow(c.unit, 2-p),
				"penalty":  2 * (c.value - misfit(c.a, c.b, p)) * math.Pow(c.unit, 2-p),
				"eta_row1": c.eta[slices.Index(c.order, 0)] + logUnit, "score": c.score + float64(c.sample.Positive)*logUnit,
				"d_p": g[c.smoothing] + logUnit*(floats.Sum(g)-g[c.smoothing]), "d_log_scale": g[c.shaping],
			}
			for j, column := range []string{"d_space", "d_month", "d_vessel"}[:c.smoothing] {
				got[column] = g[j]
			}
			for column, v := range got {
				assert.InDelta(t, r.Float(column), v, 1e-6, "%s %s %s %s", name, r.Text("model"), r.Text("method"), column)
			}
		}
	}
}

func TestDrawsHaveTheFitsCovariance(t *testing.T) {
	data := simulatedTows(200)
	c, x := data.criterion(t, "st", 7, 5, Options{})
	f, err := New(t.Context(), c.Spec, x, data.y, Options{})
	require.NoError(t, err)
	maps, err := f.Maps(t.Context(), data.points[:2], 12, 1)
	require.NoError(t, err)
	// The contrast of place 0 in month 3 with place 1 in month 9.
	rows := Covariates{Space: x.Space.Sub(0, 0, 2, 7), Time: []float64{3, 9}, Levels: [][]int{{0, 0}, {-1, -1}}}
	m := dense(newDesign(f.layout, rows, alone()), rows)
	var contrast mat.VecDense
	contrast.SubVec(m.RowView(0), m.RowView(1))
	want := math.Sqrt(mat.Inner(&contrast, mat.NewDense(f.size, f.size, f.covariance.Data), &contrast))

	draws, one, rng := make([]float64, 10000), maps.NewMap(), random.Stream(1, 1)
	for i := range draws {
		maps.Draw(one, rng)
		draws[i] = one.Row(2)[0] - one.Row(8)[1]
	}
	assert.InEpsilon(t, want, stat.StdDev(draws, nil), 0.025)
	assert.InDelta(t, floats.Dot(contrast.RawVector().Data, f.beta), stat.Mean(draws, nil), 0.04*want)
}
