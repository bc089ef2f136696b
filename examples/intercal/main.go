// Intercal estimates the ratio of two gears' catches at each length, from paired hauls.
//
//	go run ./examples/intercal [flags] [FILE]
//
// FILE has the columns station, gear, length, count and effort, and optionally species.
// Without it the data are simulated.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/intercal"
)

var (
	species     = flag.String("species", "", "fit this species alone (default: all, with one curve)")
	numerator   = flag.String("numerator", "", "the gear on top of the ratio (default: the first in sorted order)")
	conditional = flag.Bool("conditional", false, "fit the conditional model")
	pairsOnly   = flag.Bool("pairs-only", false, "leave out the stations with one haul")
	convert     = flag.String("convert", "", "CSV `file` of the other gear's catches (label, length, count) to convert to the numerator gear")
	out         = flag.String("out", "out/intercal", "`folder` for tables and figures")
)

func main() {
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := run(ctx, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "intercal:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, files []string) error {
	data, err := load(files)
	if err != nil {
		return err
	}
	model := intercal.Model{Species: *species, Numerator: *numerator, Conditional: *conditional, PairsOnly: *pairsOnly,
		Progress: codend.TerminalProgress(os.Stderr)}
	fit, err := model.Fit(ctx, data)
	if err != nil {
		return err
	}
	fmt.Println(fit)
	if test, err := model.TestSizeDependence(ctx, data); err != nil {
		fmt.Println("Size dependence could not be tested:", err)
	} else {
		fmt.Printf("Size dependence: %v (%.3g with the boundary correction)\n", test, test.PBoundary)
	}

	path := func(name string) string { return filepath.Join(*out, name) }
	if *convert != "" {
		series, err := read(*convert, intercal.ReadSeriesCSV)
		if err != nil {
			return err
		}
		converted, err := fit.Convert(fit.Denominator, series)
		if err != nil {
			return err
		}
		fmt.Print("\n", converted)
		if err := errors.Join(converted.CatchTable().Save(path("converted.csv")), converted.TotalTable().Save(path("totals.csv"))); err != nil {
			return err
		}
	}
	richest := slices.MaxFunc(fit.Stations, func(a, b intercal.Station) int { return cmp.Compare(classesWithFish(a), classesWithFish(b)) })
	ratio, err1 := figure.SelectivityRatio(fit)
	station, err2 := figure.IntercalStation(fit, richest)
	density, err3 := figure.IntercalDensity(fit)
	if err := cmp.Or(err1, err2, err3,
		fit.ParameterTable().Save(path("parameters.csv")), fit.RatioTable().Save(path("ratio.csv")), fit.StationTable().Save(path("stations.csv")),
		figure.Save(ratio, path("ratio.png")), figure.Save(station, path("station.png")), figure.Save(density, path("density.png")),
	); err != nil {
		return err
	}
	fmt.Println("Tables and figures are in", *out)
	return nil
}

func load(files []string) (intercal.Data, error) {
	switch len(files) {
	case 0:
		fmt.Println("No file given: these data are simulated.")
		return intercal.Simulation{
			Stations: 80, SigmaPhi: 0.3, Rho: 0.9, SigmaWN: 0.25, SigmaAR: 0.4, Seed: 1,
			Ratio:   func(length float64) float64 { return 1 + math.Exp(-(length-20)/10) },
			Density: func(length float64) float64 { return 40 * math.Exp(-math.Pow((length-34)/10, 2)) },
		}.Simulate()
	case 1:
		return read(files[0], intercal.ReadCSV)
	}
	return intercal.Data{}, fmt.Errorf("got %q, want one file, after the flags", files)
}

func read[T any](name string, reader func(io.Reader, ...codend.CSVOptions) (T, error)) (data T, err error) {
	f, err := os.Open(name)
	if err != nil {
		return data, err
	}
	defer f.Close()
	if data, err = reader(f); err != nil {
		return data, fmt.Errorf("%s: %w", name, err)
	}
	return data, nil
}

func classesWithFish(s intercal.Station) (n float64) {
	for _, h := range s.Hauls {
		for _, count := range h.Counts {
			n += min(count, 1)
		}
	}
	return n
}
