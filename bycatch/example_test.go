package bycatch_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/codend-go/codend/bycatch"
	"gonum.org/v1/gonum/stat"
)

// simulatedFit fits the full model to a simulated survey.
func simulatedFit() *bycatch.Fit {
	data, err := bycatch.Simulation{VesselSD: 0.3, Seed: 1}.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	fit, err := bycatch.Model{}.Fit(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	return fit
}

func Example() {
	ctx := context.Background()
	data, err := bycatch.Simulation{VesselSD: 0.3, Seed: 1}.Simulate() // or bycatch.ReadCSV(f)
	if err != nil {
		log.Fatal(err)
	}
	fit, err := bycatch.Model{}.Fit(ctx, data)
	if err != nil {
		log.Fatal(err)
	}
	closures, err := fit.Closures(ctx, bycatch.Closure{Months: 3})
	if err != nil {
		log.Fatal(err)
	}
	best := closures.Windows[0]
	fmt.Printf("close months %d to %d to avoid %.0f%% of the bycatch\n", best.First, best.Last, 100*best.Avoided.Value)
	// Output: close months 8 to 10 to avoid 39% of the bycatch
}

func ExampleReadCSV() {
	data, err := bycatch.ReadCSV(strings.NewReader(`station,year,month,lon,lat,count,duration
A,2024,March,-67.10,41.25,6,20
B,2024,March,-67.02,41.31,0,30
`))
	if err != nil {
		log.Fatal(err)
	}
	tow := data.Tows[0]
	fmt.Printf("zone %v: %.1f km east, %.1f km north, %g %s\n", data.Zone, tow.Easting, tow.Northing, tow.CPUE, data.Unit)
	// Output: zone 19N: 659.2 km east, 4568.3 km north, 9 per 30 min
}

func ExampleModel_Fit() {
	data, err := bycatch.Simulation{VesselSD: 0.3, Seed: 1}.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	model := bycatch.Model{
		Terms: []bycatch.Term{bycatch.SpaceTime{Basis: 15, MonthKnots: 7}, bycatch.Year{}, bycatch.Vessel{}},
		REML:  true,
	}
	fit, err := model.Fit(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: power %.2f, vessel sd %.2f, %.0f%% of the deviance explained\n", fit.Name, fit.Power.Value, fit.VesselSD.Value, 100*fit.DevianceExplained)
	// Output: st(15x7)+year: power 1.39, vessel sd 0.38, 39% of the deviance explained
}

func ExampleSelection_Run() {
	data, err := bycatch.Simulation{VesselSD: 0.3, Seed: 1}.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	comparison, err := bycatch.Selection{}.Run(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range comparison.Models[:3] {
		fmt.Printf("%s: ΔAIC %.0f, prediction error %.1f\n", c.Fit.Name, c.DeltaAIC, c.MAPE)
	}
	// Output:
	// st+year: ΔAIC 0, prediction error 2.6
	// st: ΔAIC 35, prediction error 2.6
	// space+month+year: ΔAIC 256, prediction error 2.9
}

func ExampleFit_Predict() {
	fit := simulatedFit()
	at, err := fit.Zone.Project(-66.85, 41.22)
	if err != nil {
		log.Fatal(err)
	}
	p, err := fit.Predict(context.Background(), []bycatch.Tow{{Easting: at.Easting, Northing: at.Northing, Month: 9}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f (%.0f to %.0f) in September %d\n", p.Rate[0].Value, p.Rate[0].Lower, p.Rate[0].Upper, p.Tows[0].Year)
	// Output: 11 (8 to 15) in September 2013
}

func ExampleFit_Surface() {
	surface, err := simulatedFit().Surface(context.Background(), bycatch.Grid{Spacing: 5, Year: 2011})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(surface.Rate), "months of", len(surface.Cells), "cells")
	// Output: 12 months of 113 cells
}

func ExampleFit_Closures() {
	summer := []float64{1, 1, 2, 4, 8, 9, 9, 6, 3, 2, 1, 1} // days fished in each month
	closures, err := simulatedFit().Closures(context.Background(), bycatch.Closure{Months: 2, Effort: summer})
	if err != nil {
		log.Fatal(err)
	}
	best := closures.Windows[0]
	fmt.Printf("months %d to %d: %.0f%% of the bycatch for %.0f%% of the effort\n", best.First, best.Last, 100*best.Avoided.Value, 100*best.Effort)
	// Output: months 7 to 8: 39% of the bycatch for 32% of the effort
}

func ExampleFit_Residuals() {
	residuals, err := simulatedFit().Residuals(1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("standard deviation %.1f\n", stat.StdDev(residuals, nil))
	// Output: standard deviation 1.0
}

func ExampleTweedie() {
	catch := bycatch.Tweedie{Mu: 4, Power: 1.5, Scale: 2}
	fmt.Printf("empty tows %.3f, median %.2f, over 20 %.4f\n", catch.Prob(0), catch.Quantile(0.5), catch.Survival(20))
	// Output: empty tows 0.135, median 2.94, over 20 0.0042
}
