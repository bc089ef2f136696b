package vec

import (
	"math"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/codend-go/codend/internal/vec/twins"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

func TestBasicKernelsMatchTheirTwins(t *testing.T) {
	twins.Agree(t, Exp, expGo, 1e-15, twins.Normal)
	twins.Agree(t, Expm1, expm1Go, 1e-15, twins.Normal)
	twins.Agree(t, Log, logGo, 1e-15, twins.Normal)
	twins.Agree(t, Log1p, log1pGo, 1e-15, twins.Normal)
	twins.Agree(t, Dot, dotGo, 1e-14, twins.Normal)
	twins.Agree(t, Axpy, axpyGo, 1e-15, twins.Normal)
	twins.Agree(t, axpy4, axpy4Go, 1e-14, twins.Normal)
}

func TestElementaryFunctionsOverTheWholeRange(t *testing.T) {
	x := []float64{0, 1, -1, math.Inf(1), math.Inf(-1), math.NaN(), 709, 711, -708, -740, -750, math.MaxFloat64, 0x1p-1022}
	rng := random.Stream(3, 0)
	for range 20000 {
		x = append(x, rng.NormFloat64(), 1+rng.NormFloat64()/1e3, 1400*rng.Float64()-700, math.Ldexp(rng.NormFloat64(), rng.IntN(1900)-950))
	}
	got, want := make([]float64, len(x)), make([]float64, len(x))
	for name, f := range map[string][2]func(dst, x []float64){
		"exp": {Exp, expGo}, "expm1": {Expm1, expm1Go}, "log": {Log, logGo}, "log1p": {Log1p, log1pGo},
	} {
		f[0](got, x)
		f[1](want, x)
		for i, w := range want {
			ulp := math.Nextafter(math.Abs(w), math.Inf(1)) - math.Abs(w)
			if g := got[i]; g != w && !(math.IsNaN(g) && math.IsNaN(w)) && !(math.Abs(g-w) <= 2*ulp) {
				t.Fatalf("%s(%v) = %v, want %v", name, x[i], g, w)
			}
		}
	}
}

func TestShortArgumentPanicsAsInGo(t *testing.T) {
	assert.Panics(t, func() { Exp(make([]float64, 9), make([]float64, 8)) })
	assert.Panics(t, func() { axpy4(make([]float64, 4), 1, 1, 1, 1, make([]float64, 40), -1) })
}

func TestCholeskyMatchesGonum(t *testing.T) {
	for n := 1; n < 14; n++ {
		rng, x := random.Stream(4, n), mat.NewDense(n, n+3, nil)
		x.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, x)
		var a, want mat.Dense
		a.Mul(x, x.T())
		require.NoError(t, want.Inverse(&a))
		u, inverse, b := mat.DenseCopyOf(&a).RawMatrix().Data, make([]float64, n*n), make([]float64, n)
		logDet, ok := Cholesky(u, n)
		require.True(t, ok)
		assert.InDelta(t, math.Log(mat.Det(&a)), logDet, 1e-11)
		CholeskyInverse(inverse, u, n)
		assert.InDeltaSlice(t, want.RawMatrix().Data, inverse, 1e-11)
		b[n/2] = 1
		CholeskySolve(b, u, n)
		assert.InDeltaSlice(t, want.RawRowView(n/2), b, 1e-11)
	}
	_, ok := Cholesky([]float64{1, 2, 2, 1}, 2)
	assert.False(t, ok)
}

func BenchmarkExpLog(b *testing.B) {
	x, dst := make([]float64, 1000), make([]float64, 1000)
	for i := range x {
		x[i] = 0.01 * float64(i+1)
	}
	for name, f := range map[string]func(dst, x []float64){"Exp": Exp, "expGo": expGo, "Log": Log, "logGo": logGo} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				f(dst, x)
			}
		})
	}
}
