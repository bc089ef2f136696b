package intercal

import (
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// singles counts the stations with one haul.
func (s *survey) singles() (n int) {
	for _, u := range s.units {
		if !paired(u) {
			n++
		}
	}
	return n
}

// warnOfSingles warns if the stations with one haul move the ratio by over half a standard error.
// They hold no comparison of the gears, so they reach the curve only through the prior on Φ.
func (f *Fit) warnOfSingles(ctx context.Context, data Data, singles int) {
	m := f.Model
	m.PairsOnly = true
	pairs, err := m.Fit(ctx, data)
	if err != nil {
		f.Warnings = append(f.Warnings, check.Warnf(codend.Unreliable, "ratio",
			"the pairs alone give no fit, so the ratio rests on the stations with one haul (%d), which do not compare the gears", singles))
		return
	}
	at, worst := 0, 0.0
	for k, r := range pairs.Ratio {
		if shift := math.Abs(math.Log(f.Ratio[k].Value/r.Value)) * r.Value / r.SE; shift > worst {
			at, worst = k, shift
		}
	}
	if r := pairs.Ratio[at]; worst > 0.5 {
		f.Warnings = append(f.Warnings, check.Warnf(codend.Unreliable, "ratio",
			"the stations with one haul (%d) do not compare the gears, yet move the ratio at %g cm from %.3g to %.3g, "+
				"or %.1f standard errors; fit the pairs only (Model.PairsOnly)", singles, r.Length, r.Value, f.Ratio[at].Value, worst))
	}
}

// warnOfRaising warns of a gear most of whose hauls with gaps among their lengths have no
// small count. Counted fish thin out through ones and twos; raised counts jump to zero.
func (s *survey) warnOfRaising() {
	const small = 4
	for j, gear := range s.gears {
		gapped, raised := 0, 0
		for _, u := range s.units {
			if !hasGap(u.Counts[j]) {
				continue
			}
			if gapped++; !slices.ContainsFunc(u.Counts[j], func(n float64) bool { return n > 0 && n < small }) {
				raised++
			}
		}
		if raised >= 5 && 2*raised > gapped {
			s.warnings = append(s.warnings, check.Warnf(codend.Unreliable, gear,
				"its counts look raised: %d hauls have gaps among their lengths but no count under %d. Taken as counted fish, they inflate the "+
					"variances and can bend the ratio where fish are few; give the measured counts, and divide the effort by the raising factor", raised, small))
		}
	}
}

// hasGap reports whether an empty class lies between two with fish.
func hasGap(counts []float64) bool {
	last := -1
	for k, n := range counts {
		if n > 0 {
			if last >= 0 && k > last+1 {
				return true
			}
			last = k
		}
	}
	return false
}
