package hcr

import (
	"math"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/interval"
)

// A Summary is the mean of one statistic over replicates. SE is its Monte Carlo standard error,
// and the interval the normal one, which is too narrow if a few rare replicates make the spread.
// Value is NaN if no replicate has the statistic, and SE and SD
// are NaN if only one of several does.
type Summary struct {
	Name string
	codend.Estimate
	SD float64 // SD is the standard deviation between replicates.
	N  int     // N is the number of replicates that have the statistic.
}

// String gives the name, the mean and its interval.
func (s Summary) String() string { return s.Name + " = " + s.Estimate.String() }

// Statistics measure how a rule performs. Each is computed in every replicate, from the true
// stock, and then averaged. The first twelve are those of Shelton (2017).
type Statistics struct {
	TRCZ Summary // TRCZ is the first year out of the Critical Zone, in replicates that have one.
	PBCC Summary // PBCC is the share of years in the Critical Zone from TRCZ on; 0 without a TRCZ.
	PRHZ Summary // PRHZ is the probability of reaching the Healthy Zone.
	TRHZ Summary // TRHZ is the first year in the Healthy Zone, in replicates that have one.
	PBHC Summary // PBHC is the share of years below the Healthy Zone from TRHZ on; 0 without a TRHZ.
	PBHL Summary // PBHL is the share of years in the Critical Zone from TRHZ on; 0 without a TRHZ.
	PFCM Summary // PFCM is the share of Cautious years with F above FMSY; 0 without such years.
	PFA2 Summary // PFA2 is the share of years with F above 1.2·FMSY.
	PFA5 Summary // PFA5 is the share of years with F above 1.5·FMSY.
	CV10 Summary // CV10 is the catch's coefficient of variation in the last ten years; 0 without catch.
	AC50 Summary // AC50 is the mean catch over MSY in all years, whether or not they are 50.
	AC10 Summary // AC10 is the mean catch over MSY in the last ten years.

	// PSHC is the probability of reaching the Healthy Zone, falling back, and staying below it to
	// the end, for at least the model's StayYears.
	PSHC Summary

	Own []Summary // Own holds the model's own statistics, in its order.
}

// The places of the built-in statistics. A model's own follow them.
const (
	trcz = iota
	pbcc
	prhz
	trhz
	pbhc
	pbhl
	pfcm
	pfa2
	pfa5
	cv10
	ac50
	ac10
	pshc
	builtins
)

var builtinNames = [builtins]string{"TRCZ", "PBCC", "PRHZ", "TRHZ", "PBHC", "PBHL", "PFCM", "PFA2", "PFA5", "CV10", "AC50", "AC10", "PSHC"}

func (s *Statistics) fields() [builtins]*Summary {
	return [...]*Summary{&s.TRCZ, &s.PBCC, &s.PRHZ, &s.TRHZ, &s.PBHC, &s.PBHL, &s.PFCM, &s.PFA2, &s.PFA5, &s.CV10, &s.AC50, &s.AC10, &s.PSHC}
}

// All returns the statistics in the order of the fields, the model's own last.
func (s Statistics) All() []Summary {
	all := make([]Summary, 0, builtins+len(s.Own))
	for k, field := range s.fields() {
		field.Name = builtinNames[k]
		all = append(all, *field)
	}
	return append(all, s.Own...)
}

// Get returns the statistic of a name, in any letter case, and whether there is one.
func (s Statistics) Get(name string) (Summary, bool) {
	for _, summary := range s.All() {
		if strings.EqualFold(summary.Name, name) {
			return summary, true
		}
	}
	return Summary{Name: name, Estimate: interval.Bare(math.NaN()), SD: math.NaN()}, false
}

// A Statistic is a performance measure of your own.
type Statistic struct {
	Name string

	// Of returns the measure for one replicate, or NaN to leave the replicate out of the mean.
	// It may be called from several goroutines at once, and must not keep the slices.
	Of func(Trajectory) float64
}

// A Trajectory is the course of one replicate. Element 0 of each slice is year 1.
type Trajectory struct {
	SSB    []float64 // SSB is the true spawning biomass at the start of the year, over SSBMSY.
	Status []float64 // Status is the perceived SSB/SSBMSY from which the year's TAC was set.
	F      []float64 // F is the true fishing mortality, over FMSY.
	TAC    []float64 // TAC is the total allowable catch, over MSY.
	Catch  []float64 // Catch is the true catch, over MSY.
}

// moments are the count, mean and sum of squared deviations of some values.
type moments struct{ n, mean, squares float64 }

// momentsOf leaves out NaN. Equal values give exactly their value and no spread.
func momentsOf(values []float64) moments {
	var n, origin, sum, squares float64
	for _, x := range values {
		if math.IsNaN(x) {
			continue
		}
		if n == 0 {
			origin = x
		}
		n++
		sum += x - origin
		squares += (x - origin) * (x - origin)
	}
	if n == 0 {
		return moments{}
	}
	return moments{n, origin + sum/n, max(0, squares-sum*sum/n)}
}

// merge adds the values of o (Chan, Golub and LeVeque's update).
func (m *moments) merge(o moments) {
	if o.n == 0 {
		return
	}
	share, d := o.n/(m.n+o.n), o.mean-m.mean
	*m = moments{m.n + o.n, m.mean + d*share, m.squares + o.squares + d*d*m.n*share}
}

// summary takes exact to mean that the one value is all there is to know.
func (m moments) summary(name string, level float64, exact bool) Summary {
	s := Summary{Name: name, N: int(m.n), Estimate: interval.Bare(math.NaN()), SD: math.NaN()}
	switch {
	case m.n == 0:
		return s
	case exact:
		s.SD = 0
	case m.n > 1:
		s.SD = math.Sqrt(m.squares / (m.n - 1))
	}
	s.Estimate = interval.Wald(m.mean, s.SD/math.Sqrt(m.n), level)
	return s
}

// clip keeps the intervals of the built-in statistics within what they can be.
func (s *Statistics) clip() {
	for _, field := range s.fields() {
		field.Lower = max(field.Lower, 0)
		if field.Name[0] == 'P' {
			field.Upper = min(field.Upper, 1)
		}
	}
}
