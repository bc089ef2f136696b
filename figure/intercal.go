package figure

import (
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend/intercal"
	"github.com/codend-go/codend/internal/check"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
)

// SelectivityRatio draws the ratio of two gears' catches with its pointwise band, on a logarithmic axis.
func SelectivityRatio(fit *intercal.Fit) (*plot.Plot, error) {
	if fit == nil || len(fit.Ratio) == 0 {
		return nil, errNothing("fit")
	}
	p := newPlot("", "Length (cm)", fmt.Sprintf("Catch ratio, %s / %s", fit.Model.Numerator, fit.Denominator))
	p.Add(rule{at: 1})
	p.Legend.Add(fmt.Sprintf("Estimate and %.4g%% interval", 100*fit.Model.Level), addCurve(p, fit.Ratio, blue, nil)...)
	logAxis(&p.Y)
	p.Y.Min /= 1.02
	headroom(p, 0.12)
	return p, nil
}

// IntercalStation draws one of a fit's Stations: each haul's counts and expected counts,
// and under them its nuggets, as in Fig. 1 of Thygesen et al. (2019).
func IntercalStation(fit *intercal.Fit, station intercal.Station) (*Panels, error) {
	if fit == nil || len(fit.Ratio) == 0 {
		return nil, errNothing("fit")
	}
	if len(station.Hauls) == 0 {
		return nil, errNothing("station")
	}
	lengths, title := ratioLengths(fit), "Station "+station.Name
	if station.Species != "" {
		title += ", " + station.Species
	}
	counts := newPlot(title, "", "Catch (fish per length class)")
	nuggets := newPlot("", "Length (cm)", "Nugget (log scale)")
	nuggets.Add(rule{at: 0})
	for _, h := range station.Hauls {
		if n := len(lengths); len(h.Counts) != n || len(h.Expected) != n || len(h.AR) != n || len(h.WhiteNoise) != n {
			return nil, check.Errorf("station", "its hauls do not have the fit's %d length classes", n)
		}
		j := gearIndex(fit, h.Gear)
		c, both := seriesColor(j), make([]float64, len(lengths))
		for k := range both {
			both[k] = h.AR[k] + h.WhiteNoise[k]
		}
		counts.Legend.Add(h.Gear+", counted and fitted", addDots(counts, lengths, h.Counts, c, seriesShape(j)), addLine(counts, lengths, h.Expected, c, seriesDashes(j)))
		nuggets.Legend.Add(h.Gear+", AR plus white noise (points) and AR", addDots(nuggets, lengths, both, c, seriesShape(j)), addLine(nuggets, lengths, h.AR, c, seriesDashes(j)))
	}
	if station.LogDensity != nil {
		effort := math.Sqrt(station.Hauls[0].Effort * station.Hauls[len(station.Hauls)-1].Effort)
		density := make([]float64, len(station.LogDensity))
		for k, phi := range station.LogDensity {
			density[k] = effort * math.Exp(phi)
		}
		counts.Legend.Add("Shared density × mean effort", addLine(counts, lengths, density, black, seriesDashes(2)))
	}
	headroom(counts, 0.4)
	headroom(nuggets, 0.35)
	ps := newPanels(1, counts, nuggets)
	ps.Height = 1.5 * plotHeight
	return ps, nil
}

// IntercalDensity draws each gear's catch per unit of effort at each length, over the stations
// that both fished, and the denominator gear's after conversion by the fitted ratio.
func IntercalDensity(fit *intercal.Fit) (*plot.Plot, error) {
	if fit == nil || len(fit.Ratio) == 0 {
		return nil, errNothing("fit")
	}
	lengths := ratioLengths(fit)
	catch := [2][]float64{make([]float64, len(lengths)), make([]float64, len(lengths))}
	var effort [2]float64
	for _, s := range fit.Stations {
		for _, h := range s.Hauls {
			if j := gearIndex(fit, h.Gear); len(s.Hauls) == 2 && len(h.Counts) == len(lengths) {
				effort[j] += h.Effort
				floats.Add(catch[j], h.Counts)
			}
		}
	}
	if !(slices.Max(catch[0]) > 0 && slices.Max(catch[1]) > 0) {
		return nil, errNothing("fit")
	}
	p := newPlot("", "Length (cm)", "Catch density (fish per unit of effort)")
	converted := make([]float64, len(lengths))
	for j, gear := range []string{fit.Model.Numerator, fit.Denominator} {
		for k, n := range catch[j] {
			if catch[j][k] = n / effort[j]; n == 0 {
				catch[j][k] = math.NaN() // no place on a logarithmic axis
			}
			converted[k] = catch[j][k] * fit.Ratio[k].Value
		}
		p.Legend.Add(gear, addDots(p, lengths, catch[j], seriesColor(j), seriesShape(j)))
	}
	p.Legend.Add(fit.Denominator+" × ratio", addLine(p, lengths, converted, black, nil))
	logAxis(&p.Y)
	p.Y.Min, p.Y.Max = p.Y.Min/1.1, p.Y.Max*1.1
	headroom(p, 0.2)
	return p, nil
}

func ratioLengths(fit *intercal.Fit) []float64 {
	lengths := make([]float64, len(fit.Ratio))
	for k, r := range fit.Ratio {
		lengths[k] = r.Length
	}
	return lengths
}

// gearIndex is 0 for the numerator gear and 1 for the other.
func gearIndex(fit *intercal.Fit, gear string) int {
	if gear == fit.Model.Numerator {
		return 0
	}
	return 1
}
