package hcr

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/codend-go/codend/internal/parallel"
)

// A plan is a valid scenario, ready to simulate.
type plan struct {
	Scenario
	*fishery
	field      string // how errors refer to the scenario
	seed       uint64
	replicates int
	faithful   bool      // nothing comes between the rule's F and the true one, but the cap
	start      []float64 // the numbers at age in year 1
	startYield row       // the yield of that equilibrium over MSY, in every lane
}

// A tally is what some replicates of a plan add up to.
type tally struct {
	values          []moments // by statistic
	differences     []moments // from the first plan, replicate by replicate
	capped, limited int64
}

func (t *tally) merge(o *tally) {
	for k := range t.values {
		t.values[k].merge(o.values[k])
		t.differences[k].merge(o.differences[k])
	}
	t.capped += o.capped
	t.limited += o.limited
}

// A job simulates some plans under one model.
type job struct {
	Model
	plans  []*plan
	totals []tally
	paired bool // also measure each plan's differences from the first, which has as many replicates

	workers []*worker
	meter   *parallel.Meter
	bands   [][]Year
	paths   []*paths // by plan: not nil for those in hand, if bands are wanted
}

// A worker is the memory of one goroutine.
type worker struct {
	batch
	values, baseline []row
}

func unlabelled(int) string { return "" }

// newJob checks the model and every scenario, before any is simulated.
func (m Model) newJob(ctx context.Context, scenarios []Scenario, field func(i int) string) (*job, error) {
	m, err := m.settled()
	if err != nil {
		return nil, err
	}
	j := &job{Model: m}
	for i, s := range scenarios {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		p, err := j.newPlan(s.withDefaults())
		if err != nil {
			return nil, within(field(i), err)
		}
		p.field = field(i)
		j.plans = append(j.plans, p)
	}
	j.totals = j.newTallies(len(j.plans))
	return j, nil
}

func (j *job) newPlan(s Scenario) (*plan, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	p := &plan{Scenario: s, seed: j.Seed, replicates: 1}
	p.faithful = s.Measurement.Sigma == 0 && s.Implementation.Sigma == 0 && s.Bias == 0 && s.Overcatch == 0 && s.Lag == 0 && s.MaxTACChange == 0
	if s.isRandom() {
		p.replicates = j.Replicates
	}
	alike := slices.IndexFunc(j.plans, func(q *plan) bool {
		return q.MaxF == s.MaxF && q.Depletion == s.Depletion && q.Scenario.Stock.sameAs(s.Stock)
	})
	if alike >= 0 {
		q := j.plans[alike]
		p.fishery, p.start, p.startYield = q.fishery, q.start, q.startYield
	} else if err := p.findStart(); err != nil {
		return nil, err
	}
	if _, err := start(s.Rule, p.ref); err != nil {
		return nil, within("Rule", err)
	}
	return p, nil
}

// findStart builds the fishery and its starting equilibrium.
func (p *plan) findStart() error {
	pop, err := newPopulation(p.Scenario.Stock)
	if err != nil {
		return within("Stock", err)
	}
	f, err := pop.depletingF(p.Depletion)
	if err != nil {
		return err
	}
	p.fishery, p.start = newFishery(pop, p.MaxF), pop.survivorship(f)
	spr, ypr := pop.perRecruit(f)
	recruits := p.Depletion * pop.ssbMSY / spr
	for a := range p.start {
		p.start[a] *= recruits
	}
	fill(&p.startYield, recruits*ypr/pop.msy)
	return nil
}

func (j *job) newTallies(n int) []tally {
	k := builtins + len(j.Statistics)
	tallies, all := make([]tally, n), make([]moments, 2*n*k)
	for i := range tallies {
		tallies[i].values, tallies[i].differences, all = all[:k], all[k:2*k], all[2*k:]
	}
	return tallies
}

// A task is one batch of replicates, for the plans from lo to hi−1.
type task struct {
	first, lo, hi int
	slot          int // the place of plan lo's tally among those of the round
}

// roundSize is about how many batches run between two merges. It bounds the memory, and has no
// effect on results, since a plan's batches are always merged one by one and in order.
const roundSize = 2048

// run fills in the totals, and the bands if they are wanted.
func (j *job) run(ctx context.Context) error {
	if j.meter == nil {
		total := 0
		for _, p := range j.plans {
			total += p.replicates
		}
		j.meter = parallel.NewMeter(j.Progress, "replicates", total)
	}
	j.workers = make([]*worker, parallel.Workers(j.Workers, roundSize))
	if j.Bands {
		return j.runBands(ctx)
	}
	return j.runPlans(ctx, 0, len(j.plans))
}

// runPlans goes batch by batch rather than plan by plan, so that a worker's draws serve many tasks.
func (j *job) runPlans(ctx context.Context, lo, hi int) error {
	replicates, width := 0, 1
	for _, p := range j.plans[lo:hi] {
		replicates = max(replicates, p.replicates)
	}
	if j.paired {
		width = hi - lo
	}
	batches := (replicates + lanes - 1) / lanes
	perRound := min(batches, max(1, roundSize/(hi-lo)))
	tallies := j.newTallies(perRound * (hi - lo))
	var tasks []task
	for done := 0; done < batches; done += perRound {
		tasks = tasks[:0]
		for b := done; b < min(done+perRound, batches); b++ {
			for i := lo; i < hi; i += width {
				if b*lanes < j.plans[i].replicates {
					tasks = append(tasks, task{first: b * lanes, lo: i, hi: i + width, slot: len(tasks) * width})
				}
			}
		}
		err := parallel.For(ctx, j.Workers, len(tasks), func(w, i int) error {
			return j.do(ctx, j.worker(w), tasks[i], tallies[tasks[i].slot:])
		})
		if err != nil {
			return err
		}
		for _, t := range tasks {
			for i := range width {
				j.totals[t.lo+i].merge(&tallies[t.slot+i])
			}
		}
	}
	return nil
}

func (j *job) worker(w int) *worker {
	if j.workers[w] == nil {
		k := builtins + len(j.Statistics)
		j.workers[w] = &worker{values: make([]row, k), baseline: make([]row, k)}
	}
	return j.workers[w]
}

func (j *job) do(ctx context.Context, w *worker, t task, out []tally) error {
	for i, p := range j.plans[t.lo:t.hi] {
		err := w.run(ctx, p, t.first)
		if err == nil {
			w.measure(w.values, j.StayYears)
			err = w.measureOwn(w.values[builtins:], j.Statistics)
		}
		switch {
		case err == nil:
		case errors.Is(err, ctx.Err()):
			return err
		case p.seed != j.Seed:
			return fmt.Errorf("%w (this run's Seed is %d)", within(p.field, err), p.seed)
		default:
			return within(p.field, err)
		}
		out[i].capped, out[i].limited = int64(w.capped), int64(w.limited)
		for k := range w.values {
			out[i].values[k] = momentsOf(w.values[k][:w.count])
		}
		if j.paired {
			w.contrast(out[i].differences, i == 0)
		}
		if j.paths != nil {
			j.paths[t.lo+i].record(&w.batch)
		}
		j.meter.Add(w.count)
	}
	return nil
}

// contrast measures the differences between the batch just run and the baseline's.
func (w *worker) contrast(out []moments, isBaseline bool) {
	if isBaseline {
		copy(w.baseline, w.values)
	}
	for k := range w.values {
		d := w.values[k]
		for i := range d {
			d[i] -= w.baseline[k][i]
		}
		out[k] = momentsOf(d[:w.count])
	}
}
