package hcr

import (
	"math"
	"slices"
)

const (
	// polynomialError bounds the relative error of a fishery's polynomials.
	polynomialError = 1e-11

	// widestSpan is the most fishing mortality, at the most selected age, that they cover.
	// Far beyond it the terms of exp(−F) would cancel to fewer digits.
	widestSpan = 6
)

// A fishery is a population's response to any F, in the form that a simulation needs.
//
// On [0, reach], each age's survival and catch per unit of F are polynomials in t = 2F/reach − 1.
// The whole stock's catch per unit of F is then one polynomial, whose coefficients are a matrix
// times the numbers at age. So the F that takes a TAC is found without an exponential or a loop
// over ages. Beyond reach, the exact methods take over.
//
// SSB is in units of SSBMSY, and catch in units of MSY.
type fishery struct {
	*population
	ref   ReferencePoints
	limit float64 // the cap on F
	reach float64 // at most limit
	terms int     // of the catch per unit of F

	// summary has a column for each age. Its rows, in strips of three, give the polynomial's
	// coefficients, then the SSB, then the catch at reach.
	summary [][3]float64

	// survivors holds the coefficients of each age's survival, for two ages at a time.
	// Ages that are little selected need fewer terms.
	survivors [][][2]float64
}

func newFishery(p *population, maxF float64) *fishery {
	f := &fishery{population: p, ref: p.referencePoints(), limit: maxF * p.fMSY}
	f.reach = min(f.limit, widestSpan/p.peak)
	_, f.terms = termsNeeded(f.reach * p.peak / 2)
	ages := len(p.Weight)
	f.summary = make([][3]float64, f.summaryRows()/3*ages)
	fit := newInterpolator(f.terms, f.reach)
	for a, weight := range p.Weight {
		column := fit.coefficients(func(x float64) float64 { return p.harvestedPerF(a, x) * weight / p.msy })
		column = append(column, p.Maturity[a]*weight/p.ssbMSY, p.harvested(a, f.reach)*weight/p.msy)
		for k, c := range column {
			f.summary[k/3*ages+a][k%3] = c
		}
	}
	for a := 0; a < ages; a += 2 {
		selected := p.selected[a:min(a+2, ages)]
		terms, _ := termsNeeded(f.reach * slices.Max(selected) / 2)
		pair := make([][2]float64, terms)
		if len(pair) != len(fit.nodes) {
			fit = newInterpolator(len(pair), f.reach)
		}
		for i := range selected {
			for k, c := range fit.coefficients(func(x float64) float64 { return p.survival(a+i, x) }) {
				pair[k][i] = c
			}
		}
		f.survivors = append(f.survivors, pair)
	}
	return f
}

// summaryRows and evenAges are the matrices' sizes, padded with zeros to suit the kernels.
func (f *fishery) summaryRows() int { return (f.terms + 4) / 3 * 3 }
func (f *fishery) evenAges() int    { return (len(f.Weight) + 1) / 2 * 2 }

// termsNeeded returns how many terms interpolate survival, exp(−c·t) on [−1, 1], closely enough. The
// first Chebyshev coefficient left out is about 2(c/2)ⁿ/n!, and the function's least value exp(−c).
// The catch per unit of F is the mean survival over the year, which divides the error by n + 1.
func termsNeeded(c float64) (survival, catch int) {
	for n, bound := 1, 3*math.Exp(c)*c/2; ; {
		n++
		bound *= c / 2 / float64(n)
		if catch == 0 && bound/float64(n+1) <= polynomialError {
			catch = n
		}
		if bound <= polynomialError {
			return n, catch
		}
	}
}

// An interpolator fits polynomials through the Chebyshev nodes of [0, reach].
type interpolator struct {
	nodes  []float64
	cosine [][]float64 // cosine[k][j] is the Chebyshev polynomial T_k at node j
	powers [][]float64 // powers[k][i] is the coefficient of tⁱ in T_k
}

func newInterpolator(n int, reach float64) interpolator {
	var in interpolator
	angle := func(j int) float64 { return math.Pi * (float64(j) + 0.5) / float64(n) }
	for k := range n {
		in.nodes = append(in.nodes, reach*(1+math.Cos(angle(k)))/2)
		cosine, powers := make([]float64, n), make([]float64, n)
		for j := range n {
			cosine[j] = math.Cos(float64(k) * angle(j))
		}
		if k < 2 {
			powers[k] = 1
		} else { // T_k = 2t·T_{k−1} − T_{k−2}
			for i := range k {
				powers[i+1] += 2 * in.powers[k-1][i]
				powers[i] -= in.powers[k-2][i]
			}
		}
		in.cosine, in.powers = append(in.cosine, cosine), append(in.powers, powers)
	}
	return in
}

// coefficients returns those of 1, t, t², ... in the polynomial that meets f at the nodes.
func (in interpolator) coefficients(f func(float64) float64) []float64 {
	n := len(in.nodes)
	values, out := slices.Clone(in.nodes), make([]float64, n)
	for j, x := range values {
		values[j] = f(x)
	}
	for k := range n {
		c := 0.0
		for j, v := range values {
			c += v * in.cosine[k][j] / float64(n)
		}
		if k > 0 {
			c *= 2
		}
		for i, p := range in.powers[k] {
			out[i] += c * p
		}
	}
	return out
}

// exactCatch returns the catch of the numbers at age at F, and its slope in F.
func (f *fishery) exactCatch(numbers []float64, at float64) (catch, slope float64) {
	for a, n := range numbers {
		z, biomass := f.total(a, at), n*f.Weight[a]/f.msy
		dead := -math.Expm1(-z)
		catch += biomass * at * f.selected[a] / z * dead
		slope += biomass * f.selected[a] / z * (f.Mortality[a]*dead/z + at*f.selected[a]*(1-dead))
	}
	return catch, slope
}

// exactF returns the F that takes the target, or the cap if that takes less, and the catch.
// Catch is concave in F, so Newton's method from zero rises to the root without passing it.
func (f *fishery) exactF(numbers []float64, target float64) (at, catch float64) {
	if target == 0 {
		return 0, 0
	}
	if most, _ := f.exactCatch(numbers, f.limit); target >= most {
		return f.limit, most
	}
	for range 200 {
		catch, slope := f.exactCatch(numbers, at)
		if target-catch <= 1e-14*target {
			break
		}
		at = min(at+(target-catch)/slope, f.limit)
	}
	return at, target
}
