package vec

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// definite returns a positive definite matrix.
func definite(n int) Block {
	a := NewBlock(n, n)
	for k := range a.Data {
		i, j := float64(k/n), float64(k%n)
		a.Data[k] = (2 + math.Sin(i)) * (2 + math.Sin(j)) / (1 + math.Abs(i-j))
	}
	return a
}

func TestCholeskyAtEveryPanelEdge(t *testing.T) {
	for n := 1; n <= 33; n++ {
		a, u, got := definite(n), definite(n), NewBlock(n, n)
		for i := range n {
			copy(u.Row(i), slices.Repeat([]float64{1e300}, i))
		}
		_, ok := Cholesky(u.Data, n)
		require.True(t, ok)

		solved := definite(n)
		ForwardSolve(solved.Data, u.Data, n) // U⁻ᵀ·UᵀU = U
		for m := range n + 1 {
			inverse := NewBlock(n, n)
			LeadingInverse(inverse.Data, u.Data, n, m)
			Product(got.Sub(0, 0, m, m), a.Sub(0, 0, m, m), inverse.Sub(0, 0, m, m))
			for i := range m {
				got.Row(i)[i]--
				require.InDelta(t, 0, LargestAbs(got.Row(i)[:m]), 1e-13, "order %d of %d", m, n)
			}
		}
		for i := range n {
			b := slices.Clone(a.Row(i))
			CholeskySolve(b, u.Data, n)
			b[i]--
			require.InDelta(t, 0, LargestAbs(b), 1e-13)
		}
		for i := range n {
			require.Equal(t, slices.Repeat([]float64{1e300}, i), u.Row(i)[:i])
			clear(u.Row(i)[:i])
		}
		require.InDeltaSlice(t, u.Data, solved.Data, 1e-13)
		ProductT(got, u, u)
		require.InDeltaSlice(t, a.Data, got.Data, 1e-13)
	}
}

func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{10, 40, 120} {
		a, u, inverse := definite(n), NewBlock(n, n), NewBlock(n, n)
		b.Run(fmt.Sprint("factor/", n), func(b *testing.B) {
			for b.Loop() {
				copy(u.Data, a.Data)
				Cholesky(u.Data, n)
			}
		})
		b.Run(fmt.Sprint("invert/", n), func(b *testing.B) {
			copy(u.Data, a.Data)
			Cholesky(u.Data, n)
			for b.Loop() {
				CholeskyInverse(inverse.Data, u.Data, n)
			}
		})
	}
}
