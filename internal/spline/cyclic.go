package spline

import (
	"math"

	"github.com/codend-go/codend/internal/vec"
)

// origin is the first knot of a cycle: the start of the month that is numbered 1.
const origin = 0.5

// A Cyclic is a cubic spline that repeats with a period, on even knots from 0.5 to 0.5 + period.
// mgcv's coefficients are the values at the knots. Its matrices are circulant, so the rotated
// functions are the splines through sines and cosines.
type Cyclic struct {
	Margin
	period float64
	bend   []float64 // each function's second derivative at a knot, over its value there
}

// NewCyclic returns the spline with the given number of knots, at least 3, of which the last is the first.
func NewCyclic(knots int, period float64) *Cyclic {
	m := knots - 1
	h := period / float64(m)
	c := &Cyclic{period: period, bend: make([]float64, m), Margin: Margin{
		Size: m, Penalised: m - 1, Penalty: make([]float64, m), Constant: 1 / math.Sqrt(float64(m)), Rotation: vec.NewBlock(m, m),
	}}
	for j := range m {
		cycles := (j + 2) / 2 // 1, 1, 2, 2, …, and none for the constant
		if j == m-1 {
			cycles = 0
		}
		omega, height := 2*math.Pi*float64(cycles)/float64(m), c.Constant
		if 2*cycles%m != 0 {
			height *= math.Sqrt2
		}
		wave := math.Cos
		if j%2 == 1 && cycles > 0 {
			wave = math.Sin
		}
		for i := range m {
			c.Rotation.Row(i)[j] = height * wave(omega*float64(i))
		}
		d, b := 2*(math.Cos(omega)-1)/h, h*(2+math.Cos(omega))/3
		c.bend[j], c.Penalty[j] = d/b, d*d/b
	}
	return c
}

// At sets the first Size elements of dst to the functions' values at a finite time.
func (c *Cyclic) At(dst []float64, t float64) {
	turns := (t - origin) / c.period
	at := (turns - math.Floor(turns)) * float64(c.Size)
	knot := min(int(at), c.Size-1)
	b := at - float64(knot)
	a, h := 1-b, c.period/float64(c.Size)
	left, right := c.Rotation.Row(knot), c.Rotation.Row((knot+1)%c.Size)
	for j, bend := range c.bend {
		f := bend * h * h / 6
		dst[j] = (a+f*a*(a*a-1))*left[j] + (b+f*b*(b*b-1))*right[j]
	}
}
