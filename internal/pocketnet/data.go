// Package pocketnet is the posterior of the pocket-net model of Williams et al. (2011), in
// coordinates in which it is close to standard normal.
//
// A fish of length l stays in the trawl with chance S(l), logistic in L50 and SR. One that escapes
// leaves through net m, a panel of a section, with chance w_m = P_section·R_panel, and is then
// measured with chance q_m. One that stays is measured with chance U(l).
package pocketnet

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// Panels is the number of panels to a section: top, bottom and the two sides together.
const Panels = 3

// ln9 is the rise in log odds over one selection range.
const ln9 = 2.1972245773362193827904904738450514

// A Haul holds what the likelihood needs of one haul, which has fish and at least one net.
type Haul struct {
	Lengths, Fish, Codend []float64 // the classes, all fish measured in each, and those from the codend
	LogSampled            []float64 // ln U in each class
	Nets, Coverage        []float64 // the fish and q of each net, section by section
	LogLight              float64   // less its mean over the hauls
}

// Priors are the scales of the hyperpriors.
type Priors struct {
	MeanSD          float64 // of the normal priors on the means of L50 and SR
	SlopeSD         float64 // of the normal prior on the effect of log light
	MaxSDL50        float64 // the variance of L50 is uniform up to the square of this
	ScaleSDSR       float64 // the variance of SR is scaled inverse χ² on 2 degrees of freedom
	ConcentrationSD float64 // of the normal priors on the logs of the Dirichlet parameters
}

// A Model is the data and the choices that fix a posterior.
type Model struct {
	Sections int
	Hauls    []Haul
	Light    bool // whether L50 depends on light
	Paper    bool // whether every class adds a further -ln T, as in the paper's Eq. 7
	Priors   Priors
}

// A likelihood is one haul reduced to its sufficient statistics.
type likelihood struct {
	Haul
	// These run over the classes, and on with zeros to a whole number of vectors.
	lengths, weights, offsets, extra, zeros []float64

	escaped          float64 // the fish in nets, and the paper's one to each class
	kept, keptLength float64 // Σ c and Σ c·l
	constant         float64 // Σ c·ln U + Σ X·ln q
}

// padded returns a length, no less than n, that vector kernels cover without a remainder.
func padded(n int) int { return (n + 3) &^ 3 }

func newLikelihood(h Haul, paper bool) likelihood {
	n := len(h.Lengths)
	pad := func(x []float64) []float64 {
		return append(x[:len(x):len(x)], make([]float64, padded(n)+1-len(x))...)[:padded(n)]
	}
	l := likelihood{Haul: h, lengths: pad(h.Lengths), weights: pad(h.Fish), offsets: pad(h.LogSampled)}
	l.escaped, l.kept, l.keptLength = floats.Sum(h.Nets), floats.Sum(h.Codend), floats.Dot(h.Codend, h.Lengths)
	l.constant = floats.Dot(h.Codend, h.LogSampled) + sumXLog(h.Nets, h.Coverage)
	if paper {
		l.extra, l.zeros = pad(nil), pad(nil)
		floats.AddConst(1, l.extra[:n])
		floats.Add(l.weights, l.extra)
		l.escaped += float64(n)
	}
	return l
}

// sumXLog returns Σ x·ln y, where 0·ln 0 is 0.
func sumXLog(x, y []float64) (sum float64) {
	for i, v := range x {
		if v > 0 {
			sum += v * math.Log(y[i])
		}
	}
	return sum
}

// byLength returns the part of the log-likelihood that depends on the curve, logit S = a + b·l,
// and on the chance A = Σ w·q that an escaping fish is measured, with its derivatives.
func (l *likelihood) byLength(a, b, logA float64) (value, da, db, dLogA float64) {
	softplus, chance, moment := vec.LogisticSums(l.weights, l.lengths, l.offsets, a-logA, b)
	value = l.kept*(a-logA) + b*l.keptLength - l.escaped*logA - softplus
	da, db = l.kept-chance, l.keptLength-moment
	dLogA = -da - l.escaped
	if l.extra != nil {
		softplus, chance, moment = vec.LogisticSums(l.extra, l.lengths, l.zeros, a, b)
		value, da, db = value+softplus, da+chance, db+moment
	}
	return value, da, db, dLogA
}

// LogLik returns the log-likelihood of haul h, without factorials, given the shares w of its nets.
func (p *Posterior) LogLik(h int, l50, sr float64, w []float64) float64 {
	l := &p.hauls[h]
	value, _, _, _ := l.byLength(-ln9*l50/sr, ln9/sr, math.Log(floats.Dot(w, l.Coverage)))
	return value + l.constant + sumXLog(l.Nets, w)
}
