package gear

import "math"

// Ranked returns the value at a place in the sorted order of x, counted from 0 and interpolated as
// R's default quantile is, or NaN if the place is negative. It reorders x, but does not sort it:
// a band needs two limits from each of hundreds of samples.
func Ranked(x []float64, place float64) float64 {
	if place < 0 {
		return math.NaN()
	}
	whole, frac := math.Modf(place)
	k := min(int(whole), len(x)-1)
	partitionAt(x, k)
	if frac == 0 || k == len(x)-1 {
		return x[k]
	}
	next := x[k+1]
	for _, v := range x[k+2:] {
		if v < next {
			next = v
		}
	}
	return x[k] + frac*(next-x[k])
}

// partitionAt moves the value of rank k to x[k], with none greater before it (Hoare's FIND).
func partitionAt(x []float64, k int) {
	for lo, hi := 0, len(x)-1; lo < hi; {
		pivot, i, j := x[k], lo, hi
		for i <= j {
			for x[i] < pivot {
				i++
			}
			for pivot < x[j] {
				j--
			}
			if i <= j {
				x[i], x[j] = x[j], x[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			lo = i
		}
		if k < i {
			hi = j
		}
	}
}
