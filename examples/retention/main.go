// Retention fits five selection curves to a covered-codend or paired-gear trial, and bootstraps
// the one of lowest AIC.
//
//	go run ./examples/retention [-unraised] [-split 0.5] [-out FOLDER] [FILE]
//
// FILE has the columns haul, compartment, length, count and fraction, or a column for each
// compartment. Without it the data are simulated.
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
	split      = flag.Float64("split", 0, "fix the split of paired gear, say at 0.5; 0 estimates it")
	replicates = flag.Int("replicates", 1000, "bootstrap replicates; 0 for none")
	out        = flag.String("out", "out/retention", "folder for the tables and figures")
)

func main() {
	flag.Parse()
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt)
	defer cancel()
	if err := run(ctx, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "retention:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, files []string) error {
	trial, err := load(files)
	if err != nil {
		return err
	}
	fitShape := func(shape selectivity.Shape) (*selectivity.TrawlFit, error) {
		if design, _ := trial.Design(); design == selectivity.PairedDesign || *split != 0 {
			return selectivity.Paired{Shape: shape, Split: *split, Unraised: *unraised}.Fit(ctx, trial)
		}
		return selectivity.Covered{Shape: shape, Unraised: *unraised}.Fit(ctx, trial)
	}
	best, err := fitShape(selectivity.LogisticShape)
	if err != nil {
		return err
	}
	fits := best.ParameterTable()
	fmt.Printf("%-8s  AIC %.2f, L50 %v\n", best.Shape, best.AIC, best.L50)
	for _, shape := range selectivity.Shapes()[1:] {
		fit, err := fitShape(shape)
		if err != nil {
			fmt.Printf("%-8s  no fit: %v\n", shape, err)
			continue
		}
		fmt.Printf("%-8s  AIC %.2f, L50 %v\n", shape, fit.AIC, fit.L50)
		if fits.Rows = append(fits.Rows, fit.ParameterTable().Rows...); fit.AIC < best.AIC {
			best = fit
		}
	}
	in := func(name string) string { return filepath.Join(*out, name) }
	if err := errors.Join(ctx.Err(), fits.Save(in("fits.csv"))); err != nil {
		return err
	}
	if *replicates != 0 {
		bootstrap := selectivity.Bootstrap{Replicates: *replicates, Progress: codend.TerminalProgress(os.Stderr)}
		if best, err = bootstrap.Run(ctx, best); err != nil {
			return fmt.Errorf("%w (-replicates 0 leaves out the bootstrap)", err)
		}
	}
	fmt.Printf("\n%v", best)

	shares, err1 := figure.TrawlShares(best)
	curve, err2 := figure.TrawlRetention(best)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	return errors.Join(best.CurveTable().Save(in("curves.csv")), best.ResidualTable().Save(in("residuals.csv")),
		figure.Save(shares, in("shares.png")), figure.Save(curve, in("retention.png")))
}

func load(files []string) (selectivity.Trial, error) {
	if len(files) > 1 {
		return selectivity.Trial{}, fmt.Errorf("got %q, want one file, after the flags", files)
	}
	if len(files) == 0 {
		fmt.Println("No file given: these data are simulated, with L50 = 30 cm and SR = 6 cm.")
		fractions := map[selectivity.Compartment]float64{selectivity.Cover: 0.5}
		return selectivity.TrawlSimulation{Hauls: 12, HaulSD: 1, Fractions: fractions, Unit: "cm"}.Simulate()
	}
	f, err := os.Open(files[0])
	if err != nil {
		return selectivity.Trial{}, err
	}
	defer f.Close()
	return selectivity.ReadTrialCSV(f)
}
