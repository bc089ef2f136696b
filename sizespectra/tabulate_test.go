package sizespectra

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/codend-go/codend/internal/random"
	"github.com/stretchr/testify/require"
)

// mixedSurvey has classes on and off ladders, and enough rows for several workers.
func mixedSurvey(t *testing.T) Data {
	var d Data
	for _, width := range []float64{1, 0.1, 0.7} {
		d.Lengths = append(d.Lengths, mustSimulate(t, Simulation{Years: 6, Fish: 4000, Hauls: 12, Width: width}).Lengths...)
	}
	for i := 0; i < len(d.Lengths); i += 7 {
		d.Lengths[i].Length += 0.25
	}
	slices.SortStableFunc(d.Lengths, func(a, b LengthClass) int { return a.Year - b.Year })
	require.Greater(t, len(d.Lengths), 30_000)
	return d
}

func TestEveryRowGetsItsOwnClassAndHaul(t *testing.T) {
	d := mixedSurvey(t)
	for _, order := range []string{"by year", "shuffled"} {
		bins, err := d.MassBins()
		require.NoError(t, err)
		slices.SortStableFunc(bins, func(a, b Bin) int { return a.Year - b.Year })
		samples, err := Model{Workers: 3}.samples(t.Context(), d)
		require.NoError(t, err)
		for _, s := range samples {
			for _, r := range s.rows {
				got, want := s.classes[r.class], newClass(bins[0].Min, bins[0].Max)
				nearRel(t, want.lo, got.lo, 1e-14, order)
				nearRel(t, want.hi, got.hi, 1e-14, order)
				if want.lo > 0 {
					near(t, want.logLo, got.logLo, 1e-14, order)
					near(t, want.width, got.width, 1e-14, order)
					near(t, want.constant, got.constant, 1e-11, order)
				}
				if b := bins[0]; t.Failed() || b.Year != s.year || b.Haul != s.hauls[r.haul] || b.Count != r.count {
					t.Fatal(order, b, r)
				}
				bins = bins[1:]
			}
		}
		require.Empty(t, bins)
		rand.New(random.Stream(1, 0)).Shuffle(len(d.Lengths), func(i, j int) { d.Lengths[i], d.Lengths[j] = d.Lengths[j], d.Lengths[i] })
	}
}

func TestSplittingRowsAmongWorkersChangesNothing(t *testing.T) {
	d := mixedSurvey(t)
	for _, m := range []Model{{Cutoff: 4, Apportion: true, Replicates: minReplicates}, {Cutoff: 4, Method: MLEmid, IgnoreHauls: true}} {
		var want string
		for _, m.Workers = range []int{1, 2, 7} {
			s, err := m.FitYears(t.Context(), d)
			require.NoError(t, err)
			got := fmt.Sprint(s.ExponentTable().Rows)
			want = cmp.Or(want, got)
			require.Equal(t, want, got)
		}
	}
	d.Lengths[29_000].Count, d.Lengths[28_000].B = -1, 11
	_, err := Model{Workers: 3}.FitYears(t.Context(), d)
	refused(t, err, "Lengths[28000].B")
	d.Lengths[28_000].B = 3
	_, err = Model{Workers: 3}.FitYears(t.Context(), d)
	refused(t, err, "Lengths[29000].Count")
}

func TestACutoffAtTheMassOfALengthKeepsThatClass(t *testing.T) {
	for _, b := range []float64{2.5, 2.87, 3, 3.029, 3.475} {
		var d Data
		for length := range 60 {
			d.Lengths = append(d.Lengths, LengthClass{Length: float64(length), Width: 1, Count: 1, A: 0.0064, B: b})
		}
		for length := 1.0; length < 50; length++ {
			f := mustFit(t, Model{Cutoff: 0.0064 * math.Pow(length, b), XMax: 0.0064 * math.Pow(60, b)}, d)
			require.Equal(t, 60-length, f.N)
			boxes := f.Rectangles()
			for i := 1; i < len(boxes); i++ {
				require.Equal(t, boxes[i-1].Min, boxes[i].Max, "classes meet to the bit")
			}
		}
	}
}
