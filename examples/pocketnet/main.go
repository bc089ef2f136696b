// Pocketnet estimates a whole trawl's selectivity from the catches of pocket nets on its outside.
//
//	go run ./examples/pocketnet [-light] [-draws 2000] [-seed 0] [-out FOLDER] [FILE]
//
// FILE has the columns haul, section, panel, length, count, fraction and, for -light, light; or
// two columns for each net. Without it the data are simulated.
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
	light = flag.Bool("light", false, "let L50 depend on the logarithm of light")
	draws = flag.Int("draws", 2000, "draws from each of four chains")
	seed  = flag.Uint64("seed", 0, "seed of the sampler")
	out   = flag.String("out", "out/pocketnet", "folder for the tables and figures")
)

func main() {
	flag.Parse()
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt)
	defer cancel()
	if err := run(ctx, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "pocketnet:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, files []string) error {
	trial, err := load(files)
	if err != nil {
		return err
	}
	model := selectivity.PocketNet{Light: *light, Draws: *draws, Seed: *seed, Progress: codend.TerminalProgress(os.Stderr)}
	fit, err := model.Fit(ctx, trial)
	if err != nil {
		return err
	}
	fmt.Print(fit)

	in := func(name string) string { return filepath.Join(*out, name) }
	err = errors.Join(fit.PosteriorTable().Save(in("posterior.csv")), fit.HaulTable().Save(in("hauls.csv")), fit.EscapeTable().Save(in("escape.csv")),
		fit.NewHaul.RetentionTable().Save(in("retention.csv")), fit.ResidualTable().Save(in("residuals.csv")))
	if err != nil {
		return err
	}
	draw := func(name string, f figure.Figure, failure error) {
		if failure == nil {
			failure = figure.Save(f, in(name))
		}
		err = errors.Join(err, failure)
	}
	posteriors, failure := figure.PocketNetPosteriors(fit)
	draw("posteriors.png", posteriors, failure)
	escape, failure := figure.PocketNetEscape(fit)
	draw("escape.png", escape, failure)
	retention, failure := figure.PocketNetRetention(fit)
	draw("retention.png", retention, failure)
	residuals, failure := figure.PocketNetResiduals(fit)
	draw("residuals.png", residuals, failure)
	traces, failure := figure.PosteriorTraces(fit.Posterior.Draws, "mu_L50", "sd_L50", "mu_SR", "sd_SR")
	draw("traces.png", traces, failure)
	if *light {
		byLight, failure := figure.PocketNetLight(fit)
		draw("light.png", byLight, failure)
	}
	return err
}

func load(files []string) (selectivity.PocketNetTrial, error) {
	if len(files) > 1 {
		return selectivity.PocketNetTrial{}, fmt.Errorf("got %q, want one file, after the flags", files)
	}
	if len(files) == 0 {
		s := selectivity.PocketNetPollock()
		fmt.Printf("No file given: these data are simulated, with L50 = %g cm, SR = %g cm and a slope of %g on ln(light).\n", s.L50, s.SR, s.LightSlope)
		return s.Simulate()
	}
	f, err := os.Open(files[0])
	if err != nil {
		return selectivity.PocketNetTrial{}, err
	}
	defer f.Close()
	return selectivity.ReadPocketNetCSV(f)
}
