package sizespectra

import (
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/require"
)

// textbook is the log-likelihood as Edwards et al. write it, for b other than -1.
func textbook(f *Fit, b float64) (sum float64) {
	s := b + 1
	z := (math.Pow(f.XMax, s) - math.Pow(f.XMin, s)) / s
	for k := range f.bins {
		switch {
		case f.Method == MLEmid:
			sum += k.count * math.Log(math.Pow((k.lo+k.hi)/2, b)/z)
		case k.lo == k.hi:
			sum += k.count * math.Log(math.Pow(k.lo, b)/z)
		default:
			sum += k.count * math.Log((math.Pow(k.hi, s)-math.Pow(k.lo, s))/s/z)
		}
	}
	return sum
}

func TestFitsMaximiseTheTextbookLikelihood(t *testing.T) {
	survey := mustSimulate(t, Simulation{Fish: 2000, Width: 2})
	masses := Data{Masses: draws(PLB{B: -2, XMin: 1, XMax: 1000}, 10, 1)}
	steep := mustSimulate(t, Simulation{Fish: 2000, Spectrum: PLB{B: -7, XMin: 5, XMax: 100}})
	mixed := Data{Bins: []Bin{{Min: 1, Max: 30, Count: 5}, {Min: 2, Max: 2, Count: 2.5}, {Min: 3, Max: 4, Count: 1}}}
	for _, c := range []struct {
		Model
		Data
		method Method
	}{
		{Model{}, masses, MLE}, {Model{XMin: 1, XMax: 1000}, masses, MLE},
		{Model{}, doubling(1, 9, 0, 70), MLEbin}, {Model{Method: MLEmid}, doubling(40, 20, 3), MLEmid},
		{Model{Cutoff: 4}, survey, MLEbins}, {Model{Cutoff: 4, Method: MLE}, survey, MLE},
		{Model{Cutoff: 4, Apportion: true}, survey, MLEbins}, {Model{Cutoff: 4, Apportion: true, XMax: 1e5}, survey, MLEbins},
		{Model{}, steep, MLEbins}, {Model{}, mixed, MLEbins},
	} {
		f := mustFit(t, c.Model, c.Data)
		require.Equal(t, c.method, f.Method)
		at := func(b float64) float64 { return textbook(f, b) }
		nearRel(t, at(f.B.Value), f.LogLik, 1e-11, f)
		near(t, 0, derivative(at, f.B.Value)*f.B.SE, 1e-6, f)
		near(t, 1.920729410347062, f.LogLik-at(f.B.Lower), 1e-8, f)
		near(t, 1.920729410347062, f.LogLik-at(f.B.Upper), 1e-8, f)
	}
}

func TestLikelihoodDerivatives(t *testing.T) {
	samples, err := Model{}.samples(t.Context(), mustSimulate(t, Simulation{Fish: 1000, Width: 3}))
	require.NoError(t, err)
	var l likelihood
	require.NoError(t, l.gather(t.Context(), samples[0], 4))
	require.NoError(t, l.setBounds(4, 0))
	require.NotEmpty(t, l.straddlers())
	score := l.apportionedScore(l.straddlers())
	for _, s := range []float64{-9, -seriesReach / l.widest, -0.55, 0, 0.3, 4} {
		near(t, derivative(func(s float64) float64 { return l.at(s).value }, s), l.at(s).slope, 1e-5, s)
		near(t, derivative(func(s float64) float64 { return l.at(s).slope }, s), l.at(s).bend, 1e-5, s)
		_, slope := score(s)
		near(t, derivative(func(s float64) float64 { v, _ := score(s); return v }, s), slope, 1e-5, s)
	}
}

