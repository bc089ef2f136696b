package sizespectra

import (
	"math"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/reference"
	"github.com/stretchr/testify/require"
)

func readReference(t testing.TB, name string) Data {
	t.Helper()
	d, err := ReadCSV(reference.Open(t, "sizespectra/"+name))
	require.NoError(t, err)
	return d
}

func expected(r reference.Row, value string) codend.Estimate {
	return codend.Estimate{Value: r.Float(value), Lower: r.Float("lower"), Upper: r.Float("upper")}
}

func checkLikelihoodFit(t *testing.T, r reference.Row, f *Fit) {
	t.Helper()
	sameEstimate(t, expected(r, "b"), f.B, 1e-8, f.Method, f.Year)
	nearRel(t, r.Float("xmin"), f.XMin, 1e-9, "xmin")
	nearRel(t, r.Float("xmax"), f.XMax, 1e-9, "xmax")
	nearRel(t, r.Float("n"), f.N, 1e-9, "n")
}

func checkEightMethods(t *testing.T, rows []reference.Row, c *Comparison) {
	t.Helper()
	require.Len(t, c.ExponentTable().Rows, len(rows))
	for i, r := range rows {
		f := c.Series[i%8].Fits[i/8]
		require.Equal(t, r.Text("method"), string(f.Method))
		for column, got := range map[string]float64{"b": f.B.Value, "lower": f.B.Lower, "upper": f.B.Upper, "se": f.B.SE, "slope": f.Slope} {
			if f.Method == MLE || f.Method == LBmiz {
				near(t, r.Float(column), got, 1e-8, f.Method, f.Year, column)
			} else {
				nearRel(t, r.Float(column), got, 1e-9, f.Method, f.Year, column)
			}
		}
		if f.Method != MLE {
			require.EqualValues(t, r.Float("points"), f.Points)
		}
	}
}

func TestReferencePLB(t *testing.T) {
	for _, r := range reference.Rows(t, "sizespectra/plb.csv") {
		d, x := PLB{B: r.Float("b"), XMin: r.Float("xmin"), XMax: r.Float("xmax")}, r.Float("x")
		for column, got := range map[string]float64{
			"density": d.Prob(x), "cdf": d.CDF(x), "survival": d.Survival(x), "biomass": d.Biomass(d.XMin, x), "quantile": d.Quantile(r.Float("p")),
		} {
			nearRel(t, r.Float(column), got, 1e-11, d, x, column)
		}
	}
}

func TestReferenceIBTS(t *testing.T) {
	data := readReference(t, "ibts.csv")
	require.Len(t, data.Lengths, 49191)
	require.Empty(t, data.Warnings)
	series, err := Model{Cutoff: 4}.FitYears(t.Context(), data)
	require.NoError(t, err)
	require.Len(t, series.Fits, 30)
	for _, r := range reference.Rows(t, "sizespectra/mlebins.csv") {
		checkLikelihoodFit(t, r, series.Year(int(r.Float("year"))))
	}
	require.Contains(t, series.Warnings.String(), "not whole fish")

	c, err := Model{Cutoff: 4}.Compare(t.Context(), data)
	require.NoError(t, err)
	checkEightMethods(t, reference.Rows(t, "sizespectra/eight-methods.csv"), c)

	all := append(c.Series, series)
	for i, r := range reference.Rows(t, "sizespectra/trends.csv") {
		require.Equal(t, r.Text("method"), string(all[i].Method))
		tr := all[i].Trend
		for column, got := range map[string]float64{
			"slope": tr.Slope.Value, "lower": tr.Slope.Lower, "upper": tr.Slope.Upper, "p": tr.P, "r2": tr.R2, "years": float64(tr.Years),
		} {
			nearRel(t, r.Float(column), got, 1e-6, all[i].Method, column)
		}
	}

	checkRectangles(t, series.Year(1999).Rectangles())

	apportioned, err := Model{Cutoff: 4, Apportion: true}.FitYears(t.Context(), data)
	require.NoError(t, err)
	least, most := 0.0, 0.0
	for i, f := range apportioned.Fits {
		shift := f.B.Value - series.Fits[i].B.Value
		least, most = min(least, shift), max(most, shift)
	}
	near(t, -0.011, least, 0.0005, "least shift from apportioning")
	near(t, 0.011, most, 0.0005, "greatest shift from apportioning")
}

