package figure

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/codend-go/codend/hcr"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// An ErrorAxis is the property of an error along which [StatisticsAgainstError] draws.
type ErrorAxis int

// The axes of Shelton's (2017) Figs 3 to 6, in that order.
const (
	ProcessSigma ErrorAxis = iota
	ProcessPhi
	MeasurementSigma
	MeasurementPhi
)

// StatisticsAgainstError draws a panel for each statistic of a study, with a line for each stock and
// rule in its Monte Carlo band. It takes the runs with fishing in which the other of the two errors
// is zero: along σ those with φ = 0, and along φ those at the σ that has most runs.
func StatisticsAgainstError(study *hcr.StudyResult, axis ErrorAxis) (*Panels, error) {
	if study == nil || len(study.Runs) == 0 || slices.Contains(study.Runs, nil) {
		return nil, errNothing("study")
	}
	if axis < ProcessSigma || axis > MeasurementPhi {
		return nil, check.Errorf("axis", "got %d, want one of the ErrorAxis constants", axis)
	}
	runs, label := axis.runs(study.Runs)
	lines := axis.lines(runs)
	if len(lines) == 0 {
		return nil, check.Errorf("study", "no stock has runs that differ only along the axis %q", label)
	}
	var plots []*plot.Plot
	key := newPlot("", "", "")
	key.HideAxes()
	key.Legend.Left = true
	statistics := runs[0].All()
	builtIn := len(statistics) - len(runs[0].Own)
	for k, statistic := range statistics {
		p := newPlot("", label, statisticLabel(statistic.Name))
		p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{most: 6}, roundTicks{most: 6}
		for i, line := range lines {
			if marks := axis.draw(p, line, statistic.Name, i); k == 0 {
				key.Legend.Add(errorLineName(line, lines), marks...)
			}
		}
		if k < builtIn && p.Y.Max < 0.01 || p.Y.Min > p.Y.Max {
			p.Y.Min, p.Y.Max = 0, 0.01 // a finer scale would only magnify Monte Carlo error
		} else if p.Y.Min == p.Y.Max {
			p.Y.Min, p.Y.Max = min(p.Y.Min, 0), max(p.Y.Max, 0)
		}
		headroom(p, 0.06)
		p.Add(evenEdges{})
		plots = append(plots, p)
	}
	panels := newPanels(3, append(plots, key)...)
	panels.Height = 5 * vg.Length(len(panels.Plots)) * vg.Centimeter
	return panels, nil
}

func (a ErrorAxis) isPhi() bool { return a == ProcessPhi || a == MeasurementPhi }

// noises returns the error that the axis belongs to, and the other.
func (a ErrorAxis) noises(r *hcr.Result) (own, other hcr.Noise) {
	if a == ProcessSigma || a == ProcessPhi {
		return r.Scenario.Process, r.Scenario.Measurement
	}
	return r.Scenario.Measurement, r.Scenario.Process
}

// at returns a run's place along the axis, and the property that must be held fixed.
func (a ErrorAxis) at(r *hcr.Result) (x, fixed float64) {
	n, _ := a.noises(r)
	if a.isPhi() {
		return n.Phi, n.Sigma
	}
	return n.Sigma, n.Phi
}

// runs picks the runs to draw, and labels the axis.
func (a ErrorAxis) runs(all []*hcr.Result) (runs []*hcr.Result, label string) {
	counts, held := map[float64]int{}, 0.0
	for _, r := range all {
		if own, other := a.noises(r); other.Sigma == 0 && r.AC50.Value > 0 && (own.Sigma > 0 || !a.isPhi()) {
			runs = append(runs, r)
			if counts[own.Sigma]++; a.isPhi() && counts[own.Sigma] > counts[held] {
				held = own.Sigma
			}
		}
	}
	runs = slices.DeleteFunc(runs, func(r *hcr.Result) bool { _, fixed := a.at(r); return fixed != held })
	format := [...]string{"Process error σ (φ = %g)", "Process error φ (σ = %g)", "Measurement error σ (φ = %g)", "Measurement error φ (σ = %g)"}[a]
	return runs, fmt.Sprintf(format, held)
}

// withoutErrors describes a run but for its process and measurement errors.
func withoutErrors(r *hcr.Result) string {
	s := r.Scenario
	s.Process, s.Measurement = hcr.Noise{}, hcr.Noise{}
	return s.String()
}

// lines groups the runs that differ only along the axis, and leaves out those that stand alone.
func (a ErrorAxis) lines(runs []*hcr.Result) [][]*hcr.Result {
	var lines [][]*hcr.Result
	places := map[string]int{}
	for _, r := range runs {
		key := withoutErrors(r)
		if _, ok := places[key]; !ok {
			places[key], lines = len(lines), append(lines, nil)
		}
		lines[places[key]] = append(lines[places[key]], r)
	}
	along := func(r, s *hcr.Result) int {
		x, _ := a.at(r)
		y, _ := a.at(s)
		return cmp.Compare(x, y)
	}
	for _, line := range lines {
		slices.SortFunc(line, along)
	}
	return slices.DeleteFunc(lines, func(line []*hcr.Result) bool { return along(line[0], line[len(line)-1]) == 0 })
}

// errorLineName is the stock's name, with the rest of the scenario where that is not enough.
func errorLineName(line []*hcr.Result, lines [][]*hcr.Result) string {
	name := line[0].Scenario.Stock.Name
	for _, other := range lines {
		if other[0] != line[0] && other[0].Scenario.Stock.Name == name {
			return withoutErrors(line[0])
		}
	}
	return "Stock " + name
}

// draw adds the i-th line to the panel of a statistic.
func (a ErrorAxis) draw(p *plot.Plot, line []*hcr.Result, statistic string, i int) []plot.Thumbnailer {
	var xs, mean, lower, upper []float64
	for _, r := range line {
		x, _ := a.at(r)
		s, _ := r.Get(statistic)
		xs, mean, lower, upper = append(xs, x), append(mean, s.Value), append(lower, s.Lower), append(upper, s.Upper)
	}
	addBand(p, xs, lower, upper, seriesColor(i))
	return []plot.Thumbnailer{addLine(p, xs, mean, seriesColor(i), seriesDashes(i)), addDots(p, xs, mean, seriesColor(i), seriesShape(i))}
}