func TestKnownFits(t *testing.T) {
	f := mustFit(t, Model{}, doubling(40, 20, 10, 0))
	sameEstimate(t, codend.Estimate{Value: -2, Lower: -2.481570522, Upper: -1.549677566}, f.B, 1e-9)
	require.Equal(t, []float64{1, 8, 70}, []float64{f.XMin, f.XMax, f.N})
	require.Empty(t, f.Warnings)
	near(t, 6-2*f.LogLik, f.AIC, 0, "AIC")
	near(t, -1, mustFit(t, Model{}, doubling(7, 7, 7)).B.Value, 1e-12, "b = -1")
	require.Less(t, mustFit(t, Model{XMax: 16}, doubling(40, 20, 10, 0)).B.Value, -2.1)
	require.Greater(t, mustFit(t, Model{Level: 0.5}, doubling(40, 20, 10)).B.Lower, -2.2)

	// The width of the interval goes as 1/√n, on both sides of the switch to a parabola.
	base := mustFit(t, Model{}, doubling(4e5, 2e5, 1e5))
	for _, k := range []float64{1e2, 1e4, 1e5, 1e6} {
		nearRel(t, base.B.SE/math.Sqrt(k), mustFit(t, Model{}, doubling(4e5*k, 2e5*k, 1e5*k)).B.SE, 1e-5, k)
	}
	tiny := mustFit(t, Model{}, doubling(4e-9, 2e-9, 1e-9))
	near(t, -2, tiny.B.Value, 1e-10, "tiny counts")
	checkSound(t, tiny)
	near(t, -1-math.Log2(1e9), mustFit(t, Model{}, doubling(1e9, 1)).B.Value, 1e-5, "lopsided counts")
}

func TestApportioningCommonBinsIsExact(t *testing.T) {
	data := doubling(80, 40, 20, 10)
	f := mustFit(t, Model{Cutoff: 3, Apportion: true}, data)
	near(t, -2, f.B.Value, 1e-10, "b")
	near(t, 30+40.0/3, f.N, 1e-9, "n")
	near(t, 150, f.N+f.Excluded, 1e-9, "all fish are accounted for")
	near(t, f.N, f.Rectangles()[2].AtLeast, 1e-9, "rectangles")
	require.Equal(t, 3.0, f.XMin)
	require.False(t, mustFit(t, Model{Cutoff: 3}, data).Warnings.Has(codend.Unreliable))
	near(t, -2, mustFit(t, Model{Cutoff: 7, Apportion: true}, data).B.Value, 1e-10, "one whole bin")
}

func TestWarnings(t *testing.T) {
	wide := mustSimulate(t, Simulation{Fish: 3000, Width: 5})
	oneHaul := mustSimulate(t, Simulation{Fish: 300, Hauls: 1})
	rates := doubling(40, 20, 10)
	rates.Rates = true
	for want, f := range map[string]*Fit{
		"not whole fish":          mustFit(t, Model{}, doubling(40.5, 20, 10)),
		"depends on their unit":   mustFit(t, Model{}, rates),
		"set Apportion":           mustFit(t, Model{Cutoff: 4}, wide),
		"ignore the width":        mustFit(t, Model{Method: MLEmid}, doubling(40, 20, 10)),
		"none is set":             mustFit(t, Model{}, oneHaul),
		"too few different hauls": mustFit(t, Model{Cutoff: 4}, oneHaul),
		"degrees of freedom":      mustFit(t, Model{Cutoff: 4}, mustSimulate(t, Simulation{Fish: 300, Hauls: 3})),
		"rests on 3 fish":         mustFit(t, Model{}, Data{Masses: []float64{1, 2, 9}}),
		"the data start at 1 g":   mustFit(t, Model{Cutoff: 0.5, Apportion: true}, doubling(40, 20, 10)),
		"cannot be apportioned":   mustFit(t, Model{Cutoff: 1, Apportion: true}, wide),
		"only for comparison":     mustFit(t, Model{Method: LCD}, doubling(40, 20, 10)),
		"through two points":      mustFit(t, Model{Method: LT}, doubling(40, 20)),
		"from the reader":         mustFit(t, Model{}, Data{Masses: []float64{1, 2}, Warnings: codend.Warnings{{Message: "from the reader"}}}),
		"too few occupied bins":   mustFit(t, Model{}, Data{Bins: []Bin{{Haul: "a", Min: 1, Max: 2, Count: 9}, {Haul: "b", Min: 2, Max: 4, Count: 3}}}),
	} {
		require.Contains(t, f.String(), want)
	}
	require.Empty(t, mustFit(t, Model{Cutoff: 4, Apportion: true}, wide).Warnings)
}

