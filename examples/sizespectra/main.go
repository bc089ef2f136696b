// Sizespectra estimates the exponent of a size spectrum in each year, and its trend.
//
//	go run ./examples/sizespectra [flags] [FILE]
//
// FILE is a table of length classes, mass bins or masses; or, with -length-weight, a download from
// ICES DATRAS. Without FILE the data are simulated.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/sizespectra"
)

func main() {
	if err := run(context.Background(), os.Args[1:], os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "sizespectra:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, w io.Writer) error {
	model, join, opts := sizespectra.Model{Progress: codend.TerminalProgress(os.Stderr)}, sizespectra.Join{}, codend.CSVOptions{}
	flags := flag.NewFlagSet("sizespectra", flag.ExitOnError)
	flags.Float64Var(&model.Cutoff, "cutoff", 4, "leave out fish under this many `grams`; 0 keeps all")
	flags.BoolVar(&model.Apportion, "apportion", false, "keep the part of a class that lies above the cut-off")
	flags.BoolVar(&opts.SkipMissing, "skip-missing", false, "leave out rows that lack a needed value")
	weights := flags.String("length-weight", "", "`file` with columns species, a, b; FILE is then a DATRAS download")
	flags.IntVar(&join.Quarter, "quarter", 0, "DATRAS: keep only this quarter")
	areas := flags.String("areas", "", "DATRAS: keep only this `list` of areas, such as 1,2,3")
	flags.BoolVar(&join.DropRepeats, "drop-repeats", false, "DATRAS: leave out repeated rows")
	out := flags.String("out", "out/sizespectra", "`folder` for the tables and figures")
	err := flags.Parse(args)
	join.Areas = strings.Fields(strings.ReplaceAll(*areas, ",", " "))

	var data sizespectra.Data
	switch {
	case err != nil || flags.NArg() > 1:
		err = cmp.Or(err, errors.New("give one FILE, after the flags"))
	case *weights != "" && flags.NArg() == 1:
		survey, err1 := read(flags.Arg(0), sizespectra.ReadDATRASCSV, opts)
		join.LengthWeights, err = read(*weights, sizespectra.ReadLengthWeightCSV, opts)
		if err = cmp.Or(err1, err); err == nil {
			data, err = join.Data(survey)
		}
	case *weights != "" || *areas != "" || join.Quarter != 0 || join.DropRepeats:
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
	if err != nil { // the fit above still stands
		fmt.Fprintln(w, "None of the eight methods applies:", err)
	}
	fmt.Fprintf(w, "%v\nWriting tables and figures to %s\n", eight, *out)

	trends := eight.TrendTable()
	if series.Method != sizespectra.MLE { // which is one of the eight
		trends.Rows = append(trends.Rows, series.TrendTable().Rows...)
	}
	err = cmp.Or(series.ExponentTable().Save(*out+"/mlebins.csv"), eight.ExponentTable().Save(*out+"/eight-methods.csv"), trends.Save(*out+"/trends.csv"))
	save := func(name string) func(figure.Figure, error) {
		return func(f figure.Figure, drawErr error) { err = cmp.Or(err, drawErr, figure.Save(f, *out+"/"+name)) }
	}
	fitted := slices.DeleteFunc(slices.Clone(series.Fits), func(f *sizespectra.Fit) bool { return !f.B.Defined() })
	save("spectrum.png")(figure.SizeSpectrum(fitted[len(fitted)-1]))
	save("biomass.png")(figure.BiomassSpectrum(fitted[len(fitted)-1]))
	if len(data.Lengths) > 0 {
		save("species.png")(figure.SpeciesMassBins(data))
	}
	if len(fitted) > 1 && eight != nil {
		save("trend.png")(figure.SpectrumTrend(series))
		save("eight-methods.png")(figure.SpectrumMethods(eight))
	}
	return err
}

func read[T any](path string, reader func(io.Reader, ...codend.CSVOptions) (T, error), opts codend.CSVOptions) (result T, err error) {
	f, err := os.Open(path)
	if err != nil {
		return result, err
	}
	defer f.Close()
	if result, err = reader(f, opts); err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return result, err
}
