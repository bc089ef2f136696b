// Code generated from pair.go by go generate. DO NOT EDIT.

//go:build !amd64 || noasm

package vec

// PairFilter finds the gains for the weights w.
func PairFilter(gains [][2]PairGain, notes []PairNote, w []float64, prior *PairPrior) {
	pairFilterGo(gains, notes, w, prior)
}

// PairLogDet returns log det(I + KW).
func PairLogDet(gains [][2]PairGain) (sum float64) {
	return pairLogDetGo(gains)
}

// PairSolve sets dst = (I + WK)⁻¹(e − WC·curve).
func PairSolve(dst, e, curve []float64, gains [][2]PairGain, rho float64) {
	pairSolveGo(dst, e, curve, gains, rho)
}

// PairSpread sets dst = Ka + C·curve.
func PairSpread(dst, a, curve []float64, prior *PairPrior) {
	pairSpreadGo(dst, a, curve, prior)
}

// PairSpreadRho sets dst = (∂K/∂ρ)a.
func PairSpreadRho(dst, a []float64, prior *PairPrior) {
	pairSpreadRhoGo(dst, a, prior)
}

// PairSmooth completes the notes after PairFilter, and writes the diagonal of M. It returns tr(M·∂K)
// for the variance of a step, the AR variance and ρ. N is the information that later data hold on the state.
func PairSmooth(diagonal []float64, notes []PairNote, gains [][2]PairGain, prior *PairPrior) (step, ar, rho float64) {
	return pairSmoothGo(diagonal, notes, gains, prior)
}

// PairSchur adds CᵀMC to a lower triangle packed by rows, after PairSmooth. It needs a column for each class.
func PairSchur(triangle []Lanes, columns []PairColumn, notes []PairNote, gains [][2]PairGain, rho float64) {
	pairSchurGo(triangle, columns, notes, gains, rho)
}

// PairForward starts α = MCR for some columns of a lower-triangular R, whose rows lie stride apart
// and are zero above row first. The columns come as zeros; u gets len(columns) entries to a class.
func PairForward(u [][2]Lanes, columns []PairColumn, r []float64, stride, first int, gains [][2]PairGain, rho float64) {
	pairForwardGo(u, columns, r, stride, first, gains, rho)
}

// PairBackward finishes α from u, the columns being zeros again, and takes each cell's Σα² from the
// diagonal. It returns Σ αᵀ(∂K)α for the variance of a step, the AR variance, and ρ per unit of AR variance.
func PairBackward(diagonal []float64, u [][2]Lanes, columns []PairColumn, gains [][2]PairGain, rho float64) (step, ar, byRho float64) {
	return pairBackwardGo(diagonal, u, columns, gains, rho)
}
