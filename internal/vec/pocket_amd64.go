// Code generated from pocket.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// LogisticSums returns Σ w·ln(1+e^t), Σ w·s and Σ w·s·x, where t = a + b·x + offset and s = 1/(1+e^-t).
func LogisticSums(w, x, offset []float64, a, b float64) (float64, float64, float64) {
	if useAVX2 {
		return logisticSumsAVX2(w, x, offset, a, b)
	}
	return logisticSumsGo(w, x, offset, a, b)
}

//go:noescape
func logisticSumsAVX2(w, x, offset []float64, a, b float64) (float64, float64, float64)

// BetaLogit maps z to a logit x that is close to that of a Beta(a, b) variable if z is standard normal:
//
//	x = ln((a+0.44)/(b+0.44)) + r·z - T(-z)/a + T(z)/b,   r² = 1/(a+3.7) + 1/(b+3.7),
//	T(z) = (t + √(t²+3.7))²/10,   t = z + 0.35.
//
// The constants minimise the Fisher divergence over a from 0.05 to 10 and b from 0.15 to 100.
// It writes x and its derivatives in z, a and b, and those of ln(dx/dz); it returns Σ ln(dx/dz).
func BetaLogit(x, xz, xa, xb, jz, ja, jb, z, a, b []float64) float64 {
	if useAVX2 {
		return betaLogitAVX2(x, xz, xa, xb, jz, ja, jb, z, a, b)
	}
	return betaLogitGo(x, xz, xa, xb, jz, ja, jb, z, a, b)
}

//go:noescape
func betaLogitAVX2(x, xz, xa, xb, jz, ja, jb, z, a, b []float64) float64

// BetaTerms writes v = 1/(1+e^-x) and rest = 1-v, adds their logarithms to ga and gb,
// and returns Σ a·ln v + b·ln(1-v).
func BetaTerms(v, rest, ga, gb, x, a, b []float64) float64 {
	if useAVX2 {
		return betaTermsAVX2(v, rest, ga, gb, x, a, b)
	}
	return betaTermsGo(v, rest, ga, gb, x, a, b)
}

//go:noescape
func betaTermsAVX2(v, rest, ga, gb, x, a, b []float64) float64

// LogGammaSum returns Σ w·ln Γ(x) and writes w·ψ(x) to slope, for x in (1e-30, 1e30).
// It uses Stirling's series at x+8, which is good to 1e-12.
func LogGammaSum(slope, x, w []float64) float64 {
	if useAVX2 {
		return logGammaSumAVX2(slope, x, w)
	}
	return logGammaSumGo(slope, x, w)
}

//go:noescape
func logGammaSumAVX2(slope, x, w []float64) float64

// BetaChain carries the derivative in x, which is a·(1-v) - b·v + pull, through [BetaLogit].
// It sets gz to jz plus that times xz, and adds that times xa and xb to ga and gb.
func BetaChain(gz, ga, gb, jz, xz, xa, xb, pull, v, a, b []float64) {
	if useAVX2 {
		betaChainAVX2(gz, ga, gb, jz, xz, xa, xb, pull, v, a, b)
		return
	}
	betaChainGo(gz, ga, gb, jz, xz, xa, xb, pull, v, a, b)
}

//go:noescape
func betaChainAVX2(gz, ga, gb, jz, xz, xa, xb, pull, v, a, b []float64)
