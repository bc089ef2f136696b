// Tour runs every analysis of the library, briefly, on simulated data, and draws its figures.
//
//	go run ./examples/tour [-out FOLDER]
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
)

// A stop is one analysis. It prints its summary and writes its figures into the folder out.
type stop struct {
	title string
	run   func(ctx context.Context, out string) error
}

var stops = []stop{
	{"Intercalibration of two gears", intercalibration},

	{"Size spectrum and catchability from one survey", catchabilityStop},

	{"Size spectra", sizeSpectra},

	{"Size selection by a double grid and a codend", retentionStop},

	{"Whole-trawl selectivity from pocket nets", pocketNetStop},

	{"Does a harvest control rule keep a stock healthy?", harvestRules},

	{"Bycatch: where, when, and the months to close", bycatchStop},
}

func main() {
	out := flag.String("out", "out/tour", "folder for the figures")
	flag.Parse()
	ctx, cancel := signal.NotifyContext(context.Background(), os.Interrupt)
	defer cancel()
	fmt.Println("All data in this tour are simulated.")
	for _, s := range stops {
		fmt.Printf("\n== %s ==\n\n", s.title)
		if err := s.run(ctx, *out); err != nil {
			fmt.Fprintln(os.Stderr, "tour:", err)
			os.Exit(1)
		}
	}
	fmt.Println("\nThe figures are in", *out)
}
