package figure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// roundTicks marks multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct {
	most  int  // the most labels; 0 means 8
	whole bool // label whole numbers only, as for years
}

func (t roundTicks) Ticks(lo, hi float64) []plot.Tick {
	most := 8.0
	if t.most > 0 {
		most = float64(t.most)
	}
	step := math.Pow10(int(math.Floor(math.Log10((hi - lo) / most))))
	for _, m := range []float64{1, 2, 5, 10} {
		if (hi-lo)/(step*m) < most {
			step *= m
			break
		}
	}
	if t.whole {
		step = max(step, 1)
	}
	var ticks []plot.Tick
	first := math.Ceil(lo/step - 1e-9)
	for k := 0.0; k <= most && (first+k)*step <= hi+1e-9*step; k++ {
		x := (first + k) * step
		ticks = append(ticks, plot.Tick{Value: min(max(x, lo), hi), Label: tickText(x, extreme(max(-lo, hi)))})
	}
	return ticks
}

// logTicks labels 1, 2, 5 on a short axis, and powers of ten on a long one.
type logTicks struct{}

func (logTicks) Ticks(lo, hi float64) []plot.Tick {
	decades := math.Log10(hi) - math.Log10(lo)
	if !(decades >= 0.8 && decades < 700) {
		return roundTicks{}.Ticks(lo, hi)
	}
	every := int(math.Ceil(decades / 7))
	var ticks []plot.Tick
	for e := int(math.Floor(math.Log10(lo))); e <= int(math.Ceil(math.Log10(hi))); e++ {
		for m := 1; m <= 9 && (m == 1 || decades <= 6); m++ {
			t := plot.Tick{Value: float64(m) * math.Pow10(e)}
			if m == 1 && e%every == 0 || decades <= 2.7 && (m == 2 || m == 5) {
				t.Label = tickText(t.Value, lo <= 1e-5 || hi >= 1e6)
			}
			if t.Value >= lo && t.Value <= hi {
				ticks = append(ticks, t)
			}
		}
	}
	return ticks
}

// extreme is true of a size that reads better with an exponent.
func extreme(size float64) bool { return size < 1e-4 || size >= 1e6 }

func tickLabel(x float64) string { return tickText(x, extreme(math.Abs(x))) }

// tickText drops rounding noise, and uses a true minus sign.
func tickText(x float64, exponent bool) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 10, 64), 64)
	s := strconv.FormatFloat(x, 'f', -1, 64)
	switch {
	case x == 0:
		return "0"
	case exponent:
		s = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(strconv.FormatFloat(x, 'e', -1, 64))
	}
	return strings.ReplaceAll(s, "-", "\u2212")
}
