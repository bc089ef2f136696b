package figure

import (
	"fmt"
	"image/color"
	"math"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/hcr"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// HarvestRule draws the F that each rule advises in year 1 against the perceived state of a stock,
// over the three zones, as in Shelton's (2017) Fig. 1.
func HarvestRule(stock hcr.Stock, rules ...hcr.Rule) (*plot.Plot, error) {
	if len(rules) == 0 {
		return nil, errNothing("rules")
	}
	ref, err := stock.ReferencePoints()
	if err != nil {
		return nil, err
	}
	p := newPlot("", "Perceived spawning biomass (SSB / SSB at MSY)", "Fishing mortality (F / F at MSY)")
	p.Add(stockZones{}, rule{at: 1})
	for i, r := range rules {
		status, f, err := adviceCurve(r, ref)
		if err != nil {
			return nil, fmt.Errorf("rules[%d]: %w", i, err)
		}
		name := fmt.Sprintf("Rule %d", i+1)
		if s, ok := r.(fmt.Stringer); ok {
			name = s.String()
		}
		p.Legend.Add(name, addLine(p, status, f, seriesColor(i), seriesDashes(i)))
	}
	p.Y.Min = 0
	p.X.Tick.Marker = roundTicks{most: 9}
	p.Legend.XOffs, p.Legend.YOffs = -10, -20 // under the zones' names
	roomForRules(p, len(rules)+3)
	return p, nil
}

// adviceCurve asks a fresh start of the rule at each status, so that its memory plays no part.
func adviceCurve(r hcr.Rule, ref hcr.ReferencePoints) (status, f []float64, err error) {
	for i := range 641 {
		advice, err := hcr.Named("", r).Start(ref) // Named refuses a nil rule
		if err != nil {
			return nil, nil, err
		}
		x := float64(i) / 400
		y := advice(hcr.Assessment{Year: 1, Status: x, LastTAC: 1, LastCatch: 1})
		if !check.NonNegative.Has(y) {
			return nil, nil, check.Errorf("", "the rule returned F = %g at a status of %g; want a finite F of zero or more", y, x)
		}
		status, f = append(status, x), append(f, y/ref.FMSY)
	}
	return status, f, nil
}

// stockZones shades and names the three zones along the x axis.
type stockZones struct{}

func (stockZones) Plot(c draw.Canvas, p *plot.Plot) {
	x, _ := p.Transforms(&c)
	edges := []float64{p.X.Min, hcr.LimitReference, hcr.UpperReference, p.X.Max}
	style := textStyle(9)
	style.XAlign, style.YAlign = text.XCenter, text.YTop
	for i, name := range []string{"Critical", "Cautious", "Healthy"} {
		left, right := max(x(edges[i]), c.Min.X), min(x(edges[i+1]), c.Max.X)
		if left >= right {
			continue
		}
		corners := []vg.Point{{X: left, Y: c.Min.Y}, {X: right, Y: c.Min.Y}, {X: right, Y: c.Max.Y}, {X: left, Y: c.Max.Y}}
		c.FillPolygon(faded([]color.NRGBA{vermilion, orange, green}[i], 0.11), corners)
		c.FillText(style, vg.Point{X: (left + right) / 2, Y: c.Max.Y - 4}, name)
	}
}

// BiomassFans draws a panel for each result: the median spawning biomass by year, within the middle
// 50% and 90% of replicates, as in Shelton's (2017) Fig. 2. The model must have asked for Bands.
func BiomassFans(results ...*hcr.Result) (*Panels, error) {
	if len(results) == 0 {
		return nil, errNothing("results")
	}
	var plots []*plot.Plot
	top := 1.0
	for _, r := range results {
		if r == nil {
			return nil, errNothing("results")
		}
		if len(r.Bands) == 0 {
			return nil, check.Errorf("results", "one has no bands; set Bands in the hcr.Model")
		}
		p := biomassFan(r, len(plots) == 0)
		plots, top = append(plots, p), max(top, p.Y.Max)
	}
	for _, p := range plots {
		p.Y.Min, p.Y.Max = 0, top
		headroom(p, 0.4)
	}
	panels := newPanels(3, plots...)
	panels.Height = max(9, 7*vg.Length(len(panels.Plots))) * vg.Centimeter
	return panels, nil
}

func biomassFan(r *hcr.Result, withLegend bool) *plot.Plot {
	s := r.Scenario
	title := r.RuleName
	if s.Stock.Name != "" {
		title = s.Stock.Name + ": " + title
	}
	title += fmt.Sprintf("\nσp = %g, φp = %g; σm = %g, φm = %g", s.Process.Sigma, s.Process.Phi, s.Measurement.Sigma, s.Measurement.Phi)
	p := newPlot(title+otherSettings(s), "Year", "SSB / SSB at MSY")
	p.X.Tick.Marker = roundTicks{whole: true}
	var years, q05, q25, q50, q75, q95 []float64
	for _, y := range r.Bands {
		years, q50 = append(years, float64(y.Year)), append(q50, y.SSB.Q50)
		q05, q25, q75, q95 = append(q05, y.SSB.Q05), append(q25, y.SSB.Q25), append(q75, y.SSB.Q75), append(q95, y.SSB.Q95)
	}
	level := func(at float64, c color.NRGBA, dashes []vg.Length) *plotter.Line {
		l := addLine(p, []float64{0, years[len(years)-1]}, []float64{at, at}, c, dashes)
		l.Width = 0.8
		return l
	}
	outer, inner := addBand(p, years, q05, q95, blue), addBand(p, years, q25, q75, blue)
	upper, limit := level(hcr.UpperReference, black, seriesDashes(1)), level(hcr.LimitReference, vermilion, nil)
	median := addLine(p, years, q50, blue, nil)
	if withLegend {
		p.Legend.Left, p.Legend.XOffs = true, 4
		p.Legend.Add("Median, middle 50%", outer, inner, median)
		p.Legend.Add("Middle 90%", outer)
		p.Legend.Add("Upper reference", upper)
		p.Legend.Add("Limit reference", limit)
	}
	return p
}

// otherSettings gives what a scenario sets besides its stock, rule and two errors, in short lines.
func otherSettings(s hcr.Scenario) (lines string) {
	s.Process, s.Measurement = hcr.Noise{}, hcr.Noise{}
	rest := strings.TrimPrefix(s.String(), hcr.Scenario{Stock: s.Stock, Rule: s.Rule}.String())
	const room = 40
	used := room
	for _, setting := range strings.Split(rest, "; ")[1:] {
		if used += len(setting) + 2; used > room {
			lines, used = lines+"\n"+setting, len(setting)
		} else {
			lines += "; " + setting
		}
	}
	return lines
}

// evenEdges keeps the same room above and below a panel's data whatever its ticks and dots,
// so that the titles and axes of neighbouring panels line up.
type evenEdges struct{}

func (evenEdges) Plot(draw.Canvas, *plot.Plot) {}

func (evenEdges) GlyphBoxes(*plot.Plot) []plot.GlyphBox {
	box := vg.Rectangle{Min: vg.Point{Y: -6}, Max: vg.Point{Y: 8}}
	return []plot.GlyphBox{{X: 0.5, Y: 0, Rectangle: box}, {X: 0.5, Y: 1, Rectangle: box}}
}

const catchLabel = "Mean catch / MSY (AC50)"

// statisticLabel gives a performance statistic its unit.
func statisticLabel(name string) string {
	switch name {
	case "TRCZ", "TRHZ":
		return name + " (year)"
	case "PBCC", "PBHC", "PBHL", "PFCM", "PFA2", "PFA5":
		return name + " (share of years)"
	case "PRHZ", "PSHC":
		return name + " (probability)"
	case "AC50", "AC10":
		return name + " (catch / MSY)"
	case "CV10":
		return name + " (sd / mean)"
	}
	return name
}

// RiskAgainstCatch draws each compared rule at its mean catch and its value of a statistic,
// such as "PBHC", with the Monte Carlo intervals of both.
func RiskAgainstCatch(c *hcr.Comparison, statistic string) (*plot.Plot, error) {
	if c == nil || len(c.Runs) == 0 {
		return nil, errNothing("comparison")
	}
	p := newPlot("", catchLabel, "")
	for i, r := range c.Runs {
		if r == nil {
			return nil, errNothing("comparison")
		}
		risk, ok := r.Get(statistic)
		if !ok {
			return nil, check.Errorf("statistic", "got %q, want the name of one of the comparison's statistics, such as PBHC", statistic)
		}
		p.Y.Label.Text = statisticLabel(risk.Name)
		catch, name := r.AC50, r.RuleName
		if !risk.Defined() {
			name += " (undefined)"
		}
		addLine(p, []float64{catch.Lower, catch.Upper}, []float64{risk.Value, risk.Value}, seriesColor(i), nil).Width = 0.7
		addLine(p, []float64{catch.Value, catch.Value}, []float64{risk.Lower, risk.Upper}, seriesColor(i), nil).Width = 0.7
		dot := addDots(p, []float64{catch.Value}, []float64{risk.Value}, seriesColor(i), seriesShape(i))
		dot.Radius = 2.8
		p.Legend.Add(name, dot)
	}
	if p.Y.Min > p.Y.Max {
		return nil, check.Errorf("statistic", "no rule has a value of %s", statistic)
	}
	p.Y.Min = min(p.Y.Min, 0)
	p.Legend.Left, p.Legend.XOffs = true, 4
	roomForRules(p, len(c.Runs)+1)
	return p, nil
}

// roomForRules makes room above the data of a single plot for some lines of legend.
func roomForRules(p *plot.Plot, lines int) {
	share := min(0.7, 0.042*float64(lines))
	headroom(p, share/(1-share))
}

// RuleTuning draws each goal's statistic, and the catch, against the values tried for a rule's
// parameter, with the goals' limits and the value found. The label names the parameter, as "λ" does.
func RuleTuning(t *hcr.Tuned, label string) (*Panels, error) {
	if t == nil || len(t.Candidates) == 0 {
		return nil, errNothing("tuning")
	}
	for _, candidate := range t.Candidates {
		if candidate.Result == nil {
			return nil, errNothing("tuning")
		}
	}
	panel := func(statistic, yLabel string) *plot.Plot {
		p := newPlot("", label, yLabel)
		var curve []codend.Point
		for _, candidate := range t.Candidates {
			s, _ := candidate.Result.Get(statistic)
			curve = append(curve, codend.Point{Length: candidate.Value, Estimate: s.Estimate})
		}
		addCurve(p, curve, blue, nil)
		p.Add(evenEdges{})
		headroom(p, 0.05)
		if !math.IsNaN(t.Value) {
			p.Add(rule{at: t.Value, upright: true})
		}
		return p
	}
	var plots []*plot.Plot
	for _, g := range t.Goals {
		p := panel(g.Statistic, statisticLabel(g.Statistic))
		p.Title.Text = "Goal: " + g.String()
		p.Add(rule{at: g.Limit})
		plots = append(plots, p)
	}
	catch := panel("AC50", catchLabel)
	catch.Title.Text = "No value meets the goals"
	if t.Met {
		catch.Title.Text = fmt.Sprintf("Most catch within the goals at %.3g", t.Value)
	}
	return newPanels(3, append(plots, catch)...), nil
}
