package bycatch

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	referenceSets = []string{"simulated", "northsea", "sfbay"}
	modelNames    = []string{"st+year", "st", "space+month+year", "space+month", "space+year", "space", "month+year", "month", "year"}
)

func referenceData(t testing.TB, name string) Data {
	data, err := ReadCSV(reference.Open(t, "bycatch/"+name+".csv"))
	require.NoError(t, err)
	return data
}

func referenceFolds(t testing.TB, name string) map[string]int {
	folds := map[string]int{}
	for _, r := range reference.Rows(t, "bycatch/"+name+"/folds.csv") {
		folds[r.Text("station")] = int(r.Float("fold"))
	}
	return folds
}

// modelOf returns the model and settings of a row of results.
func modelOf(r reference.Row) Model {
	m := Model{Terms: Candidates()[slices.Index(modelNames, r.Text("model"))], REML: r.Text("method") == "REML"}
	if r.Text("p_mode") == "fixed" {
		m.Power = r.Float("p")
	}
	return m
}

// A gauge compares values with mgcv's, and logs the largest difference of each kind.
type gauge struct {
	t     *testing.T
	label string
	worst map[string]float64
}

func newGauge(t *testing.T) *gauge {
	g := &gauge{t: t, worst: map[string]float64{}}
	t.Cleanup(func() {
		for _, kind := range slices.Sorted(maps.Keys(g.worst)) {
			t.Logf("largest difference in %s: %.1e", kind, g.worst[kind])
		}
	})
	return g
}

func (g *gauge) absolute(kind string, want, got, tolerance float64) {
	g.t.Helper()
	if g.worst[kind] = max(g.worst[kind], math.Abs(got-want)); !(math.Abs(got-want) <= tolerance) {
		g.t.Errorf("%s: %s is %.10g, want %.10g", g.label, kind, got, want)
	}
}

func (g *gauge) relative(kind string, want, got float64) {
	g.t.Helper()
	g.absolute(kind+" (ratio)", 1, got/want, 1e-3)
}

func (g *gauge) summary(r reference.Row, f *Fit) {
	g.t.Helper()
	g.absolute("score", r.Float("score"), f.Score, 1e-5)
	g.absolute("edf", r.Float("edf"), f.EDF, 5e-3)
	g.absolute("AIC", r.Float("aic"), f.AIC, 1e-2)
	g.absolute("power", r.Float("p"), f.Power.Value, 1e-4)
	g.absolute("deviance explained", r.Float("deviance_explained"), f.DevianceExplained, 1e-4)
	g.relative("scale", r.Float("scale"), f.Scale.Value)
	g.relative("deviance", r.Float("deviance"), f.Deviance)
	if sd := r.Float("vessel_sd"); math.IsNaN(sd) {
		assert.False(g.t, f.VesselSD.Defined())
	} else {
		g.relative("vessel sd", sd, f.VesselSD.Value)
	}
}

func (g *gauge) logRates(rows []reference.Row, setting string, got []codend.Estimate) {
	require.Len(g.t, got, len(rows))
	for i, r := range rows {
		g.absolute("log rate", r.Float("eta_"+setting), got[i].Value, 5e-4)
		g.relative("se of log rate", r.Float("se_"+setting), got[i].SE)
	}
}

func (g *gauge) effects(rows []reference.Row, column string, f *Fit) {
	effects := map[string]codend.Estimate{"intercept" + f.Years[0].Name: f.Intercept}
	for term, list := range map[string][]codend.Parameter{"year": f.Years[1:], "vessel": f.Vessels} {
		for _, p := range list {
			effects[term+p.Name] = p.Estimate
		}
	}
	require.Len(g.t, effects, len(rows))
	for _, r := range rows {
		e := effects[r.Text("term")+r.Text("level")]
		g.absolute("effect", r.Float("estimate"), e.Value, 5e-4)
		g.relative(column+" of effect", r.Float(column), e.SE)
	}
}

func TestReferenceModels(t *testing.T) {
	g := newGauge(t)
	for _, name := range referenceSets {
		data, rows := referenceData(t, name), reference.Rows(t, "bycatch/"+name+"/models.csv")
		require.Len(t, rows, 36)
		for _, r := range rows {
			if testing.Short() && r.Text("model") != "st+year" {
				continue
			}
			g.label = fmt.Sprint(name, " ", r.Text("model"), " ", r.Text("method"), " ", r.Text("p_mode"))
			fit, err := modelOf(r).Fit(t.Context(), data)
			require.NoError(t, err, g.label)
			assert.Equal(t, r.Text("model"), fit.Name)
			assert.Empty(t, fit.Warnings, g.label)
			g.summary(r, fit)
			if r.Text("model") == "st+year" {
				g.fullModel(name, r, data, fit)
			}
		}
	}
}

