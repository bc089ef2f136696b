package hcr

import (
	"context"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/vec"
)

// Replicates advance together in batches, one to each lane of a row.
const lanes = vec.Replicates

type row = vec.Row

// rows returns n rows, in the memory of buf if it is large enough.
func rows(buf []row, n int) []row { return slices.Grow(buf[:0], n)[:n] }

func fill(r *row, x float64) {
	for i := range r {
		r[i] = x
	}
}

// A state is the stock at the start of a year.
type state struct {
	numbers []row // by age, then the survivors of the last age, then any padding
	summary []row // the fishery's summary matrix times the numbers
}

// A batch simulates up to lanes replicates of a plan. It is one worker's memory, used again for
// each task. Idle lanes hold a stock that is never fished.
type batch struct {
	*plan
	first, count int // the replicates are first to first+count−1

	draws  draws
	errors [sources][]row // by year, or one row if they never change
	advice [lanes]Advice

	// states is a ring that holds this year and those that a lagged assessment needs. Next year takes
	// the place of the oldest, which keeps it in the cache, unless the exact methods need this year whole.
	states []state

	// By year: SSB and its assessment over SSBMSY, F per year, TAC and catch over MSY.
	ssb, status, f, tac, catch []row

	capped, limited int // years, summed over replicates, with F at its cap and the TAC at its limit

	*scratch
	column []float64 // one replicate's numbers at age
}

// scratch holds no pointer, so that the allocator aligns it for vector loads.
type scratch struct {
	perF, slope row // the catch per unit of F, and its derivative
	target      row // the catch aimed at
	moving      row // 1 where Newton's method has not settled
	tally       vec.HarvestTally
}

// run simulates the replicates from first on.
func (b *batch) run(ctx context.Context, p *plan, first int) error {
	b.plan, b.first, b.count = p, first, min(lanes, p.replicates-first)
	b.reset()
	b.makeErrors()
	for i := range b.count {
		var err error
		if b.advice[i], err = start(p.Rule, p.ref); err != nil {
			return within("Rule", err)
		}
	}
	for y := range p.Years {
		if err := ctx.Err(); err != nil {
			return err
		}
		now, seen, next := b.state(y), b.state(max(0, y-p.Lag)), b.state(y+1)
		vec.RowProduct(now.summary, p.summary, now.numbers[:len(p.start)])
		b.ssb[y] = now.summary[p.terms]
		if err := b.setTAC(y, seen); err != nil {
			return err
		}
		b.limitTAC(y)
		b.fish(y, now)
		b.age(y, now, next)
	}
	return nil
}

func (b *batch) state(year int) *state { return &b.states[year%len(b.states)] }

func (b *batch) reset() {
	if b.scratch == nil {
		b.scratch = new(scratch)
	}
	b.capped, b.limited, b.moving = 0, 0, row{}
	for _, series := range [...]*[]row{&b.ssb, &b.status, &b.f, &b.tac, &b.catch} {
		*series = rows(*series, b.Years)
	}
	n := b.Lag + 1
	if b.reach < b.limit {
		n++
	}
	b.states = slices.Grow(b.states[:0], n)[:n]
	for i := range b.states {
		s := &b.states[i]
		s.numbers, s.summary = rows(s.numbers, b.evenAges()+1), rows(s.summary, b.summaryRows())
	}
	for a, n := range b.start {
		fill(&b.states[0].numbers[a], n)
	}
}

// numbersOf returns one replicate's numbers at age, valid until the next call.
func (b *batch) numbersOf(s *state, lane int) []float64 {
	b.column = b.column[:0]
	for a := range b.start {
		b.column = append(b.column, s.numbers[a][lane])
	}
	return b.column
}

