// Sizespectra estimates the exponent of a size spectrum in each year, and its trend.
//
//	go run ./examples/sizespectra [flags] [FILE]
//
// FILE is a table of length classes, mass bins or masses; or, with -length-weight, a download from
// ICES DATRAS. Without FILE the data are simulated.
package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/sizespectra"
)

func main() {
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt)
	defer cancel()
	if err := run(ctx, os.Args[1:], os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "sizespectra:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, w io.Writer) error {
	model := sizespectra.Model{Progress: codend.TerminalProgress(os.Stderr)}
	var join sizespectra.Join
	var opts codend.CSVOptions
	flags := flag.NewFlagSet("sizespectra", flag.ExitOnError)
	flags.Float64Var(&model.Cutoff, "cutoff", 4, "leave out fish under this many `grams`; 0 keeps all")
	flags.BoolVar(&model.Apportion, "apportion", false, "keep the part of a class that lies above the cut-off")
	flags.BoolVar(&opts.SkipMissing, "skip-missing", false, "leave out rows that lack a needed value")
	weights := flags.String("length-weight", "", "`file` with columns species, a, b; FILE is then a DATRAS download")
	flags.IntVar(&join.Quarter, "quarter", 0, "DATRAS: keep only this quarter")
	flags.Func("areas", "DATRAS: keep only this `list` of areas, such as 1,2,3", func(s string) error {
		join.Areas = strings.Fields(strings.ReplaceAll(s, ",", " "))
		return nil
	})
	flags.BoolVar(&join.DropRepeats, "drop-repeats", false, "DATRAS: leave out repeated rows")
	out := flags.String("out", "out/sizespectra", "`folder` for the tables and figures")
	if err := flags.Parse(args); err != nil {
		return err
	}

	var data sizespectra.Data
	var err error
	switch {
	case flags.NArg() > 1:
		err = errors.New("give one FILE, after the flags")
	case *weights != "" && flags.NArg() == 1:
		data, err = readDATRAS(flags.Arg(0), *weights, join, opts)
	case *weights != "" || join.Quarter != 0 || join.Areas != nil || join.DropRepeats:
		err = errors.New("the DATRAS flags need both -length-weight and a FILE")
	case flags.NArg() == 1:
		data, err = read(flags.Arg(0), sizespectra.ReadCSV, opts)
	default:
		fmt.Fprintln(w, "No FILE given: these data are simulated, with b falling from -1.55 by 0.005 a year.")
		data, err = sizespectra.Simulation{Years: 15, Trend: -0.005, Hauls: 60, Correlation: 0.05}.Simulate()
	}
	if err != nil {
		return err
	}
	series, err := model.FitYears(ctx, data)
	if err != nil {
		return err
	}
	fmt.Fprintln(w, series)
	data.Warnings = nil // they have been shown
	eight, err := model.Compare(ctx, data)
	if errors.Is(err, codend.ErrInput) { // the fit above still stands
		fmt.Fprintln(w, "None of the eight methods applies:", err)
	} else if err != nil {
		return err
	}
	fmt.Fprintf(w, "%v\nWriting tables and figures to %s\n", eight, *out)
	return save(*out, data, series, eight)
}

func read[T any](path string, reader func(io.Reader, ...codend.CSVOptions) (T, error), opts codend.CSVOptions) (result T, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return result, err
	}
	if result, err = reader(bytes.NewReader(text), opts); err != nil {
		return result, fmt.Errorf("%s: %w", path, err)
	}
	return result, nil
}

func readDATRAS(path, weights string, join sizespectra.Join, opts codend.CSVOptions) (sizespectra.Data, error) {
	survey, err := read(path, sizespectra.ReadDATRASCSV, opts)
	if err == nil {
		join.LengthWeights, err = read(weights, sizespectra.ReadLengthWeightCSV, opts)
	}
	if err != nil {
		return sizespectra.Data{}, err
	}
	return join.Data(survey)
}

func save(out string, data sizespectra.Data, series *sizespectra.Series, eight *sizespectra.Comparison) error {
	trends := eight.TrendTable()
	if series.Method != sizespectra.MLE { // which is one of the eight
		trends.Rows = append(trends.Rows, series.TrendTable().Rows...)
	}
	err := cmp.Or(series.ExponentTable().Save(filepath.Join(out, "mlebins.csv")),
		eight.ExponentTable().Save(filepath.Join(out, "eight-methods.csv")), trends.Save(filepath.Join(out, "trends.csv")))
	draw := func(name string) func(figure.Figure, error) {
		return func(f figure.Figure, drawErr error) {
			if err = cmp.Or(err, drawErr); err == nil {
				err = figure.Save(f, filepath.Join(out, name+".png"))
			}
		}
	}
	fitted := slices.DeleteFunc(slices.Clone(series.Fits), func(f *sizespectra.Fit) bool { return !f.B.Defined() })
	draw("spectrum")(figure.SizeSpectrum(fitted[len(fitted)-1]))
	draw("biomass")(figure.BiomassSpectrum(fitted[len(fitted)-1]))
	if len(data.Lengths) > 0 {
		draw("species")(figure.SpeciesMassBins(data))
	}
	if len(fitted) > 1 && eight != nil {
		draw("trend")(figure.SpectrumTrend(series))
		draw("eight-methods")(figure.SpectrumMethods(eight))
	}
	return err
}
