package tweedie

import (
	"math"
	"slices"
)

// A Sample sums the series over a set of catches, once for each distinct positive value.
// It is for one goroutine, and for powers from 1.001 to 1.999.
type Sample struct {
	Positive int     // Positive counts the catches above zero.
	Least    float64 // Least is the smallest of them.
	Mode     float64 // Mode is the commonest: the smallest of equals.

	logY, count []float64
	commonest   int
	series      series
}

// NewSample returns the Sample of some catches.
func NewSample(y []float64) *Sample {
	sorted := slices.DeleteFunc(slices.Clone(y), func(v float64) bool { return v == 0 })
	slices.Sort(sorted)
	s := &Sample{Positive: len(sorted)}
	for i, j := 0, 0; i < len(sorted); i = j {
		for j = i + 1; j < len(sorted) && sorted[j] == sorted[i]; j++ {
		}
		s.logY, s.count = append(s.logY, math.Log(sorted[i])), append(s.count, float64(j-i))
		if j-i > s.commonest {
			s.commonest, s.Mode = j-i, sorted[i]
		}
		s.Least = sorted[0]
	}
	return s
}

// Rounded returns a cheaper Sample, in which catches within 0.2% of each other are pooled.
func (s *Sample) Rounded() *Sample {
	r := &Sample{Positive: s.Positive, Least: s.Least, Mode: s.Mode, commonest: s.commonest}
	for i, j := 0, 0; i < len(s.logY); i = j {
		sum, count := 0.0, 0.0
		for j = i; j < len(s.logY) && s.logY[j] < s.logY[i]+0.002; j++ {
			sum, count = sum+s.count[j]*s.logY[j], count+s.count[j]
		}
		r.logY, r.count = append(r.logY, sum/count), append(r.count, count)
	}
	return r
}

// Tied reports whether one value makes up a twentieth of the positive catches, as with small counts.
func (s *Sample) Tied() bool { return s.commonest >= 3 && 20*s.commonest >= s.Positive }

// Saturated returns Σ Kernel(y, y, p).
func (s *Sample) Saturated(p float64) (sum float64) {
	for i, logY := range s.logY {
		sum += s.count[i] * math.Exp((2-p)*logY)
	}
	return sum / ((1 - p) * (2 - p))
}

// Sum returns the series summed over the catches, with derivatives in p only if inPower is set.
func (s *Sample) Sum(p, logScale float64, inPower bool) Sum {
	s.series.set(p, logScale, inPower)
	var total, one Sum
	for i, logY := range s.logY {
		s.series.sum(&one, logY, true)
		total.add(s.count[i], &one)
	}
	return total
}
