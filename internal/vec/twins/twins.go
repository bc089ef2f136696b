// Package twins tests a kernel against its plain Go twin.
package twins

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/codend-go/codend/internal/random"
)

// Agree calls both functions on the same random arguments, with slices of every length from 0 to
// 21, and fails unless their results and all that they write agree to a relative tolerance
// (absolute below 1). Guard values after each slice must stay as they were.
//
// Every float64, also within structs, arrays and pointers, comes from draw, which is told the
// number of the argument. All slices have the same length, and ints are zero.
func Agree[F any](t *testing.T, kernel, twin F, tolerance float64, draw func(rng *rand.Rand, argument int) float64) {
	t.Helper()
	for n := range 22 {
		got, want := run(reflect.ValueOf(kernel), n, draw), run(reflect.ValueOf(twin), n, draw)
		for i, w := range want {
			if g := got[i]; g != w && !(math.IsNaN(g) && math.IsNaN(w)) && !(math.Abs(g-w) <= tolerance*max(1, math.Abs(w))) {
				t.Fatalf("length %d: number %d of the arguments and results is %v, but %v from the twin", n, i, g, w)
			}
		}
	}
}

// Normal draws from the standard normal distribution.
func Normal(rng *rand.Rand, _ int) float64 { return rng.NormFloat64() }

// Positive draws from (0.1, 1.1).
func Positive(rng *rand.Rand, _ int) float64 { return 0.1 + rng.Float64() }

const guards = 4

// run returns every number in the arguments and results after a call.
func run(f reflect.Value, n int, draw func(*rand.Rand, int) float64) (numbers []float64) {
	rng := random.Stream(1, n)
	args := make([]reflect.Value, f.Type().NumIn())
	for i := range args {
		args[i] = reflect.New(f.Type().In(i)).Elem()
		walk(args[i], n, func(x *float64) { *x = draw(rng, i) })
	}
	results := f.Call(args)
	for _, v := range args {
		walk(v, n, func(x *float64) { numbers = append(numbers, *x) })
	}
	for _, v := range results {
		numbers = append(numbers, v.Convert(reflect.TypeFor[float64]()).Float())
	}
	return numbers
}

// walk visits each float64 that v leads to, and makes the slices and pointers that are nil.
func walk(v reflect.Value, n int, visit func(*float64)) {
	v = reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Elem() // unexported fields too
	switch v.Kind() {
	case reflect.Float64:
		visit((*float64)(v.Addr().UnsafePointer()))
	case reflect.Pointer:
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		walk(v.Elem(), n, visit)
	case reflect.Struct:
		for i := range v.NumField() {
			walk(v.Field(i), n, visit)
		}
	case reflect.Slice:
		if v.IsNil() {
			v.Set(reflect.MakeSlice(v.Type(), n, n+guards))
		}
		v = v.Slice(0, n+guards)
		fallthrough
	case reflect.Array:
		for i := range v.Len() {
			walk(v.Index(i), n, visit)
		}
	}
}
