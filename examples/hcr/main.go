// Hcr tests harvest control rules by simulation, as Shelton (2017) did.
//
//	go run ./examples/hcr [-stocks STOCKS.csv] [-replicates N] [-seed N] [-independent] [-out FOLDER] [SCENARIOS.csv]
//
// SCENARIOS.csv has the columns population, rule, sigma_p, phi_p, sigma_m and phi_m. Without it,
// the paper's 24 runs are made for each stock. Without -stocks, the stocks are the paper's A, B and C.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/hcr"
)

func main() {
	stocks := flag.String("stocks", "", "CSV file of stocks (default: the paper's three)")
	replicates := flag.Int("replicates", 1000, "replicates of each scenario")
	seed := flag.Uint64("seed", 0, "seed of the random errors")
	independent := flag.Bool("independent", false, "give each scenario of the file its own random errors")
	out := flag.String("out", "out/hcr", "folder for the tables and figures")
	flag.Parse()
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt)
	defer cancel()
	model := hcr.Model{Replicates: *replicates, Seed: *seed, Progress: codend.TerminalProgress(os.Stderr)}
	if err := run(ctx, model, *stocks, flag.Args(), *independent, *out); err != nil {
		fmt.Fprintln(os.Stderr, "hcr:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, model hcr.Model, stockFile string, files []string, independent bool, out string) (err error) {
	if len(files) > 1 || model.Replicates < 1 {
		return errors.New("want at least one replicate, and at most one file of scenarios, after the flags")
	}
	stocks := hcr.PaperStocks()
	if stockFile == "" {
		fmt.Println("No -stocks given: using the simulated stocks A, B and C of Shelton (2017).")
	} else if stocks, err = read(stockFile, func(r io.Reader) ([]hcr.Stock, error) { return hcr.ReadStocksCSV(r) }); err != nil {
		return err
	}
	study := hcr.PaperStudy(stocks...)
	if len(files) == 0 {
		fmt.Println("No file of scenarios given: simulating the paper's 24 runs for each stock.")
	} else if study, err = read(files[0], func(r io.Reader) (hcr.Study, error) { return hcr.ReadScenariosCSV(r, stocks) }); err != nil {
		return err
	}
	study.Independent = study.Independent || independent
	points, err := hcr.ReferenceTable(stocks...)
	if err != nil {
		return err
	}
	result, err := model.RunStudy(ctx, study)
	if err != nil {
		return err
	}
	fmt.Printf("\n%v\n%v\n", points, result)
	tables := map[string]*codend.Table{"reference-points.csv": points, "statistics.csv": result.StatisticsTable(), "ranges.csv": result.RangeTable()}
	if anova, err := result.ANOVA(); err != nil {
		fmt.Println("No analysis of variance:", err)
	} else {
		fmt.Println(anova)
		tables["anova.csv"] = anova.PValueTable()
	}
	for name, table := range tables {
		if err := table.Save(filepath.Join(out, name)); err != nil {
			return err
		}
	}
	fmt.Println("The tables and figures go to", out)
	return draw(ctx, model, result, out)
}

func read[T any](path string, parse func(io.Reader) (T, error)) (data T, err error) {
	f, err := os.Open(path)
	if err != nil {
		return data, err
	}
	defer f.Close()
	if data, err = parse(f); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return data, err
}

// draw shows the rule and the biomass of the last scenario, and each error that the study varies.
func draw(ctx context.Context, model hcr.Model, result *hcr.StudyResult, out string) error {
	save := func(name string, f figure.Figure, err error) error {
		if err != nil {
			return err
		}
		return figure.Save(f, filepath.Join(out, name))
	}
	for axis, name := range []string{"sigma-p.png", "phi-p.png", "sigma-m.png", "phi-m.png"} {
		if panels, err := figure.StatisticsAgainstError(result, figure.ErrorAxis(axis)); err != nil {
			fmt.Printf("No %s: %v\n", name, err)
		} else if err := save(name, panels, nil); err != nil {
			return err
		}
	}
	run := result.Runs[len(result.Runs)-1]
	last := run.Scenario
	model.Seed = run.Seed
	model.Bands, model.Replicates = true, min(model.Replicates, 10000) // bands keep every replicate
	banded, err := model.Run(ctx, last)
	if err != nil {
		return err
	}
	fan, fanErr := figure.BiomassFans(banded)
	rule, ruleErr := figure.HarvestRule(last.Stock, last.Rule)
	return errors.Join(save("biomass.png", fan, fanErr), save("rule.png", rule, ruleErr))
}
