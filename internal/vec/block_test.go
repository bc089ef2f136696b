package vec

import (
	"math"
	"slices"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/vec/twins"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func normalBlock(rows, cols, seed int) Block {
	b, rng := NewBlock(rows, cols), random.Stream(5, seed)
	for i := range b.Data {
		b.Data[i] = rng.NormFloat64()
	}
	return b
}

// Every shape of tile and edge, inside a larger block whose border must stay as it was.
func TestProductsMatchTheDefinition(t *testing.T) {
	for _, rows := range []int{0, 1, 3, 4, 5, 11} {
		for cols := range 42 {
			for _, depth := range []int{0, 1, 2, 7} {
				a, b := normalBlock(rows+1, depth+2, 1).Sub(0, 1, rows, depth), normalBlock(depth+1, cols+3, 2).Sub(0, 2, depth, cols)
				want := normalBlock(rows+2, cols+2, 3)
				got, gotT := normalBlock(rows+2, cols+2, 3), normalBlock(rows+2, cols+2, 3)
				for i := range rows {
					row := want.Row(i + 1)[1 : cols+1]
					clear(row)
					for p := range depth {
						axpyGo(row, a.Row(i)[p], b.Row(p))
					}
				}
				Product(got.Sub(1, 1, rows, cols), a, b)
				ProductT(gotT.Sub(1, 1, rows, cols), a.Transposed(), b)
				near := func(x, y float64) bool { return math.Abs(x-y) < 1e-13 }
				require.True(t, slices.EqualFunc(want.Data, got.Data, near) && slices.EqualFunc(want.Data, gotT.Data, near), "%d×%d×%d", rows, depth, cols)
			}
		}
	}
}

func TestTriangleSquare(t *testing.T) {
	const n = 29
	l, got, want := normalBlock(n, n, 4), NewBlock(n, n), NewBlock(n, n)
	for i := range n {
		clear(l.Row(i)[i+1:])
	}
	ProductT(want, l, l)
	TriangleSquare(got, l)
	got.Mirror()
	assert.InDeltaSlice(t, want.Data, got.Data, 1e-12)
}

func TestAdditiveKernelsMatchTheirTwins(t *testing.T) {
	twins.Agree(t, Products, productsGo, 1e-15, twins.Normal)
	twins.Agree(t, AddProducts, addProductsGo, 1e-15, twins.Normal)
	twins.Agree(t, Blend, blendGo, 1e-15, twins.Normal)
	twins.Agree(t, PlaneRotate, planeRotateGo, 1e-15, twins.Normal)
	twins.Agree(t, LargestAbs, largestAbsGo, 0, twins.Normal)
	twins.Agree(t, PowerPair, powerPairGo, 1e-14, twins.Normal)
	twins.Agree(t, ThinPlate, thinPlateGo, 1e-14, twins.Normal)
	assert.True(t, math.IsNaN(LargestAbs([]float64{1, math.NaN(), 2, 3, 4, 5})))
}

func TestTileKernelsMatchTheirTwins(t *testing.T) {
	for n := 4; n <= 24; n += 4 {
		x, y, w := normalBlock(1, n, 1).Data, normalBlock(1, n, 2).Data, (*Lanes)(normalBlock(1, 4, 3).Data)
		got, want, twinY := make([]float64, 4*n), make([]float64, 4*n), slices.Clone(y)
		ThinPlateTiles(got, x, y, (*Lanes)(x), (*Lanes)(y))
		thinPlateTilesGo(want, x, y, (*Lanes)(x), (*Lanes)(y))
		assert.InDeltaSlice(t, want, got, 1e-14)
		var sums, twinSums Lanes
		sums[0], sums[1], sums[2], sums[3] = SymmetricTiles(y, x, got, w)
		twinSums[0], twinSums[1], twinSums[2], twinSums[3] = symmetricTilesGo(twinY, x, got, w)
		assert.InDeltaSlice(t, append(twinY, twinSums[:]...), append(y, sums[:]...), 1e-13)
	}
}

func TestArenaLendsZerosThatDoNotOverlap(t *testing.T) {
	for range 4 { // later rounds may get the memory of earlier ones
		a := NewArena()
		for _, n := range []int{3, 0, 17, 8} {
			x := a.Zeros(n)
			require.Equal(t, make([]float64, n), x)
			require.Equal(t, n, cap(x))
			copy(x, slices.Repeat([]float64{1}, n))
		}
		a.Release()
	}
}

func BenchmarkProduct(b *testing.B) {
	const n = 120
	x, y, z := normalBlock(n, n, 1), normalBlock(n, n, 2), NewBlock(n, n)
	for b.Loop() {
		Product(z, x, y)
	}
	b.ReportMetric(2*n*n*n*float64(b.N)/b.Elapsed().Seconds()/1e9, "Gflop/s")
}
