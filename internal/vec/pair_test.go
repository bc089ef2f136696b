package vec

import (
	"math/rand/v2"
	"testing"

	"github.com/codend-go/codend/internal/vec/twins"
)

func TestCellKernelsMatchTheirTwins(t *testing.T) {
	twins.Agree(t, PoissonCells, poissonCellsGo, 1e-13, twins.Normal)
	twins.Agree(t, BinomialCells, binomialCellsGo, 1e-13, twins.Normal)
	twins.Agree(t, AdvanceCells, advanceCellsGo, 1e-15, twins.Normal)
	twins.Agree(t, LeverageCells, leverageCellsGo, 1e-14, twins.Positive)
	twins.Agree(t, SkewCells, skewCellsGo, 1e-14, twins.Normal)
	twins.Agree(t, ScaledProduct, scaledProductGo, 1e-15, twins.Normal)
}

// pairKernels are one version of each.
type pairKernels struct {
	filter   func([][2]PairGain, []PairNote, []float64, *PairPrior)
	logDet   func([][2]PairGain) float64
	solve    func(_, _, _ []float64, _ [][2]PairGain, _ float64)
	spread   func(_, _, _ []float64, _ *PairPrior)
	byRho    func(_, _ []float64, _ *PairPrior)
	smooth   func([]float64, []PairNote, [][2]PairGain, *PairPrior) (_, _, _ float64)
	schur    func([]Lanes, []PairColumn, []PairNote, [][2]PairGain, float64)
	forward  func([][2]Lanes, []PairColumn, []float64, int, int, [][2]PairGain, float64)
	backward func([]float64, [][2]Lanes, []PairColumn, [][2]PairGain, float64) (_, _, _ float64)
}

// chain runs them all, each on what the earlier ones left.
func (k pairKernels) chain(prior *PairPrior, curve []float64, cells *[5][21 * PairCells]float64, triangle *[21 * 11]Lanes, sums *[7]float64) {
	n := len(curve)
	w, e, a, y, diagonal := cells[0][:n*PairCells], cells[1][:n*PairCells], cells[2][:n*PairCells], cells[3][:n*PairCells], cells[4][:n*PairCells]
	gains, notes, u := make([][2]PairGain, n), make([]PairNote, n), make([][2]Lanes, 3*n)
	k.filter(gains, notes, w, prior)
	sums[0] = k.logDet(gains)
	k.solve(a, e, curve, gains, prior.Rho)
	k.spread(y, a, curve, prior)
	k.byRho(e, a, prior)
	sums[1], sums[2], sums[3] = k.smooth(diagonal, notes, gains, prior)
	k.schur(triangle[:], make([]PairColumn, n), notes, gains, prior.Rho)
	k.forward(u, make([]PairColumn, 3), w, 5, n/3, gains, prior.Rho)
	sums[4], sums[5], sums[6] = k.backward(diagonal, u, make([]PairColumn, 3), gains, prior.Rho)
}

func TestPairKernelsMatchTheirTwins(t *testing.T) {
	twins.Agree(t,
		pairKernels{PairFilter, PairLogDet, PairSolve, PairSpread, PairSpreadRho, PairSmooth, PairSchur, PairForward, PairBackward}.chain,
		pairKernels{pairFilterGo, pairLogDetGo, pairSolveGo, pairSpreadGo, pairSpreadRhoGo, pairSmoothGo, pairSchurGo, pairForwardGo, pairBackwardGo}.chain,
		1e-12, func(rng *rand.Rand, _ int) float64 { return rng.Float64() })
}