// checkRectangles allows for species that share their coefficients, whose equal bins are merged.
func checkRectangles(t *testing.T, got []Rectangle) {
	matched := map[Rectangle]bool{}
rows:
	for _, r := range reference.Rows(t, "sizespectra/rectangles-1999.csv") {
		lo, hi := r.Float("wmin"), r.Float("wmax")
		for _, g := range got {
			if math.Abs(g.Min/lo-1) < 1e-11 && math.Abs(g.Max/hi-1) < 1e-11 {
				nearRel(t, r.Float("count_gte_wmin"), g.AtLeast, 1e-9, g)
				nearRel(t, r.Float("low"), g.Low, 1e-9, g)
				nearRel(t, r.Float("high"), g.High, 1e-9, g)
				matched[g] = true
				continue rows
			}
		}
		t.Errorf("no rectangle from %g to %g", lo, hi)
	}
	require.Len(t, matched, len(got))
}

func TestReferenceSpecies(t *testing.T) {
	table, err := ReadLengthWeightCSV(reference.Open(t, "sizespectra/ibts.csv"))
	require.NoError(t, err)
	rows := reference.Rows(t, "sizespectra/species.csv")
	require.Len(t, table.Species, len(rows))
	for _, r := range rows {
		require.Contains(t, table.Species, r.Text("species"))
	}
}

func TestReferenceMasses(t *testing.T) {
	data := readReference(t, "simulated-masses.csv")
	c, err := Model{}.Compare(t.Context(), data)
	require.NoError(t, err)
	checkEightMethods(t, reference.Rows(t, "sizespectra/simulated-masses-eight-methods.csv"), c)

	binnings := map[string]Binning{"Linear 1": {Width: 1}, "Linear 5": {Width: 5}, "Linear 10": {Width: 10}, "2k": {}}
	for _, r := range reference.Rows(t, "sizespectra/simulated-masses-binned.csv") {
		binned, err := binnings[r.Text("binning")].Bin(data.Masses)
		require.NoError(t, err)
		checkLikelihoodFit(t, r, mustFit(t, Model{Method: Method(r.Text("method"))}, binned))
	}

	binned, err := Binning{}.Bin(data.Masses)
	require.NoError(t, err)
	g, err := mustFit(t, Model{}, binned).GoodnessOfFit()
	require.NoError(t, err)
	require.Equal(t, 7, g.Bins)
	near(t, 8.155919, g.G, 1e-6, "G")
	near(t, 0.147849, g.P, 1e-6, "p")
}

// A twister is MT19937 as R seeds it, which regenerates the paper's own simulated sets.
type twister struct {
	state [624]uint32
	next  int
}

func newTwister(seed uint32) *twister {
	m := &twister{next: 624}
	for i := -51; i < len(m.state); i++ {
		if seed = 69069*seed + 1; i >= 0 {
			m.state[i] = seed
		}
	}
	return m
}

func (m *twister) uniform() float64 {
	if m.next == 624 {
		for i := range uint(624) {
			y := m.state[i]&0x80000000 | m.state[(i+1)%624]&0x7fffffff
			m.state[i] = m.state[(i+397)%624] ^ y>>1 ^ (y&1)*0x9908b0df
		}
		m.next = 0
	}
	y := m.state[m.next]
	m.next++
	y ^= y >> 11
	y ^= y << 7 & 0x9d2c5680
	y ^= y << 15 & 0xefc60000
	return float64(y^y>>18) / (1 << 32)
}

func checkPerformances(t *testing.T, rows []reference.Row, got []Performance, tol, shareTol float64) {
	t.Helper()
	require.Len(t, got, len(rows))
	for i, r := range rows {
		p := got[i]
		require.Equal(t, r.Text("method"), string(p.Method))
		for column, x := range map[string]float64{"mean": p.Mean, "median": p.Median, "q05": p.Q05, "q95": p.Q95} {
			near(t, r.Float(column), x, tol, p.Binning, p.Method, column)
		}
		near(t, r.Float("below"), p.Below, shareTol, p.Binning, p.Method, "below")
		near(t, r.Float("coverage"), p.Coverage, shareTol, p.Binning, p.Method, "coverage")
		require.Zero(t, p.NoInterval)
	}
}

func TestReferenceStudy(t *testing.T) {
	binned := reference.Rows(t, "sizespectra/simulation-binned.csv")
	if testing.Short() {
		t.Skip("30,000 simulated sets")
	}
	for _, c := range []struct {
		scenario     string
		xmin, cutoff float64
		drawn        int
	}{{"default", 1, 1, 1000}, {"xmin16", 16, 16, 1000}, {"cutoff16", 1, 16, 24365}} {
		s, err := Study{Spectrum: PLB{B: -2, XMin: c.xmin, XMax: 1000}, EightMethods: c.scenario == "default", Workers: 1}.withDefaults()
		require.NoError(t, err)
		stream, quantile, least := newTwister(42), s.Spectrum.inverse(), s.Spectrum.CDF(c.cutoff)
		r, err := s.run(t.Context(), func(masses []float64, _ int) {
			kept := 0
			for range c.drawn {
				if p := stream.uniform(); p >= least && kept < len(masses) {
					masses[kept] = quantile.at(p)
					kept++
				}
			}
			require.Len(t, masses, kept)
		})
		require.NoError(t, err)
		checkPerformances(t, reference.Where(binned, "scenario", c.scenario), r.Performances[:8], 1e-8, 0.0002)
		if s.EightMethods {
			checkPerformances(t, reference.Rows(t, "sizespectra/simulation-eight-methods.csv"), r.Performances[8:], 1e-8, 0.0002)
		}
	}
}

