package mcmc

import "math"

// Step sizes stay in a range that only an improper or broken density can reach the ends of.
const (
	minLogStep = -200
	maxLogStep = 20
)

// A stepTuner seeks the step size whose mean acceptance is the target, by stochastic
// approximation. Its gain falls only when the error changes sign (Kesten 1958), so it
// travels fast from a poor guess and then settles.
type stepTuner struct {
	target    float64
	logStep   float64
	crossings int
	wasAbove  bool
}

func (t *stepTuner) step() float64 { return math.Exp(t.logStep) }

func (t *stepTuner) restart(step float64) {
	t.logStep, t.crossings = math.Log(step), 0
}

// observe takes a Newton step: rejection grows as step², so d accept/d ln step is about -2(1-target).
func (t *stepTuner) observe(accept float64) {
	if isAbove := accept > t.target; isAbove != t.wasAbove {
		t.wasAbove = isAbove
		t.crossings++
	}
	change := (accept - t.target) / (2 * (1 - t.target) * (1 + float64(t.crossings)))
	t.logStep = min(max(t.logStep+max(change, -math.Ln2), minLogStep), maxLogStep)
}

// findStep doubles or halves a step size until one leapfrog step is just accepted at the target rate.
func (w *walker) findStep(step, target float64) float64 {
	w.kick()
	trial := w.take()
	defer func() { w.spare = append(w.spare, trial) }()
	accepted := func(step float64) bool {
		w.leapfrog(trial, w.here, step)
		return w.here.energy-trial.energy > math.Log(target)
	}
	if accepted(step) {
		for math.Log(step) < maxLogStep && w.ctx.Err() == nil && accepted(2*step) {
			step *= 2
		}
		return step
	}
	for step /= 2; math.Log(step) > minLogStep && w.ctx.Err() == nil && !accepted(step); {
		step /= 2
	}
	return step
}
