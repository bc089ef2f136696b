package hcr

import (
	"math"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/vec"
)

// lastYears is the span of CV10 and AC10.
const lastYears = 10

// measure writes each built-in statistic of each replicate into values.
func (b *batch) measure(values []row, stayYears int) {
	t := &b.tally
	*t = vec.HarvestTally{}
	const above = 1 + rounding // a value that equals a threshold is not above it
	for y := range b.Years {
		vec.HarvestCount(t, &b.ssb[y], &b.f[y], &b.catch[y], LimitReference*above, UpperReference*above, b.fMSY*above)
	}
	years := float64(b.Years)
	for i := range b.count {
		values[trcz][i], values[trhz][i] = firstYear(t.SinceCautious[i], years), firstYear(t.SinceHealthy[i], years)
		values[pbcc][i] = t.CriticalAgain[i] / max(1, t.SinceCautious[i])
		values[prhz][i] = min(1, t.SinceHealthy[i])
		values[pbhc][i] = t.FellBelow[i] / max(1, t.SinceHealthy[i])
		values[pbhl][i] = t.FellCritical[i] / max(1, t.SinceHealthy[i])
		values[pfcm][i] = t.CautiousOver[i] / max(1, t.Cautious[i])
		values[pfa2][i], values[pfa5][i] = t.Over12[i]/years, t.Over15[i]/years
		values[ac50][i] = t.Catch[i] / years
		values[pshc][i] = min(1, math.Floor(t.Spell[i]/float64(stayYears)))
	}
	lateCatch(&values[ac10], &values[cv10], b.catch[max(0, b.Years-lastYears):])
}

// firstYear returns the year of an event from the number of years since, that one included.
func firstYear(since, years float64) float64 {
	if since == 0 {
		return math.NaN()
	}
	return years - since + 1
}

// lateCatch finds the mean and the coefficient of variation over some years' catches.
func lateCatch(mean, cv *row, catch []row) {
	n := float64(len(catch))
	for i := range mean {
		sum, squares := 0.0, 0.0
		for y := range catch {
			sum += catch[y][i]
		}
		m := sum / n
		for y := range catch {
			squares += (catch[y][i] - m) * (catch[y][i] - m)
		}
		if mean[i], cv[i] = m, 0; m > 0 {
			cv[i] = math.Sqrt(squares/(n-1)) / m
		}
	}
}

// measureOwn writes each of the user's statistics of each replicate into values.
func (b *batch) measureOwn(values []row, own []Statistic) error {
	var t Trajectory
	for k, s := range own {
		for i := range b.count {
			b.trajectory(&t, i) // afresh for each, since one may sort the slices
			if values[k][i] = s.Of(t); math.Abs(values[k][i]) > 1e100 {
				return check.Errorf("Statistics", "%q is %g in replicate %d; want a number within ±1e100, or NaN to leave the replicate out",
					s.Name, values[k][i], b.first+i+1)
			}
		}
	}
	return nil
}

// trajectory copies one lane into t.
func (b *batch) trajectory(t *Trajectory, lane int) {
	series := func(dst []float64, src []row, unit float64) []float64 {
		dst = dst[:0]
		for y := range src {
			dst = append(dst, src[y][lane]/unit)
		}
		return dst
	}
	*t = Trajectory{SSB: series(t.SSB, b.ssb, 1), Status: series(t.Status, b.status, 1), F: series(t.F, b.f, b.fMSY),
		TAC: series(t.TAC, b.tac, 1), Catch: series(t.Catch, b.catch, 1)}
}
