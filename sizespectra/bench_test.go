package sizespectra

import (
	"bytes"
	"fmt"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

// BenchmarkIBTS fits MLEbins with intervals to 30 years of the North Sea survey, from lengths.
func BenchmarkIBTS(b *testing.B) {
	data := readReference(b, "ibts.csv")
	b.ReportAllocs()
	for b.Loop() {
		if _, err := (Model{Cutoff: 4}).FitYears(b.Context(), data); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkIBTSTenfold fits 300 years: the survey ten times over.
func BenchmarkIBTSTenfold(b *testing.B) {
	var data Data
	survey := readReference(b, "ibts.csv")
	for k := range 10 {
		for _, c := range survey.Lengths {
			c.Year += 30 * k
			data.Lengths = append(data.Lengths, c)
		}
	}
	b.ReportAllocs()
	for b.Loop() {
		if _, err := (Model{Cutoff: 4}).FitYears(b.Context(), data); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkMassesCSV reads a file of masses and fits them.
func BenchmarkMassesCSV(b *testing.B) {
	for _, n := range []int{1_000_000, 10_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			file := []byte("mass\n")
			for _, x := range draws(PLB{B: -2, XMin: 1, XMax: 1000}, n, 1) {
				file = append(strconv.AppendFloat(file, x, 'f', 4, 64), '\n')
			}
			b.ReportAllocs()
			for b.Loop() {
				data, err := ReadCSV(bytes.NewReader(file))
				require.NoError(b, err)
				f := mustFit(b, Model{}, data)
				near(b, -2, f.B.Value, 4*f.B.SE, "b")
			}
		})
	}
}

func BenchmarkMasses(b *testing.B) {
	for _, n := range []int{100_000, 1_000_000, 10_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			masses := draws(PLB{B: -2, XMin: 1, XMax: 1000}, n, 1)
			b.ReportAllocs()
			for b.Loop() {
				f, err := FitMasses(masses)
				require.NoError(b, err)
				near(b, -2, f.B.Value, 4*f.B.SE, "b")
			}
		})
	}
}

func BenchmarkPaperStudy(b *testing.B) {
	for b.Loop() {
		_, err := Study{}.Run(b.Context())
		require.NoError(b, err)
	}
}

// BenchmarkHauls resamples a year of 350 hauls 1000 times.
func BenchmarkHauls(b *testing.B) {
	data := mustSimulate(b, Simulation{Hauls: 350, Fish: 100_000, Correlation: 0.2, CatchSD: 1})
	for b.Loop() {
		mustFit(b, Model{Cutoff: 4}, data)
	}
}
