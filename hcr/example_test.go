package hcr_test

import (
	"context"
	"fmt"
	"log"
	"slices"
	"strings"

	"github.com/codend-go/codend/hcr"
)

func ExampleModel_Run() {
	scenario := hcr.Scenario{
		Stock:       hcr.PaperStocks()[1],
		Process:     hcr.Noise{Sigma: 0.3, Phi: 0.6},
		Measurement: hcr.Noise{Sigma: 0.2},
		Lag:         2,
	}
	result, err := hcr.Model{Bands: true}.Run(context.Background(), scenario)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Healthy by year %.0f, then below it in %.0f%% of years\n", result.TRHZ.Value, 100*result.PBHC.Value)
	last := result.Bands[49].SSB
	fmt.Printf("SSB/SSBMSY in year 50: %.1f to %.1f\n", last.Q05, last.Q95)
	// Output:
	// Healthy by year 5, then below it in 26% of years
	// SSB/SSBMSY in year 50: 0.5 to 1.7
}

func ExampleModel_RunStudy() {
	result, err := hcr.Model{}.RunStudy(context.Background(), hcr.PaperStudy())
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range result.Ranges() {
		if r.Statistic == "PBHC" {
			fmt.Printf("stock %s: PBHC up to %.1f\n", r.Stock, r.Max)
		}
	}
	anova, err := result.ANOVA()
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range anova.Effects {
		if e.Statistic == "PFA2" && e.P < 0.001 {
			fmt.Println("PFA2 depends on", e.Factor)
		}
	}
	// Output:
	// stock A: PBHC up to 0.2
	// stock B: PBHC up to 0.2
	// stock C: PBHC up to 0.3
	// PFA2 depends on population
	// PFA2 depends on sigma_p
	// PFA2 depends on sigma_m
}

// smoothed is a rule with memory: the PHCR, fed a running average of the assessments.
type smoothed struct{ weight float64 }

func (s smoothed) Start(ref hcr.ReferencePoints) (hcr.Advice, error) {
	phcr, err := hcr.PaperRule().Start(ref)
	var average float64 // this replicate's memory
	return func(a hcr.Assessment) float64 {
		if a.Year > 1 {
			a.Status = s.weight*a.Status + (1-s.weight)*average
		}
		average = a.Status
		return phcr(a)
	}, err
}

func ExampleModel_Compare() {
	scenario := hcr.Scenario{Stock: hcr.PaperStocks()[0], Measurement: hcr.Noise{Sigma: 0.4}}
	c, err := hcr.Model{}.Compare(context.Background(), scenario, hcr.PaperRule(), hcr.Named("smoothed", smoothed{0.3}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("Smoothing changes the catch's CV by %.1f\n", c.Differences[1].CV10.Value)
	// Output:
	// Smoothing changes the catch's CV by -0.2
}

func ExampleModel_Tune() {
	noise := hcr.Noise{Sigma: 0.3}
	scenario := hcr.Scenario{Stock: hcr.PaperStocks()[2], Process: noise, Measurement: noise}
	tuned, err := hcr.Model{}.Tune(context.Background(), scenario, hcr.Tuning{
		Goals: []hcr.Goal{{Statistic: "PBHC", Limit: 0.1}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("met: %t, at λ = %.1f, for %.2f of MSY a year\n", tuned.Met, tuned.Value, tuned.Cost.Value)
	// Output:
	// met: true, at λ = 0.8, for 0.02 of MSY a year
}

func ExampleModel_Replicate() {
	for _, lag := range []int{0, 2} {
		course, err := hcr.Model{}.Replicate(context.Background(), hcr.Scenario{Stock: hcr.PaperStocks()[1], Lag: lag, Years: 6}, 1)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("lag %d: catch/MSY %.2f\n", lag, course.Catch)
	}
	// Output:
	// lag 0: catch/MSY [0.00 0.00 0.19 0.38 0.42 0.42]
	// lag 2: catch/MSY [0.00 0.00 0.00 0.00 0.19 0.51]
}

func ExampleRuleFunc() {
	proportional := hcr.RuleFunc(func(a hcr.Assessment, ref hcr.ReferencePoints) float64 {
		return ref.FMSY * min(1, a.Status)
	})
	result, err := hcr.Model{}.Run(context.Background(), hcr.Scenario{Stock: hcr.PaperStocks()[1], Rule: proportional})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("Healthy in year", result.TRHZ.Value)
	// Output:
	// Healthy in year 10
}

func ExampleStatistic() {
	worst := hcr.Statistic{Name: "least late catch", Of: func(t hcr.Trajectory) float64 { return slices.Min(t.Catch[25:]) }}
	scenario := hcr.Scenario{Stock: hcr.PaperStocks()[1], Process: hcr.Noise{Sigma: 0.3}}
	result, err := hcr.Model{Statistics: []hcr.Statistic{worst}}.Run(context.Background(), scenario)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.1f of MSY\n", result.Own[0].Name, result.Own[0].Value)
	// Output:
	// least late catch: 0.8 of MSY
}

func ExampleFromMaxAge() {
	life := hcr.FromMaxAge(20)
	life.Steepness, life.PlusGroup = 0.75, true
	stock, err := life.Stock()
	if err != nil {
		log.Fatal(err)
	}
	ref, err := stock.ReferencePoints()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("FMSY %.2f, generation time %.1f years\n", ref.FMSY, ref.Generation)
	// Output:
	// FMSY 0.35, generation time 13.8 years
}

func ExampleReadScenariosCSV() {
	stocks, err := hcr.ReadStocksCSV(strings.NewReader("population,max_age,steepness\nhaddock,14,0.75\n"))
	if err != nil {
		log.Fatal(err)
	}
	study, err := hcr.ReadScenariosCSV(strings.NewReader(`population,rule,sigma_p,phi_p,sigma_m,phi_m,lambda,lag
haddock,none,0,0,0,0,,
haddock,phcr,0.4,0.5,0,0,0.8,2
`), stocks)
	if err != nil {
		log.Fatal(err)
	}
	for _, s := range study.Scenarios {
		fmt.Println(s)
	}
	// Output:
	// stock "haddock" under no fishing
	// stock "haddock" under PHCR, λ = 0.8; process error σ = 0.4, φ = 0.5; lag 2
}
