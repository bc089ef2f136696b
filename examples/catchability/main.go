// Catchability estimates a population's size spectrum and a trawl's catchability from one
// survey's length frequencies.
//
//	go run ./examples/catchability [-a 0.004538 -b 3.158] [-mmax 45000] [-variant full] [-out FOLDER] [FILE]
//
// FILE has the columns year, length (the class midpoint, in cm) and count. Without it the data are simulated.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/selectivity"
)

var (
	a        = flag.Float64("a", 0.004538, "a fish weighs a·length^b grams, with length in cm")
	b        = flag.Float64("b", 3.158, "see -a; the defaults are Greenland halibut's")
	mmax     = flag.Float64("mmax", 0, "the species' record mass in grams; 0 means 4.6 times that of the largest class")
	variant  = flag.String("variant", "full", "what varies by year: pooled (nothing), spectrum, catchability or full; all compares the four")
	logistic = flag.Bool("logistic", false, "fit a plain logistic catchability")
	draws    = flag.Int("draws", 0, "draws to keep from each chain; 0 means as many as converging takes")
	seed     = flag.Uint64("seed", 0, "seed of the sampler")
	out      = flag.String("out", "out/catchability", "folder for the tables and figures")
)

func main() {
	flag.Parse()
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt)
	defer cancel()
	if err := run(ctx, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "catchability:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, files []string) error {
	data, err := load(files)
	if err != nil {
		return err
	}
	model := selectivity.Catchability{Variant: selectivity.CatchabilityVariant(*variant), A: *a, B: *b, MaxMass: *mmax,
		Logistic: *logistic, Draws: *draws, Seed: *seed, Progress: codend.TerminalProgress(os.Stderr)}
	if *variant == "all" {
		comparison, err := model.Compare(ctx, data)
		if err != nil {
			return err
		}
		fmt.Println(comparison)
		return errors.Join(comparison.Ranking.Table().Save(in("loo.csv")), report(ctx, comparison.Best))
	}
	fit, err := model.Fit(ctx, data)
	if err != nil {
		return err
	}
	return report(ctx, fit)
}

func report(ctx context.Context, fit *selectivity.CatchabilityFit) error {
	fmt.Print(fit)
	err := errors.Join(fit.PosteriorTable().Save(in("posterior.csv")), fit.YearTable().Save(in("years.csv")))
	if err != nil {
		return err
	}
	var curves *selectivity.CatchabilityCurves
	table := curves.Table()
	for _, y := range fit.Years {
		if curves, err = fit.Curves(ctx, y.Year); err != nil {
			return err
		}
		table.Rows = append(table.Rows, curves.Table().Rows...)
	}
	lastYear, err := figure.CatchabilityCurves(curves)
	if err != nil {
		return err
	}
	if err := errors.Join(table.Save(in("curves.csv")), figure.Save(lastYear, in("curves.png"))); err != nil || len(fit.Trends) == 0 {
		return err
	}
	trends, err := figure.CatchabilityTrends(fit)
	if err != nil {
		return err
	}
	return errors.Join(fit.TrendTable().Save(in("trends.csv")), figure.Save(trends, in("trends.png")))
}

func in(name string) string { return filepath.Join(*out, name) }

func load(files []string) (selectivity.CatchabilityData, error) {
	if len(files) > 1 {
		return selectivity.CatchabilityData{}, fmt.Errorf("got %q, want one file, after the flags", files)
	}
	if len(files) == 0 {
		fmt.Println("No file given: these data are simulated, six years of Greenland halibut in a trawl whose limbs shift.")
		return selectivity.CatchabilitySimulation{Years: 6, CurveSD: selectivity.PeakLogistic{Alpha1: 0.4, Alpha2: 1}}.Simulate()
	}
	f, err := os.Open(files[0])
	if err != nil {
		return selectivity.CatchabilityData{}, err
	}
	defer f.Close()
	return selectivity.ReadCatchabilityCSV(f)
}
