package figure

import (
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/mcmc"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

const (
	maxDrawPanels  = 24
	maxTracePoints = 2000 // to a chain
	tracePiece     = 50   // segments to a stroke, since a PNG's cost grows as the square of a jagged stroke's length
	maxKeyedChains = 7    // as many as there are colours
)

// PosteriorTraces draws each chain's draws in order, one panel to each named quantity, or to
// all if none is named (24 at most). Chains that have converged overlap in one even band.
func PosteriorTraces(draws *mcmc.Draws, names ...string) (*Panels, error) {
	return drawPanels(draws, names, false, func(name string, chains [][]float64) *plot.Plot {
		p := newPlot("", "Iteration", name)
		p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{most: 6, whole: true}, roundTicks{most: 6}
		for c, y := range chains {
			x, y := thinTrace(y)
			for from := 0; from < max(len(x)-1, 1); from += tracePiece {
				to := min(from+tracePiece+1, len(x))
				addLine(p, x[from:to], y[from:to], faded(seriesColor(c), 0.65), nil).Width = 0.35
			}
		}
		p.X.Min = 0
		return p
	})
}

// PosteriorDensities draws each chain's density, with panels as in [PosteriorTraces].
// A chain that never moved is an upright line.
func PosteriorDensities(draws *mcmc.Draws, names ...string) (*Panels, error) {
	return drawPanels(draws, names, true, func(name string, chains [][]float64) *plot.Plot {
		p := newPlot("", name, "Density")
		p.X.Tick.Marker, p.Y.Tick.Marker = roundTicks{most: 6}, roundTicks{most: 5}
		for c, values := range chains {
			if x, y := kernelDensity(values); x != nil {
				addLine(p, x, y, seriesColor(c), seriesDashes(c)).Width = 1
			} else {
				p.Add(rule{at: values[0], upright: true})
			}
		}
		if p.Y.Min = 0; p.Y.Max < 0 {
			p.Y.Max = 1
		}
		headroom(p, 0.04)
		return p
	})
}

func drawPanels(draws *mcmc.Draws, names []string, dashed bool, panel func(name string, chains [][]float64) *plot.Plot) (*Panels, error) {
	if draws.Len() == 0 {
		return nil, errNothing("draws")
	}
	if len(names) == 0 {
		names = draws.Names
	}
	if len(names) > maxDrawPanels {
		return nil, check.Errorf("names", "got %d quantities, above the limit of %d; name those to draw", len(names), maxDrawPanels)
	}
	draws, err := draws.Select(names...)
	if err != nil {
		return nil, err
	}
	var plots []*plot.Plot
	for k, values := range draws.Values {
		if err := check.Between(-1e150, 1e150).Each(names[k], values); err != nil {
			return nil, err
		}
		plots = append(plots, panel(names[k], slices.Collect(slices.Chunk(values, len(values)/draws.Chains))))
	}
	columns := 2
	if len(plots) > 8 {
		columns = 3
	}
	ps := newPanels(columns, plots...)
	ps.Height = max(7, 4.8*vg.Length(len(ps.Plots))) * vg.Centimeter
	if draws.Chains > 1 && draws.Chains <= maxKeyedChains {
		ps.Key = chainKey(draws.Chains, dashed)
	}
	return ps, nil
}

func chainKey(chains int, dashed bool) *plot.Plot {
	key := newPlot("", "", "")
	key.HideAxes()
	key.Legend.ThumbnailWidth, key.Legend.TextStyle.Font.Size = 15, 8
	for c := range chains {
		line := addLine(key, nil, nil, seriesColor(c), nil)
		if dashed {
			line.Dashes = seriesDashes(c)
		}
		key.Legend.Add(fmt.Sprint("Chain ", c+1), line)
	}
	return key
}

// thinTrace numbers the draws. Of a long chain it keeps the least and greatest of each stretch, so that no excursion is lost.
func thinTrace(values []float64) (x, y []float64) {
	stride := 1 + 2*(len(values)-1)/maxTracePoints
	for start := 0; start < len(values); start += stride {
		part := values[start:min(start+stride, len(values))]
		lo, hi := slices.Index(part, slices.Min(part)), slices.Index(part, slices.Max(part))
		for _, i := range slices.Compact([]int{min(lo, hi), max(lo, hi)}) {
			x, y = append(x, float64(start+i+1)), append(y, part[i])
		}
	}
	return x, y
}

// kernelDensity smooths finite values with a normal kernel, reflected at the least and the greatest
// so that a bound stays sharp. It leaves out far tails, and returns nil if the values do not vary.
func kernelDensity(values []float64) (x, y []float64) {
	const bins = 256
	sorted := slices.Sorted(slices.Values(values))
	least, most := sorted[0], sorted[len(sorted)-1]
	if least == most {
		return nil, nil
	}
	q1, q3 := interval.Quantile(sorted, 0.25), interval.Quantile(sorted, 0.75)
	spread, lo, hi := stat.StdDev(sorted, nil), least, most
	if q3 > q1 {
		spread, lo, hi = min(spread, (q3-q1)/1.34), max(least, q1-5*(q3-q1)), min(most, q3+5*(q3-q1))
	}
	step := (hi - lo) / bins
	if !(step > 1e-290) {
		return nil, nil
	}
	width := min(max(1.2*spread*math.Pow(float64(len(values)), -0.2)/step, 0.7), bins/4) // in bins
	var counts [bins]float64
	for _, v := range sorted {
		if v >= lo && v <= hi {
			counts[min(int((v-lo)/step), bins-1)]++
		}
	}
	kernel := func(distance int) float64 { return math.Exp(-float64(distance*distance) / (2 * width * width)) }
	for i := range bins {
		sum := 0.0
		for j, n := range counts {
			if n > 0 {
				sum += n * (kernel(i-j) + kernel(i+j+1) + kernel(2*bins-1-i-j))
			}
		}
		x, y = append(x, lo+(float64(i)+0.5)*step), append(y, sum/(float64(len(values))*width*step*math.Sqrt(2*math.Pi)))
	}
	return x, y
}
