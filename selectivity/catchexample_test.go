package selectivity_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/codend-go/codend/selectivity"
)

func ExampleCatchability_Fit() {
	ctx := context.Background()
	// A simulated trawl catches half the fish of 29 cm, and half of those of 65 cm get away.
	data, err := selectivity.CatchabilitySimulation{Fish: 20000, Phi: 200}.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	model := selectivity.Catchability{A: 0.004538, B: 3.158, MaxMass: 45000}
	fit, err := model.Fit(ctx, data)
	if err != nil {
		log.Fatal(err)
	}
	rise, _ := fit.Parameter("mid1")
	fall, _ := fit.Parameter("mid2")
	fmt.Println("converged:", fit.Converged)
	fmt.Println("the intervals hold the truth:", rise.Covers(29), fall.Covers(65))

	curves, err := fit.Curves(ctx, fit.Years[0].Year)
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range curves.Relative {
		if p.Length == 50 || p.Length == 90 {
			fmt.Printf("relative catchability at %g cm: %.1f\n", p.Length, p.Value)
		}
	}
	// Output:
	// converged: true
	// the intervals hold the truth: true true
	// relative catchability at 50 cm: 1.0
	// relative catchability at 90 cm: 0.0
}

func ExampleCatchability_Compare() {
	// Three simulated years, between which the ascending limb shifts.
	data, err := selectivity.CatchabilitySimulation{
		Curve:   selectivity.PeakLogistic{Alpha1: 8, Beta1: 0.28, Gamma2: 1},
		CurveSD: selectivity.PeakLogistic{Alpha1: 1},
		Years:   3, Width: 5, Phi: 500,
	}.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	// These chains are short, to be quick: leave Draws out for real work.
	model := selectivity.Catchability{Logistic: true, Chains: 2, Draws: 100, Warmup: 100, MaxDepth: 6}
	comparison, err := model.Compare(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("worst of the four:", comparison.Ranking.Models[3].Name)
	// Output: worst of the four: pooled
}

func ExampleReadCatchabilityCSV() {
	_, err := selectivity.ReadCatchabilityCSV(strings.NewReader("year,length,count\n2019,20,12\n2019,21,17.5\n"))
	fmt.Println(err)
	// Output: line 3, column "count": got 17.5, want a whole number of measured fish from 0 to 1e9, not raised to the catch
}

func ExamplePeakLogistic() {
	trawl := selectivity.PeakLogistic{Alpha1: 8.14, Beta1: 0.28, Alpha2: 37.77, Beta2: 0.58, Gamma2: 0.01}
	fmt.Printf("%.2f %.2f %.2f\n", trawl.Retention(25), trawl.Retention(50), trawl.Retention(70))
	// Output: 0.24 1.00 0.07
}