func TestHaulIntervalIgnoresTheUnitOfCounts(t *testing.T) {
	data := mustSimulate(t, Simulation{Fish: 2000, Hauls: 40, Correlation: 0.1})
	m := Model{Cutoff: 4, Apportion: true, Replicates: 50}
	whole := mustFit(t, m, data)
	for i := range data.Lengths {
		data.Lengths[i].Count /= 24
	}
	scaled := mustFit(t, m, data)
	sameEstimate(t, whole.B, scaled.B, 1e-10)
	require.Equal(t, []int{40, 50}, []int{scaled.Hauls, scaled.Replicates})
	require.Greater(t, scaled.Profile.SE, 4*whole.Profile.SE)
	require.False(t, scaled.Warnings.Has(codend.Unreliable))
	m.IgnoreHauls = true
	require.Equal(t, scaled.Profile, mustFit(t, m, data).B)
}

func TestYearsAndMethodsFailAlone(t *testing.T) {
	var data Data
	for year, counts := range map[int][]float64{2001: {40, 20, 10}, 2002: {9}, 2003: {64, 16, 4}, 2004: {0}, 2005: {64, 8, 1}} {
		for _, b := range doubling(counts...).Bins {
			b.Year = year
			data.Bins = append(data.Bins, b)
		}
	}
	s, err := Model{}.FitYears(t.Context(), data)
	require.NoError(t, err)
	require.Len(t, s.ExponentTable().Rows, 5)
	require.False(t, s.Year(2002).B.Defined())
	require.Nil(t, s.Year(1999))
	require.Contains(t, s.String(), "MLEbin in 2002: no estimate: there is a single occupied bin")
	require.Contains(t, s.String(), "MLEbin in 2004: no estimate: there are no fish")
	require.Equal(t, 3, s.Trend.Years)
	near(t, -0.5, s.Trend.Slope.Value, 1e-9, "slope")
	near(t, -2.5, s.Trend.At(2002).Value, 1e-9, "line")

	_, err = Model{}.Fit(t.Context(), data)
	refused(t, err, "use FitYears")
	_, err = Model{Cutoff: 100}.FitYears(t.Context(), data)
	refused(t, err, "none of the 5 years")
	_, err = Model{Cutoff: 100}.Compare(t.Context(), data)
	refused(t, err, "above every fish")

	c, err := Model{}.Compare(t.Context(), Data{Masses: []float64{4.1, 4.5, 5, 6, 7}})
	require.NoError(t, err)
	for _, s := range c.Series {
		require.Equal(t, s.Method != LBbiom && s.Method != LBNbiom, s.Fits[0].B.Defined(), s.Method)
	}
	require.Contains(t, c.String(), "LBbiom: no estimate")
}

func TestTrendBand(t *testing.T) {
	// By hand: slope 0.5, residuals -0.5, 1, -0.5, so the residual variance is 1.5 on one degree of freedom.
	var fits []*Fit
	for i, b := range []float64{1, 3, 2} {
		fits = append(fits, &Fit{Year: i + 1, B: codend.Estimate{Value: b, SE: 0.1}})
	}
	trend := fitTrend(fits, 0.95)
	near(t, math.Sqrt(0.75), trend.Slope.SE, 1e-12, "SE")
	near(t, 2.0/3, trend.P, 1e-12, "p")
	near(t, 0.25, trend.R2, 1e-12, "r2")
	near(t, 2.5+12.7062047361747*math.Sqrt(1.5*(1.0/3+0.5)), trend.At(3).Upper, 1e-9, "band")
	mixed := []*Fit{{Year: 9, B: codend.Estimate{Value: 50, SE: 1e-3}}}
	for _, f := range fits {
		mixed = append(mixed, &Fit{Year: f.Year, B: f.B, Replicates: 1000})
	}
	require.Equal(t, trend, fitTrend(mixed, 0.95), "a year without hauls is left out")
	two := fitTrend(fits[:2], 0.95)
	require.True(t, math.Abs(two.Slope.Value-2) < 1e-12 && math.IsNaN(two.P) && math.IsNaN(two.Slope.Upper))
	near(t, studentT(0.95, 10_000), studentT(0.95, 10_000.001), 1e-9, "the two forms of t")
}

