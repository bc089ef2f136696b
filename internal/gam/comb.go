package gam

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/tweedie"
	"github.com/codend-go/codend/internal/vec"
)

// With a power near 1 the Tweedie density is a comb, with teeth about φ apart. On whole-number
// catches V then has optima near φ = c, c/2, c/3, …, for the catch rate c of one fish, and a local
// search stops at whichever is nearest. A scan in φ at fixed means needs only the series.

// combPower is the power above which the teeth have merged.
const combPower = 1.25

// A tooth is a local minimum in log φ of V, less the determinants, at a power and the present means.
type tooth struct{ p, logScale, value float64 }

// A profile is V as a function of log φ, less the determinants.
type profile struct {
	c      *criterion
	sample *tweedie.Sample
	p, d   float64 // the power, and D at it
}

func (c *criterion) profileAt(p float64) profile {
	if p == c.p {
		return profile{c, c.sample, p, c.value}
	}
	vec.PowerPair(c.work, c.etaStep, c.eta, c.y, p)
	return profile{c, c.sample, p, c.value - misfit(c.a, c.b, c.p) + misfit(c.work, c.etaStep, p)}
}

// at returns the profile's value with its first two derivatives.
func (f profile) at(logScale float64) (value, slope, curvature float64) {
	s, d, half := f.sample.Sum(f.p, logScale, false), f.d*math.Exp(-logScale), float64(f.c.integrated()-f.c.penalised)/2
	return d - s.Value - half*logScale, -d - s.S - half, d - s.SS
}

// guess returns the log of the penalised deviance per row, which is near log φ.
func (f profile) guess() float64 {
	deviance := 2 * (f.d + f.sample.Saturated(f.p))
	return min(max(math.Log(max(deviance, 1e-300)/float64(len(f.c.y))), minLogScale), maxLogScale)
}

// polish takes Newton steps of at most the given length, for as long as they help.
func (f profile) polish(logScale, longest float64, steps int) tooth {
	value, slope, curvature := f.at(logScale)
	for range steps {
		next := logScale - min(max(slope/math.Abs(curvature), -longest), longest)
		if !(next >= minLogScale && next <= maxLogScale) {
			break
		}
		v, s, c := f.at(next)
		if !(v < value) {
			break
		}
		logScale, value, slope, curvature = next, v, s, c
	}
	return tooth{f.p, logScale, value}
}

// gridStep resolves the teeth, which are distinct up to about the (α/4)th and 1/j apart in log φ at the jth.
func gridStep(p float64) float64 { return min(max(1.5*(p-1)/(2-p), 0.004), 0.1) }

// teeth returns the best few local minima, from the best.
func (f profile) teeth(ctx context.Context) ([]tooth, error) {
	step, middle := gridStep(f.p), f.guess()
	var grid, minima []tooth
	rough := f
	rough.sample = f.sample.Rounded()
	for s := max(middle-2.5, minLogScale); s <= min(middle+2.5, maxLogScale); s += step {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		value, _, _ := rough.at(s)
		grid = append(grid, tooth{f.p, s, value})
	}
	for i := 1; i < len(grid)-1; i++ {
		if grid[i].value < grid[i-1].value && grid[i].value <= grid[i+1].value {
			minima = append(minima, grid[i])
		}
	}
	minima = bestTeeth(minima, 5)
	// A single fish is likely to be the least catch or the commonest, and may lie beyond the grid.
	for _, y := range []float64{f.sample.Least, f.sample.Mode} {
		if s := (2-f.p)*math.Log(y) - math.Log(2-f.p); s > middle-5 && s >= minLogScale && s <= maxLogScale {
			minima = append(minima, tooth{logScale: s})
		}
	}
	var teeth []tooth
	for _, m := range minima {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		t := f.polish(m.logScale, step, 4)
		if _, slope, curvature := f.at(t.logScale); math.Abs(slope) < curvature*step && !slices.ContainsFunc(teeth, t.near) {
			teeth = append(teeth, t)
		}
	}
	return bestTeeth(teeth, len(teeth)), nil
}

func (t tooth) near(u tooth) bool {
	return math.Abs(t.p-u.p) < 0.005 && math.Abs(t.logScale-u.logScale) < 1.5*gridStep(t.p)
}

func bestTeeth(teeth []tooth, n int) []tooth {
	slices.SortStableFunc(teeth, func(a, b tooth) int { return cmp.Compare(a.value, b.value) })
	return teeth[:min(n, len(teeth))]
}

// rivals returns the places from which a search might beat the present optimum, and whether V has
// several optima at the present power. An estimated power may do better on a comb even from a
// smooth optimum, if many catches are equal.
func (c *criterion) rivals(ctx context.Context) (rivals []tooth, several bool, err error) {
	var powers []float64
	if c.p < combPower {
		powers = append(powers, c.p)
	}
	if c.freePower && (c.p < combPower || c.sample.Tied()) {
		for _, p := range []float64{MinPower, 1.03, 1.1} {
			if math.Abs(p-c.p) > 0.005 {
				powers = append(powers, p)
			}
		}
	}
	if len(powers) == 0 {
		return nil, false, nil
	}
	here := tooth{p: c.p, logScale: c.t[c.shaping]}
	here.value, _, _ = c.profileAt(c.p).at(here.logScale)
	margin := 10 + float64(c.penalised)/2 // more than new smoothing parameters and means could gain
	for _, p := range powers {
		teeth, err := c.profileAt(p).teeth(ctx)
		if err != nil {
			return nil, false, err
		}
		several = several || p == c.p && len(teeth) > 1
		rivals = append(rivals, slices.DeleteFunc(teeth, func(t tooth) bool { return t.near(here) || t.value > here.value+margin })...)
	}
	return bestTeeth(rivals, 3), several, nil
}
