package intercal_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"strings"

	"github.com/codend-go/codend/intercal"
)

// trial is a simulated survey in which the new gear catches twice as many of the smallest fish.
var trial = intercal.Simulation{
	Stations: 80, SigmaPhi: 0.3, Rho: 0.9, SigmaWN: 0.25, SigmaAR: 0.4, Seed: 1,
	Ratio: func(length float64) float64 { return 1 + math.Exp(-(length-20)/10) },
}

func ExampleModel_Fit() {
	data, err := trial.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	fit, err := intercal.Model{Numerator: "new"}.Fit(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	for _, k := range []int{0, 39} {
		r := fit.Ratio[k]
		fmt.Printf("%g cm: %.2f (%.2f to %.2f)\n", r.Length, r.Value, r.Lower, r.Upper)
	}
	fmt.Print(fit.Warnings)
	// Output:
	// 20 cm: 1.68 (1.45 to 1.94)
	// 59 cm: 0.92 (0.80 to 1.06)
}

func ExampleModel_TestSizeDependence() {
	data, err := trial.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	test, err := intercal.Model{}.TestSizeDependence(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("χ² = %.0f, p = %.0e\n", test.Statistic, test.PBoundary)
	// Output: χ² = 44, p = 2e-11
}

func ExampleFit_Convert() {
	data, err := trial.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	fit, err := intercal.Model{}.Fit(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	converted, err := fit.Convert("old", intercal.Series{Catches: []intercal.Catch{
		{Label: "1997", Lengths: []float64{20, 30, 40}, Counts: []float64{500, 300, 100}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	total := converted.Catches[0].Total
	fmt.Printf("900 fish become %.0f, with a standard error of %.0f\n", total.Value, total.SE)
	// Output: 900 fish become 1338, with a standard error of 74
}

func ExampleReadCSV() {
	data, err := intercal.ReadCSV(strings.NewReader(`Station;Gear;Length (cm);Count;Effort
007;new;20;3;0,5
007;new;22;1,5;0,5
007;old;21;2;0,6
`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data.Lengths)
	for _, h := range data.Hauls {
		fmt.Println(h.Station, h.Gear, h.Effort, h.Counts)
	}
	// Output:
	// [20 21 22]
	// 007 new 0.5 [3 0 1.5]
	// 007 old 0.6 [0 2 0]
}
