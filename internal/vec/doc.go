// Package vec holds the float64 kernels that profiles ask for. Each is written once, as a plain Go
// function: its twin. "go generate" translates the twin into AVX2 and FMA assembly, and writes the
// function that picks one at run time. Other processors, and builds with -tags noasm, run the twin;
// tests compare the two. They agree to rounding error, not to the bit.
//
// # Writing a kernel
//
//	// axpyGo adds a·x to y.
//	//
//	//vec:kernel Axpy
//	func axpyGo(y []float64, a float64, x []float64) {
//		for i := range each(len(y)) {
//			y[i] += a * x[i]
//		}
//	}
//
// A loop over each(n) is a lane loop: it runs [Width] values of i at once, so no pass may read what
// another writes. Inside it every float64 is a vector and every other int is the same in all lanes.
// An element indexed by i, or by i plus such an int, is a vector load; any other is a broadcast.
// A float64 declared outside may be changed inside only by +=, -=, x = max(x, ...) or
// x = min(x, ...), which reduce across the lanes. Lane loops do not nest, but ordinary loops may
// stand around or inside one. For a recursion, put independent problems side by side in [Lanes]
// and write "for l := range each(Width)" around it. Indices are checked, as in Go.
//
// A twin may use:
//   - parameters that are float64, int, slices or pointers, and through them arrays, structs and
//     further slices; results that are float64 or int, returned by its last statement;
//   - locals that are float64, int, bool (from comparing floats), slices or pointers, such as
//     c := &cells[k], row := a[k*n:] and (*[8]float64)(row); no local arrays or structs;
//   - + - * / on floats, with a*b ± c fused; + - * << >> & on ints; len; float64(int);
//   - min and max, which pass on a NaN in their first argument only; math.Abs, Copysign, Sqrt,
//     Floor, RoundToEven, FMA, Inf, and math.Exp, Expm1, Log and Log1p (within 2 ulp);
//   - "for k := range n" and three-clause loops on ints, without break or continue;
//   - if on one comparison of ints, which branches; if on floats, which runs both arms and blends;
//   - other functions of this package that keep to these rules, which are inlined.
//
// Kernels from x.go go to x_amd64.s, x_amd64.go and x_noasm.go. Values that do not fit in the
// sixteen registers live on the stack; each function's header in the assembly says how many.
package vec

//go:generate go run ./gen

// Width is the number of lanes.
const Width = 4

// Lanes holds one value from each of Width independent problems.
type Lanes = [Width]float64

// each marks a lane loop.
func each(n int) int { return n }