func readSurvey(t testing.TB, name string) Survey {
	t.Helper()
	s, err := ReadDATRASCSV(reference.Open(t, "datras/"+name))
	require.NoError(t, err)
	return s
}

func TestReferenceHauls(t *testing.T) {
	rows := reference.Rows(t, "datras/expected-hauls.csv")
	for file, warnings := range map[string][]string{
		"exchange-bits-2009.csv":               {"hauls: 3 left out: 1 with HaulVal I", "2 with HaulVal N", "HL rows: 6 left out"},
		"exchange-ns-ibts-1991.csv":            nil,
		"exchange-ns-ibts-2005-area4.csv":      {"22 with SpecVal 4"},
		"exchange-ns-ibts-2009-old-layout.csv": {"keyed by TSN"},
	} {
		s, want := readSurvey(t, file), reference.Where(rows, "file", file)
		require.Len(t, s.Hauls, len(want))
		for _, h := range s.Hauls {
			r := reference.Where(want, "haul", h.Name)
			require.Len(t, r, 1, h.Name)
			var perHour, length float64
			for _, c := range h.Catch {
				perHour, length = perHour+c.PerHour, length+c.PerHour*c.Length
			}
			require.EqualValues(t, r[0].Float("rows"), len(h.Catch))
			nearRel(t, r[0].Float("per_hour"), perHour, 1e-9, h.Name)
			nearRel(t, r[0].Float("caught"), perHour*h.Duration/60, 1e-9, h.Name)
			nearRel(t, r[0].Float("mean_length_cm"), length/perHour, 1e-9, h.Name)
		}
		for _, text := range warnings {
			require.Contains(t, s.Warnings.String(), text)
		}
	}
}

func ibtsJoin(t testing.TB) Join {
	table, err := ReadLengthWeightCSV(reference.Open(t, "sizespectra/ibts.csv"))
	require.NoError(t, err)
	return Join{LengthWeights: table}
}

func TestReferenceCPUEGivesThePapersYear(t *testing.T) {
	data, err := ibtsJoin(t).Data(readSurvey(t, "cpue-per-length-per-area-2005.csv"))
	require.NoError(t, err)
	require.Contains(t, data.Warnings.String(), "892 repeat")
	want := reference.Where(reference.Rows(t, "sizespectra/mlebins.csv"), "year", "2005")
	checkLikelihoodFit(t, want[0], mustFit(t, Model{Cutoff: 4}, data))
	c, err := Model{Cutoff: 4}.Compare(t.Context(), data)
	require.NoError(t, err)
	checkEightMethods(t, reference.Where(reference.Rows(t, "sizespectra/eight-methods.csv"), "year", "2005"), c)
}

func TestReferenceExchangeGivesTheAreaMeans(t *testing.T) {
	join := ibtsJoin(t)
	hauls, err := join.Data(readSurvey(t, "exchange-ns-ibts-2005-area4.csv"))
	require.NoError(t, err)
	require.Contains(t, hauls.Warnings.String(), "without length-weight coefficients")
	sums := map[LengthClass]float64{}
	for _, c := range hauls.Lengths {
		sums[LengthClass{Species: c.Species, Length: c.Length, Width: c.Width}] += c.Count
	}
	join.Areas, join.DropRepeats = []string{"4"}, true
	means, err := join.Data(readSurvey(t, "cpue-per-length-per-area-2005.csv"))
	require.NoError(t, err)
	require.Len(t, means.Lengths, 450)
	for _, c := range means.Lengths {
		near(t, c.Count, sums[LengthClass{Species: c.Species, Length: c.Length, Width: c.Width}], 1e-3*c.Count+2e-6, c)
	}
	f := mustFit(t, Model{Cutoff: 4}, hauls)
	require.Equal(t, 21, f.Hauls)
	t.Logf("%vprofile: %v", f, f.Profile)
}

func TestReferenceApportionedWithRealSpecies(t *testing.T) {
	checkCutoffBias(t, ibtsJoin(t).LengthWeights.Species, 5, 40)
}
