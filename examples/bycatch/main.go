// Bycatch ranks the nine models of Winton et al. (2017) on a file of tows, maps the best one month
// by month, and finds the months to close.
//
//	go run ./examples/bycatch [flags] [FILE]
//
// FILE has the columns station, vessel (optional), year, month, easting, northing and cpue, or
// another form that bycatch.ReadCSV takes. Without one, the tows are simulated.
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
	"github.com/codend-go/codend/bycatch"
	"github.com/codend-go/codend/figure"
)

func main() {
	power := flag.Float64("power", 0, "Tweedie power, between 1 and 2 (default: estimated on the full model, then fixed)")
	months := flag.Int("months", 3, "length of the closure, in months")
	seed := flag.Uint64("seed", 1, "seed of the folds, the draws and any simulated data")
	out := flag.String("out", "out/bycatch", "folder for the tables and figures")
	flag.Parse()
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt)
	defer cancel()
	if err := run(ctx, flag.Args(), *power, *months, *seed, *out); err != nil {
		fmt.Fprintln(os.Stderr, "bycatch:", err)
		os.Exit(1)
	}
}

func load(files []string, seed uint64) (bycatch.Data, error) {
	if len(files) == 0 {
		fmt.Println("No file given: the data are simulated.")
		return bycatch.Simulation{Scatter: 1.5, VesselSD: 0.3, Seed: seed}.Simulate()
	}
	if len(files) > 1 {
		return bycatch.Data{}, fmt.Errorf("got %q, want one file, after the flags", files)
	}
	f, err := os.Open(files[0])
	if err != nil {
		return bycatch.Data{}, err
	}
	defer f.Close()
	return bycatch.ReadCSV(f)
}

func run(ctx context.Context, files []string, power float64, months int, seed uint64, out string) error {
	data, err := load(files, seed)
	if err != nil {
		return err
	}
	progress := codend.TerminalProgress(os.Stderr)
	comparison, err := bycatch.Selection{Power: power, Seed: seed, Progress: progress}.Run(ctx, data)
	if err != nil {
		return err
	}
	best := comparison.Models[0].Fit
	surface, err := best.Surface(ctx, bycatch.Grid{})
	if err != nil {
		return err
	}
	closures, err := best.Closures(ctx, bycatch.Closure{Months: months, Seed: seed, Progress: progress})
	if err != nil {
		return err
	}
	fmt.Printf("%v\n%v\n%v\n", comparison, best, closures)

	maps, err1 := figure.BycatchMaps(surface)
	seasons, err2 := figure.BycatchSeasons(best)
	residuals, err3 := figure.BycatchResiduals(best, seed)
	windows, err4 := figure.BycatchClosures(closures)
	if err := errors.Join(err1, err2, err3, err4); err != nil {
		return err
	}
	for name, table := range map[string]*codend.Table{
		"models.csv": comparison.ModelTable(), "effects.csv": best.ParameterTable(),
		"surface.csv": surface.RateTable(), "closures.csv": closures.WindowTable(),
	} {
		if err := table.Save(filepath.Join(out, name)); err != nil {
			return err
		}
	}
	for name, f := range map[string]figure.Figure{"maps.png": maps, "seasons.png": seasons, "residuals.png": residuals, "closures.png": windows} {
		if err := figure.Save(f, filepath.Join(out, name)); err != nil {
			return err
		}
	}
	fmt.Println("The tables and figures are in", out)
	return nil
}
