package mcmc

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/dsp/fourier"
)

// directLags is how many autocovariances are summed one by one before an FFT gives the rest.
const directLags = 256

// A series is one quantity's draws by several chains, centred for R-hat and ESS.
type series struct {
	centred        []float64
	chains, n      int
	within, pooled float64   // the mean variance of a chain, and the estimate of the whole variance
	lags           []float64 // every autocovariance, once an FFT has given them
}

func isConstant(x []float64) bool {
	for _, v := range x {
		if v != x[0] {
			return false
		}
	}
	return true
}

// set takes over x, which holds the chains one after another, and overwrites it.
func (s *series) set(x []float64, chains int) *series {
	*s = series{centred: x, chains: chains, n: len(x) / chains, within: math.NaN(), pooled: math.NaN()}
	if s.n < 2 || isConstant(x) {
		return s
	}
	n := float64(s.n)
	var grand, between float64
	for c := range chains {
		mean := vec.Centre(s.chain(c))
		gap := mean - grand
		grand += gap / float64(c+1)
		between += gap * (mean - grand)
	}
	s.within = vec.Dot(x, x) / (n - 1) / float64(chains)
	s.pooled = s.within*(n-1)/n + between/float64(max(chains-1, 1))
	return s
}

func (s *series) chain(c int) []float64 { return s.centred[c*s.n : (c+1)*s.n] }

func (s *series) rHat() float64 { return math.Sqrt(s.pooled / s.within) }

// correlation returns the autocorrelation at a positive lag, over all chains.
func (s *series) correlation(lag int) float64 {
	sum := 0.0
	if lag < directLags {
		for c := range s.chains {
			x := s.chain(c)
			sum += vec.Dot(x[:s.n-lag], x[lag:])
		}
	} else {
		if s.lags == nil {
			s.transform()
		}
		sum = s.lags[lag]
	}
	return 1 - (s.within-sum/float64(len(s.centred)))/s.pooled
}

// transform sums the chains' lagged products at every lag.
func (s *series) transform() {
	size := 2
	for size < 2*s.n {
		size *= 2
	}
	fft := fourier.NewFFT(size)
	padded, power := make([]float64, size), make([]complex128, size/2+1)
	var spectrum []complex128
	for c := range s.chains {
		copy(padded, s.chain(c))
		spectrum = fft.Coefficients(spectrum, padded)
		for k, z := range spectrum {
			power[k] += complex((real(z)*real(z)+imag(z)*imag(z))/float64(size), 0)
		}
	}
	s.lags = fft.Sequence(padded, power)
}

// ess returns the effective sample size by Geyer's initial monotone sequence, with the
// end rules of R's posterior package. It is NaN for a constant, or under three draws to a chain.
func (s *series) ess() float64 {
	if s.n < 3 || !(s.pooled > 0) {
		return math.NaN()
	}
	tau, least := -1.0, math.Inf(1)
	even, pair := 1.0, 1+s.correlation(1)
	lag := 0
	for pair > 0 && lag < s.n-5 {
		least = min(least, pair)
		tau += 2 * least
		lag += 2
		even = s.correlation(lag)
		pair = even + s.correlation(lag+1)
	}
	if lag == 0 {
		tau = 2
	} else if even > 0 || pair >= 0 {
		tau += even
	}
	total := float64(len(s.centred))
	return total / max(tau, 1/math.Log10(total))
}
