package sizespectra_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/codend-go/codend/sizespectra"
)

func ExampleFitMasses() {
	fit, err := sizespectra.FitMasses([]float64{1.2, 1.3, 1.5, 1.9, 2.4, 3.1, 4.8, 7.7, 19, 84})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("b = %.2f (%.2f, %.2f)\n", fit.B.Value, fit.B.Lower, fit.B.Upper)
	// Output:
	// b = -1.64 (-2.30, -1.08)
}

func ExampleModel_Fit() {
	data, err := sizespectra.ReadCSV(strings.NewReader("wmin,wmax,count\n1,2,40\n2,4,20\n4,8,10\n8,16,0\n"))
	if err != nil {
		log.Fatal(err)
	}
	fit, err := sizespectra.Model{}.Fit(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(fit)
	// Output:
	// Size spectrum by MLEbin
	// b = -2 (-2.482, -1.55), 95% interval from profile likelihood
	// n = 70 from 1 to 8 g
}

func ExampleModel_FitYears() {
	// Simulated surveys, with b falling from -1.55 by 0.01 a year.
	data, err := sizespectra.Simulation{Years: 10, Trend: -0.01, Fish: 5000, Hauls: 40, Correlation: 0.02}.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	series, err := sizespectra.Model{Cutoff: 4, Apportion: true}.FitYears(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("b in 2001: %.2f; change per year: %.2f\n", series.Year(2001).B.Value, series.Trend.Slope.Value)
	// Output:
	// b in 2001: -1.58; change per year: -0.01
}

func ExampleModel_Compare() {
	data, err := sizespectra.Simulation{}.Simulate() // b = -1.55
	if err != nil {
		log.Fatal(err)
	}
	eight, err := sizespectra.Model{Cutoff: 4}.Compare(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range eight.Series[1:] { // the first, Llin, gives no exponent
		fmt.Printf("%-8s %.1f\n", s.Method, s.Fits[0].B.Value)
	}
	// Output:
	// LT       -2.9
	// LTplus1  -2.8
	// LBmiz    -1.6
	// LBbiom   -1.6
	// LBNbiom  -1.6
	// LCD      -1.7
	// MLE      -1.6
}

func ExampleJoin() {
	// Made-up rows in the layout of "CPUE per length per area".
	download := strings.NewReader(`Survey,Year,Quarter,Area,AphiaID,LngtClass,CPUE_number_per_hour
NS-IBTS,2020,1,1,126436,200,8
NS-IBTS,2020,1,2,126436,200,4
NS-IBTS,2020,1,2,126417,125,50
`)
	coefficients := strings.NewReader("species,a,b\n126436,0.008,3.05\n126417,0.006,3.1\n")

	survey, err := sizespectra.ReadDATRASCSV(download)
	if err != nil {
		log.Fatal(err)
	}
	table, err := sizespectra.ReadLengthWeightCSV(coefficients)
	if err != nil {
		log.Fatal(err)
	}
	data, err := sizespectra.Join{LengthWeights: table, Quarter: 1}.Data(survey)
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range data.Lengths {
		fmt.Printf("%s, %g to %g cm: %g per hour\n", c.Species, c.Length, c.Length+c.Width, c.Count)
	}
	// Output:
	// 126417, 12.5 to 13 cm: 25 per hour
	// 126436, 20 to 21 cm: 6 per hour
}

func ExampleStudy() {
	study := sizespectra.Study{Binnings: []sizespectra.Binning{{Edges: []float64{1, 5, 20, 100, 1000}}}, Replicates: 500}
	result, err := study.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Performances {
		fmt.Printf("%s: mean %.2f, coverage %.2f\n", p.Method, p.Mean, p.Coverage)
	}
	// Output:
	// MLEmid: mean -1.64, coverage 0.00
	// MLEbin: mean -2.00, coverage 0.94
}

func ExampleFit_GoodnessOfFit() {
	data := sizespectra.Data{Bins: []sizespectra.Bin{
		{Min: 1, Max: 2, Count: 52}, {Min: 2, Max: 4, Count: 31}, {Min: 4, Max: 8, Count: 9}, {Min: 8, Max: 16, Count: 8},
	}}
	fit, err := sizespectra.Model{}.Fit(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	test, err := fit.GoodnessOfFit()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(test)
	// Output:
	// Goodness of fit: G = 2.512 on 2 degrees of freedom, p = 0.285
}

func ExamplePLB() {
	d := sizespectra.PLB{B: -2, XMin: 1, XMax: 1000}
	fmt.Printf("Fish over 100 g are %.1f%% of the individuals and %.0f%% of the biomass.\n", 100*d.Survival(100), 100*d.Biomass(100, 1000)/d.Mean())
	// Output:
	// Fish over 100 g are 0.9% of the individuals and 33% of the biomass.
}
