package selectivity_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/codend-go/codend/selectivity"
)

func ExampleCovered() {
	// An invented haul, in which half of the cover was measured.
	trial := selectivity.Trial{Unit: "cm", Hauls: []selectivity.Haul{{
		Lengths: []float64{20, 24, 28, 32, 36, 40},
		Catch: map[selectivity.Compartment]selectivity.Catch{
			selectivity.Codend: {Counts: []float64{1, 9, 42, 80, 61, 25}},
			selectivity.Cover:  {Counts: []float64{22, 41, 40, 18, 4, 0}, Fractions: []float64{0.5}},
		},
	}}}
	fit, err := selectivity.Covered{Unraised: true}.Fit(context.Background(), trial)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("L50 %.1f ± %.1f, SR %.1f, retention at 35 cm %.2f\n", fit.L50.Value, fit.L50.SE, fit.SR.Value, fit.Curve.Retention(35))
	// Output: L50 29.9 ± 0.4, SR 5.9, retention at 35 cm 0.87
}

func ExamplePaired() {
	trial, err := selectivity.TrawlSimulation{Design: selectivity.PairedDesign, Curve: selectivity.Logistic{L50: 30, SR: 6}, Split: 0.6}.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	fit, err := selectivity.Paired{}.Fit(context.Background(), trial)
	if err != nil {
		log.Fatal(err)
	}
	split, _ := fit.Parameter("split")
	fmt.Printf("L50 %.0f, SR %.0f, split %.1f\n", fit.L50.Value, fit.SR.Value, split.Value)
	// Output: L50 30, SR 6, split 0.6
}

func ExampleDoubleGrid() {
	ctx := context.Background()
	trial, err := selectivity.TrawlSimulation{Design: selectivity.DoubleGridDesign, HaulSD: 1.5}.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	fit, err := selectivity.DoubleGrid{}.Fit(ctx, trial) // the model of lowest AIC
	if err != nil {
		log.Fatal(err)
	}
	fit, err = selectivity.Bootstrap{}.Run(ctx, fit) // intervals that allow for variation between hauls
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("model %d: L50 %.0f (%.0f to %.0f)\n", fit.Variant, fit.L50.Value, fit.L50.Lower, fit.L50.Upper)
	// Output: model 2: L50 39 (38 to 41)
}

func ExampleBootstrap() {
	ctx := context.Background()
	trial, err := selectivity.TrawlSimulation{Hauls: 15, HaulSD: 2}.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	fit, err := selectivity.Covered{}.Fit(ctx, trial)
	if err != nil {
		log.Fatal(err)
	}
	boot, err := selectivity.Bootstrap{}.Run(ctx, fit)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("standard error of L50: %.1f from the Hessian, %.1f from the bootstrap\n", fit.L50.SE, boot.L50.SE)
	// Output: standard error of L50: 0.1 from the Hessian, 0.6 from the bootstrap
}

func ExampleCompare() {
	ctx := context.Background()
	var gears [2]*selectivity.TrawlFit
	for i, truth := range []selectivity.Logistic{{L50: 30, SR: 4}, {L50: 30, SR: 9}} {
		trial, err := selectivity.TrawlSimulation{Curve: truth, HaulSD: 1, Seed: uint64(i)}.Simulate()
		if err != nil {
			log.Fatal(err)
		}
		fit, err := selectivity.Covered{}.Fit(ctx, trial)
		if err != nil {
			log.Fatal(err)
		}
		if gears[i], err = (selectivity.Bootstrap{Replicates: 400}).Run(ctx, fit); err != nil {
			log.Fatal(err)
		}
	}
	c, err := selectivity.Compare(ctx, gears[0], gears[1])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the first gear keeps less at", c.Less, "and more at", c.More)
	// Output: the first gear keeps less at [7 to 27] and more at [31 to 56]
}

func ExampleGillnet() {
	trial, err := selectivity.GillnetSimulation{Curve: selectivity.Bell{Shape: selectivity.Gamma, Mode: 40, SD: 5}}.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	fit, err := selectivity.Gillnet{Shape: selectivity.Gamma}.Fit(context.Background(), trial)
	if err != nil {
		log.Fatal(err)
	}
	for i, curve := range fit.Curves[:3] {
		fmt.Printf("mesh %g: mode %.0f, sd %.0f\n", fit.Observed.Meshes[i], curve.Mode, curve.SD)
	}
	// Output:
	// mesh 100: mode 40, sd 5
	// mesh 115: mode 46, sd 6
	// mesh 130: mode 52, sd 6
}

func ExampleReadTrialCSV() {
	trial, err := selectivity.ReadTrialCSV(strings.NewReader(`Haul;Length (cm);Codend;Cover;Cover fraction
1;28,5;12;30;0,25
1;29,5;21;19;0,25
`))
	if err != nil {
		log.Fatal(err)
	}
	haul := trial.Hauls[0]
	fmt.Printf("%v %s: %+v\n", haul.Lengths, trial.Unit, haul.Catch[selectivity.Cover])
	// Output: [28.5 29.5] cm: {Counts:[30 19] Fractions:[0.25]}
}

func ExampleLengthAt() {
	// The estimates of Larsen et al. (2017) for Greenland halibut.
	grids := selectivity.TwoGrids{
		First:  selectivity.CLogit{L50c: 38.56, SRc: 17.40, C: 0.113},
		Second: selectivity.CLogit{L50c: 38.56, SRc: 17.40, C: 1},
	}
	l50, _ := selectivity.LengthAt(grids, 0.5)
	_, defined := selectivity.LengthAt(grids.First, 0.5)
	fmt.Printf("L50 %.2f cm; the first grid alone has one: %t\n", l50, defined)
	// Output: L50 39.45 cm; the first grid alone has one: false
}
