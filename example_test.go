package codend_test

import (
	"context"
	"fmt"
	"log"

	"github.com/codend-go/codend/selectivity"
)

// Every analysis takes the same steps: get data, fit a model, read the result.
func Example() {
	trial, err := selectivity.TrawlSimulation{Seed: 1}.Simulate() // or selectivity.ReadTrialCSV(file)
	if err != nil {
		log.Fatal(err)
	}
	fit, err := selectivity.Covered{}.Fit(context.Background(), trial)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("L50 is %.1f cm (%.1f to %.1f)\n", fit.L50.Value, fit.L50.Lower, fit.L50.Upper)
	fmt.Print(fit.Warnings)
	// Output: L50 is 30.1 cm (29.8 to 30.3)
}
