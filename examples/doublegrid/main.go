// Doublegrid fits the four models of a double sorting grid (Larsen et al. 2017), and bootstraps
// the one of lowest AIC.
//
//	go run ./examples/doublegrid [-unraised] [-out FOLDER] [FILE]
//
// FILE has the columns haul, compartment (cover1, cover2 or codend), length, count and fraction,
// or a column for each compartment. Without it the data are simulated.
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
	unraised   = flag.Bool("unraised", false, "fit the fish measured, haul by haul, instead of raised counts")
	replicates = flag.Int("replicates", 1000, "bootstrap replicates; 0 for none")
	out        = flag.String("out", "out/doublegrid", "folder for the tables and figures")
)

func main() {
	flag.Parse()
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt)
	defer cancel()
	if err := run(ctx, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "doublegrid:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, files []string) error {
	trial, err := load(files)
	if err != nil {
		return err
	}
	fit, err := selectivity.DoubleGrid{Unraised: *unraised}.Fit(ctx, trial)
	if err != nil {
		return err
	}
	fits := codend.NewTable(fit.ParameterTable().Columns...)
	for _, candidate := range fit.Candidates {
		fits.Rows = append(fits.Rows, candidate.ParameterTable().Rows...)
	}
	in := func(name string) string { return filepath.Join(*out, name) }
	if err := fits.Save(in("fits.csv")); err != nil {
		return err
	}

	if *replicates != 0 {
		bootstrap := selectivity.Bootstrap{Replicates: *replicates, Progress: codend.TerminalProgress(os.Stderr)}
		if fit, err = bootstrap.Run(ctx, fit); err != nil {
			return fmt.Errorf("%w (-replicates 0 leaves out the bootstrap)", err)
		}
		limits, err := fit.IntervalTable(ctx, 10, 20, 30, 40, 50, 60, 70, 80) // curves.csv has every class
		if err != nil {
			return err
		}
		if err := limits.Save(in("bootstrap.csv")); err != nil {
			return err
		}
	}
	fmt.Print(fit)

	shares, err1 := figure.TrawlShares(fit)
	curves, err2 := figure.TrawlRetention(fit)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	return errors.Join(fit.CurveTable().Save(in("curves.csv")), fit.ResidualTable().Save(in("residuals.csv")),
		figure.Save(shares, in("shares.png")), figure.Save(curves, in("retention.png")))
}

func load(files []string) (selectivity.Trial, error) {
	if len(files) > 1 {
		return selectivity.Trial{}, fmt.Errorf("got %q, want one file, after the flags", files)
	}
	if len(files) == 0 {
		fmt.Println("No file given: these data are simulated from the estimates of Larsen et al. (2017).")
		return selectivity.TrawlSimulation{Design: selectivity.DoubleGridDesign, HaulSD: 1.5, Unit: "cm"}.Simulate()
	}
	f, err := os.Open(files[0])
	if err != nil {
		return selectivity.Trial{}, err
	}
	defer f.Close()
	return selectivity.ReadTrialCSV(f)
}
