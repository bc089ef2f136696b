package mcmc

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// A smoother does Pareto-smoothed importance sampling, with one goroutine's scratch memory.
type smoother struct {
	sorter        sorter
	series        series
	loglik        []float64
	lik, work     []float64
	tail, profile []float64
}

// leaveOut returns the leave-one-out term of an observation, from its log-likelihood in every draw.
func (z *smoother) leaveOut(loglik []float64, chains int) Term {
	n := float64(len(loglik))
	z.sorter.sort(loglik)
	sorted := z.sorter.sorted
	least, most := sorted[0], sorted[len(sorted)-1]
	if most-least <= roundingError*max(1, math.Abs(most)) {
		return Term{ELPD: most, ESS: n}
	}
	z.lik = resize(z.lik, len(loglik))
	vec.ExpLine(z.lik, loglik, 1, -most)
	fitted := most + math.Log(floats.Sum(z.lik)/n)
	efficiency := z.series.set(z.lik, chains).ess() / n
	if math.IsNaN(efficiency) {
		efficiency = 1
	}

	// The weights are 1/likelihood, scaled so that the first and largest is 1.
	z.work = resize(z.work, len(loglik))
	weights := z.work
	vec.ExpLine(weights, sorted, -1, least)
	m := int(math.Ceil(min(n/5, 3*math.Sqrt(n/efficiency))))
	k := z.smooth(weights, m)
	// Weight × likelihood is exp(least) wherever smoothing has left the weight alone.
	logProducts := append(z.tail[:0], math.Log(n))
	if !math.IsInf(k, 1) {
		logProducts[0] = math.Log(n - float64(m))
		for i, w := range weights[:m] {
			logProducts = append(logProducts, math.Log(w)+sorted[i]-least)
		}
	}
	z.tail = logProducts
	total := floats.Sum(weights)
	elpd := least + floats.LogSumExp(logProducts) - math.Log(total)
	return Term{ELPD: elpd, PEff: fitted - elpd, ParetoK: k, ESS: efficiency * total * total / vec.Dot(weights, weights)}
}

// smooth replaces the first m of some falling weights by the quantiles of a generalised Pareto
// distribution fitted to them, and returns its shape. It returns +Inf, and changes nothing, if none fits.
func (z *smoother) smooth(weights []float64, m int) (k float64) {
	if m < 5 || weights[0] == weights[m-1] {
		return math.Inf(1)
	}
	cut := weights[m]
	z.tail = resize(z.tail, m)
	for i := range z.tail {
		z.tail[i] = weights[m-1-i] - cut
	}
	k, sigma := z.fitPareto(z.tail)
	if math.IsNaN(k) || math.IsInf(k, 0) {
		return math.Inf(1)
	}
	for i := range m {
		beyond := (float64(i) + 0.5) / float64(m)
		weights[i] = min(1, cut+sigma*math.Expm1(-k*math.Log(beyond))/k)
	}
	return k
}

// fitPareto estimates the shape and scale from rising exceedances (Zhang and Stephens 2009),
// and shrinks the shape towards 0.5 with the weight of ten points.
func (z *smoother) fitPareto(x []float64) (k, sigma float64) {
	n := float64(len(x))
	z.profile = resize(z.profile, 30+int(math.Sqrt(n)))
	quartile := x[int(n/4+0.5)-1]
	candidate := func(j int) float64 {
		return 1/x[len(x)-1] + (1-math.Sqrt(float64(len(z.profile))/(float64(j)+0.5)))/(3*quartile)
	}
	for j := range z.profile {
		theta := candidate(j)
		shape := vec.SumLog1p(x, -theta) / n
		z.profile[j] = n * (math.Log(-theta/shape) - shape - 1)
	}
	logTotal, theta := floats.LogSumExp(z.profile), 0.0
	for j, l := range z.profile {
		theta += candidate(j) * math.Exp(l-logTotal)
	}
	shape := vec.SumLog1p(x, -theta) / n
	return (n*shape + 5) / (n + 10), -shape / theta
}
