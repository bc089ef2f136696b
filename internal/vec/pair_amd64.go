// Code generated from pair.go by go generate. DO NOT EDIT.

//go:build !noasm

package vec

// PairFilter finds the gains for the weights w.
func PairFilter(gains [][2]PairGain, notes []PairNote, w []float64, prior *PairPrior) {
	if useAVX2 {
		pairFilterAVX2(gains, notes, w, prior)
		return
	}
	pairFilterGo(gains, notes, w, prior)
}

//go:noescape
func pairFilterAVX2(gains [][2]PairGain, notes []PairNote, w []float64, prior *PairPrior)

// PairLogDet returns log det(I + KW).
func PairLogDet(gains [][2]PairGain) (sum float64) {
	if useAVX2 {
		return pairLogDetAVX2(gains)
	}
	return pairLogDetGo(gains)
}

//go:noescape
func pairLogDetAVX2(gains [][2]PairGain) (sum float64)

// PairSolve sets dst = (I + WK)⁻¹(e − WC·curve).
func PairSolve(dst, e, curve []float64, gains [][2]PairGain, rho float64) {
	if useAVX2 {
		pairSolveAVX2(dst, e, curve, gains, rho)
		return
	}
	pairSolveGo(dst, e, curve, gains, rho)
}

//go:noescape
func pairSolveAVX2(dst, e, curve []float64, gains [][2]PairGain, rho float64)

// PairSpread sets dst = Ka + C·curve.
func PairSpread(dst, a, curve []float64, prior *PairPrior) {
	if useAVX2 {
		pairSpreadAVX2(dst, a, curve, prior)
		return
	}
	pairSpreadGo(dst, a, curve, prior)
}

//go:noescape
func pairSpreadAVX2(dst, a, curve []float64, prior *PairPrior)

// PairSpreadRho sets dst = (∂K/∂ρ)a.
func PairSpreadRho(dst, a []float64, prior *PairPrior) {
	if useAVX2 {
		pairSpreadRhoAVX2(dst, a, prior)
		return
	}
	pairSpreadRhoGo(dst, a, prior)
}

//go:noescape
func pairSpreadRhoAVX2(dst, a []float64, prior *PairPrior)

// PairSmooth completes the notes after PairFilter, and writes the diagonal of M. It returns tr(M·∂K)
// for the variance of a step, the AR variance and ρ. N is the information that later data hold on the state.
func PairSmooth(diagonal []float64, notes []PairNote, gains [][2]PairGain, prior *PairPrior) (step, ar, rho float64) {
	if useAVX2 {
		return pairSmoothAVX2(diagonal, notes, gains, prior)
	}
	return pairSmoothGo(diagonal, notes, gains, prior)
}

//go:noescape
func pairSmoothAVX2(diagonal []float64, notes []PairNote, gains [][2]PairGain, prior *PairPrior) (step, ar, rho float64)

// PairSchur adds CᵀMC to a lower triangle packed by rows, after PairSmooth. It needs a column for each class.
func PairSchur(triangle []Lanes, columns []PairColumn, notes []PairNote, gains [][2]PairGain, rho float64) {
	if useAVX2 {
		pairSchurAVX2(triangle, columns, notes, gains, rho)
		return
	}
	pairSchurGo(triangle, columns, notes, gains, rho)
}

//go:noescape
func pairSchurAVX2(triangle []Lanes, columns []PairColumn, notes []PairNote, gains [][2]PairGain, rho float64)

// PairForward starts α = MCR for some columns of a lower-triangular R, whose rows lie stride apart
// and are zero above row first. The columns come as zeros; u gets len(columns) entries to a class.
func PairForward(u [][2]Lanes, columns []PairColumn, r []float64, stride, first int, gains [][2]PairGain, rho float64) {
	if useAVX2 {
		pairForwardAVX2(u, columns, r, stride, first, gains, rho)
		return
	}
	pairForwardGo(u, columns, r, stride, first, gains, rho)
}

//go:noescape
func pairForwardAVX2(u [][2]Lanes, columns []PairColumn, r []float64, stride, first int, gains [][2]PairGain, rho float64)

// PairBackward finishes α from u, the columns being zeros again, and takes each cell's Σα² from the
// diagonal. It returns Σ αᵀ(∂K)α for the variance of a step, the AR variance, and ρ per unit of AR variance.
func PairBackward(diagonal []float64, u [][2]Lanes, columns []PairColumn, gains [][2]PairGain, rho float64) (step, ar, byRho float64) {
	if useAVX2 {
		return pairBackwardAVX2(diagonal, u, columns, gains, rho)
	}
	return pairBackwardGo(diagonal, u, columns, gains, rho)
}

//go:noescape
func pairBackwardAVX2(diagonal []float64, u [][2]Lanes, columns []PairColumn, gains [][2]PairGain, rho float64) (step, ar, byRho float64)