func TestBinning(t *testing.T) {
	masses := []float64{1.5, 2, 4, 6, 8}
	for _, c := range []struct {
		Binning
		masses []float64
		want   []Bin
	}{
		{Binning{}, masses, doubling(1, 1, 3).Bins},
		{Binning{Width: 5}, masses, []Bin{{Min: 1, Max: 6, Count: 3}, {Min: 6, Max: 11, Count: 2}}},
		{Binning{Edges: []float64{1, 2, 8}}, masses, []Bin{{Min: 1, Max: 2, Count: 1}, {Min: 2, Max: 8, Count: 4}}},
		{Binning{Width: 0.1}, []float64{0.25, 0.3, 0.39}, []Bin{{Min: 0.2, Max: 0.3, Count: 1}, {Min: 0.3, Max: 0.4, Count: 2}}},
		{Binning{Width: 1}, []float64{0.5}, []Bin{{Min: 0.5, Max: 1.5, Count: 1}}},
	} {
		got, err := c.Bin(c.masses)
		require.NoError(t, err)
		require.Equal(t, c.want, got.Bins, c.String())
	}
	require.Equal(t, []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}, roundEdges(0.1, 0.9))
}

func TestAValueOnAnEdge(t *testing.T) {
	points := []point{{1, 1}, {2, 1}, {2.5, 1}, {9, 1}}
	for individuals, want := range map[bool][]float64{true: {2, 1}, false: {1, 2}} {
		_, y, err := binnedPlot(t.Context(), Llin, points, 1, 9, individuals)
		require.NoError(t, err)
		require.Equal(t, []float64{math.Log(want[0]), math.Log(want[1]), 0}, y)
	}
}

func TestRectanglesAndBiomass(t *testing.T) {
	f := mustFit(t, Model{}, Data{Bins: []Bin{
		{Min: 1, Max: 3, Count: 8}, {Min: 1, Max: 2, Count: 4}, {Min: 2, Max: 5, Count: 1}, {Min: 2, Max: 5, Count: 1}, {Min: 3, Max: 3, Count: 1},
	}})
	require.Equal(t, []Rectangle{{3, 3, 1, 1, 3}, {2, 5, 3, 0, 11}, {1, 3, 15, 1, 15}, {1, 2, 15, 3, 15}}, f.Rectangles())
	require.Len(t, f.RectangleTable().Rows, 4)
	require.Equal(t, []BiomassBin{{1, 2, 40, 80}, {2, 4, 20, 40}}, mustFit(t, Model{}, doubling(40, 20)).Biomass())
	require.Equal(t, []BiomassBin{{1, 2, 2.5, 2.5}, {2, 4, 3, 3}}, mustFit(t, Model{}, Data{Masses: []float64{1, 1.5, 2, 4}}).Biomass())

	f = mustFit(t, Model{Cutoff: 4, Apportion: true}, mustSimulate(t, Simulation{Width: 5}))
	for _, b := range f.Biomass()[:6] {
		fitted := f.N * f.PLB().Biomass(b.Min, b.Max) / (b.Max - b.Min)
		require.True(t, b.Low < fitted && fitted < b.High, "%v should hold %g", b, fitted)
	}
}

func TestGoodnessOfFit(t *testing.T) {
	test := func(m Model, d Data) (GTest, error) { return mustFit(t, m, d).GoodnessOfFit() }
	g, err := test(Model{}, doubling(32, 16, 8, 4, 2, 1))
	require.NoError(t, err)
	require.Equal(t, []int{4, 2}, []int{g.Bins, g.DF})
	near(t, 1, g.P, 1e-9, "a perfect fit")
	g, err = test(Model{}, doubling(50, 0, 50, 0, 50))
	require.NoError(t, err)
	require.Less(t, g.P, 0.01)

	var rejected [2]float64
	for i := range 400 {
		masses := draws(PLB{B: -1.8, XMin: 1, XMax: 256}, 300, uint64(i))
		binned, err := Binning{}.Bin(masses)
		require.NoError(t, err)
		for k, d := range []Data{{Masses: masses}, binned} {
			g, err := test(Model{}, d)
			require.NoError(t, err)
			if g.P < 0.05 {
				rejected[k] += 1.0 / 400
			}
		}
	}
	near(t, 0.05, rejected[0], 0.035, "size of the test on masses")
	near(t, 0.05, rejected[1], 0.035, "size of the test on bins")

	_, err = test(Model{}, doubling(40, 20))
	refused(t, err, "needs 3 bins")
	_, err = test(Model{}, doubling(40.5, 20, 10))
	refused(t, err, "not whole fish")
	_, err = test(Model{Cutoff: 4}, mustSimulate(t, Simulation{Fish: 500}))
	refused(t, err, "overlap")
	_, err = test(Model{Method: LCD}, doubling(40, 20, 10))
	refused(t, err, "regression")
}