// setTAC assesses the stock seen, asks each replicate's rule for an F, and turns that into a TAC.
// It leaves the F in b.f[y], as a first guess of the true one, and the curve there in b.perF and b.slope.
func (b *batch) setTAC(y int, seen *state) error {
	scale, status, f, tac := b.errorIn(measurement, y), &b.status[y], &b.f[y], &b.tac[y]
	vec.RowTimes(status, &seen.summary[b.terms], scale)
	lastTAC, lastCatch := &b.startYield, &b.startYield
	if y > 0 {
		lastTAC, lastCatch = &b.tac[y-1], &b.catch[y-1]
	}
	reach, unusual := b.reach, false
	for i, advice := range b.advice[:b.count] {
		x := advice(Assessment{Year: y + 1, Status: status[i], LastTAC: lastTAC[i], LastCatch: lastCatch[i]})
		if f[i] = x; !(x >= 0 && x <= reach) {
			unusual = true
		}
	}
	clear(f[b.count:])
	vec.HarvestCurve(&b.perF, &b.slope, f, seen.summary[:b.terms], reach)
	vec.RowTimes(tac, f, &b.perF)
	vec.RowTimes(tac, tac, scale)
	if !unusual {
		return nil
	}
	for i, x := range f {
		if !check.NonNegative.Has(x) {
			return check.Errorf("Rule", "%s returned F = %g in replicate %d, year %d, at a perceived status of %.4g; want a finite F of zero or more",
				ruleName(b.Rule), x, b.first+i+1, y+1, status[i])
		}
		if x > reach {
			catch, _ := b.exactCatch(b.numbersOf(seen, i), min(x, 1e100))
			tac[i], f[i] = catch*scale[i], reach
		}
	}
	vec.HarvestCurve(&b.perF, &b.slope, f, seen.summary[:b.terms], reach)
	return nil
}

// limitTAC holds the TAC within its allowed change from the last.
func (b *batch) limitTAC(y int) {
	if b.MaxTACChange == 0 || y == 0 {
		return
	}
	for i, last := range b.tac[y-1][:b.count] {
		if last == 0 || b.LimitAbove > 0 && min(b.status[y][i], b.status[y-1][i]) <= b.LimitAbove {
			continue
		}
		wanted := b.tac[y][i]
		if b.tac[y][i] = min(max(wanted, last*(1-b.MaxTACChange)), last*(1+b.MaxTACChange)); b.tac[y][i] != wanted {
			b.limited++
		}
	}
}

// Newton's method for the true F stops at a relative step of stepTolerance, which leaves an error
// near its square. A replicate that needs more than maxSteps goes to the exact solver.
const (
	stepTolerance = 1e-5
	maxSteps      = 8
)

// fish finds the true F and the catch.
func (b *batch) fish(y int, now *state) {
	f, catch, most := &b.f[y], &b.catch[y], &now.summary[b.terms+1]
	beyond := int(vec.HarvestBound(catch, &b.target, &b.tac[y], b.errorIn(implementation, y), most, 1+rounding))
	settled := b.faithful
	for i := 0; i < maxSteps && !settled; i++ {
		if i > 0 || b.Lag > 0 {
			vec.HarvestCurve(&b.perF, &b.slope, f, now.summary[:b.terms], b.reach)
		}
		settled = vec.HarvestNewton(f, &b.moving, &b.perF, &b.slope, &b.target, most, b.reach, stepTolerance) == 0
	}
	if settled && (beyond == 0 || b.reach == b.limit) {
		b.capped += beyond
		return
	}
	for i, target := range &b.target {
		if target >= most[i] || b.moving[i] > 0 {
			if f[i], catch[i] = b.exactF(b.numbersOf(now, i), target); target > catch[i]*(1+rounding) {
				b.capped++
			}
		}
	}
}

// age makes next year's stock from this year's survivors and recruits.
func (b *batch) age(y int, now, next *state) {
	ages := len(b.start)
	vec.HarvestSurvivors(next.numbers[1:], now.numbers, b.survivors, &b.f[y], b.reach)
	if b.reach < b.limit {
		for i, f := range &b.f[y] {
			for a := 0; f > b.reach && a < ages; a++ {
				next.numbers[a+1][i] = now.numbers[a][i] * b.survival(a, f)
			}
		}
	}
	// The tiny term makes no recruits, rather than 0/0, from no spawners at a steepness of 1.
	vec.HarvestRecruits(&next.numbers[0], &b.ssb[y], b.errorIn(process, y), b.alpha, b.beta/b.ssbMSY+1e-300)
	if b.PlusGroup {
		for i, n := range &next.numbers[ages] {
			next.numbers[ages-1][i] += n
		}
	}
}