func (g *gauge) fullModel(name string, r reference.Row, data Data, fit *Fit) {
	t, folder, setting := g.t, "bycatch/"+name+"/", r.Text("method")+"_"+r.Text("p_mode")
	g.absolute("log smoothing", r.Float("log_sp_space"), fit.Smooths[0].LogSmoothing[0], 5e-3)
	g.absolute("log smoothing", r.Float("log_sp_month"), fit.Smooths[0].LogSmoothing[1], 5e-3)
	g.logRates(reference.Rows(t, folder+"fitted.csv"), setting, fit.LogRate)

	grid := reference.Rows(t, folder+"grid.csv")
	tows := make([]Tow, len(grid))
	for i, r := range grid {
		tows[i] = Tow{Month: r.Float("month"), Easting: r.Float("easting"), Northing: r.Float("northing")}
	}
	prediction, err := fit.Predict(t.Context(), tows)
	require.NoError(t, err)
	g.logRates(grid, setting, prediction.LogRate)

	effects := reference.Where(reference.Where(reference.Rows(t, folder+"effects.csv"), "method", r.Text("method")), "p_mode", r.Text("p_mode"))
	g.effects(effects, "se", fit)
	m := modelOf(r)
	m.Unconditional = true
	fit, err = m.Fit(t.Context(), data)
	require.NoError(t, err)
	g.effects(effects, "se_corrected", fit)
}

func TestReferenceVariants(t *testing.T) {
	g, data := newGauge(t), referenceData(t, "simulated")
	var knots []Position
	for _, tow := range data.Tows {
		knots = append(knots, tow.position())
	}
	terms := map[string]SpaceTime{"k12x8": {Basis: 12, MonthKnots: 8}, "knots_first_120_rows": {KnotsAt: knots[:120]}, "knots_first_25_rows": {KnotsAt: knots[:25]}}
	for _, r := range reference.Rows(t, "bycatch/simulated/variants.csv") {
		m := modelOf(r)
		g.label, m.Terms[0] = r.Text("variant"), terms[r.Text("variant")]
		fit, err := m.Fit(t.Context(), data)
		require.NoError(t, err)
		g.summary(r, fit)
	}
}

func TestReferenceCountsReachTheBetterOptima(t *testing.T) {
	g, data := newGauge(t), referenceData(t, "counts")
	for _, r := range reference.Rows(t, "bycatch/counts/optima.csv") {
		g.label = fmt.Sprint(r.Text("model"), " ", r.Text("p_mode"))
		fit, err := modelOf(r).Fit(t.Context(), data)
		require.NoError(t, err)
		assert.True(t, fit.Warnings.Has(codend.SeveralModes), g.label)
		assert.Equal(t, r.Text("p_mode") == "estimated", fit.Warnings.Has(codend.AtBound), g.label)
		if r.Text("start") == "default" && r.Text("p_mode") == "fixed" {
			assert.Less(t, fit.Score, r.Float("score")-300, g.label)
		} else {
			g.summary(r, fit)
		}
	}
}

func TestReferenceCrossValidation(t *testing.T) {
	if testing.Short() {
		t.Skip("300 fits")
	}
	g := newGauge(t)
	for _, name := range referenceSets {
		folder := "bycatch/" + name + "/"
		comparison, err := Selection{StationFolds: referenceFolds(t, name)}.Run(t.Context(), referenceData(t, name))
		require.NoError(t, err)
		require.Len(t, comparison.Models, 9)
		fixed := reference.Where(reference.Where(reference.Rows(t, folder+"models.csv"), "method", "ML"), "p_mode", "fixed")
		for _, c := range comparison.Models {
			g.label = name + " " + c.Fit.Name
			g.summary(reference.Where(fixed, "model", c.Fit.Name)[0], c.Fit)
			mean := reference.Where(reference.Rows(t, folder+"cv.csv"), "model", c.Fit.Name)[0]
			g.relative("MAPE", mean.Float("mape"), c.MAPE)
			for k, r := range reference.Where(reference.Rows(t, folder+"cv_folds.csv"), "model", c.Fit.Name) {
				fold := c.Folds[k]
				assert.Equal(t, [2]float64{r.Float("fold"), r.Float("n")}, [2]float64{float64(fold.Number), float64(fold.Tows)})
				g.absolute("fold's score", r.Float("score"), fold.Score, 1e-5)
				g.relative("fold's MAPE", r.Float("mape"), fold.MAPE)
				if name != "sfbay" {
					g.relative("fold's MAPE without vessels", r.Float("mape_no_vessel"), fold.MAPENoVessel)
				}
			}
		}
	}
}

func TestReferenceSurveysFromLongitudeAndLatitude(t *testing.T) {
	for name, zone := range map[string]Zone{"northsea": {Number: 31}, "sfbay": {Number: 10}} {
		want := referenceData(t, name)
		got, err := ReadCSV(reference.Open(t, "bycatch/"+name+".csv"), codend.CSVOptions{Columns: map[string]string{"lon": "lon"}})
		require.NoError(t, err)
		assert.Equal(t, [2]Zone{zone, zone}, [2]Zone{want.Zone, got.Zone})
		for i, tow := range got.Tows {
			require.InDelta(t, 0, math.Hypot(tow.Easting-want.Tows[i].Easting, tow.Northing-want.Tows[i].Northing), 1e-4, "the file has four decimals")
		}
	}
}
