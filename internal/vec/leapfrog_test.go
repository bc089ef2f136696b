package vec

import (
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/vec/twins"
	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"
)

func TestLeapfrogKernelsMatchTheirTwins(t *testing.T) {
	twins.Agree(t, Drift, driftGo, 1e-14, twins.Normal)
	twins.Agree(t, FinishLeapfrog, finishLeapfrogGo, 1e-14, twins.Normal)
	twins.Agree(t, Headway, headwayGo, 1e-13, twins.Normal)
	twins.Agree(t, AtMost, atMostGo, 0, twins.Normal)
	twins.Agree(t, Centre, centreGo, 1e-14, twins.Normal)
	twins.Agree(t, ExpLine, expLineGo, 1e-14, twins.Normal)
	twins.Agree(t, SumLog1p, sumLog1pGo, 1e-14, twins.Positive)
}

func TestSumsOfRowsMatchGonum(t *testing.T) {
	rng := random.Stream(5, 0)
	for n := 1; n < 70; n++ {
		rows := 4 * (1 + n%3)
		data := make([]float64, (n+1)*rows)
		for i := range data {
			data[i] = rng.NormFloat64()
		}
		m, w := data[:n*rows], data[n*rows:]
		var sum mat.VecDense
		sum.MulVec(mat.NewDense(rows, n, m).T(), mat.NewVecDense(rows, w))
		got := make([]float64, n)
		SumRows(got, w, m)
		assert.InDeltaSlice(t, sum.RawVector().Data, got, 1e-13)
	}
}
