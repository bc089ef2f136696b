package selectivity_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/codend-go/codend/selectivity"
)

func ExamplePocketNet() {
	ctx := context.Background()
	trial, err := selectivity.PocketNetPollock().Simulate()
	if err != nil {
		log.Fatal(err)
	}
	fit, err := selectivity.PocketNet{Light: true, Draws: 250}.Fit(ctx, trial)
	if err != nil {
		log.Fatal(err)
	}
	night, err := fit.Predict(ctx, 1e-6)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("L50 falls as light rises:", fit.LightSlope.Upper < 0)
	fmt.Println("A night haul's L50 may be 20 cm:", night.L50.Covers(20))
	// Output:
	// L50 falls as light rises: true
	// A night haul's L50 may be 20 cm: true
}

func ExampleReadPocketNetCSV() {
	trial, err := selectivity.ReadPocketNetCSV(strings.NewReader(`haul,section,panel,length,count,fraction
1,forward,top,12,0,0.004
1,aft,top,12,4,0.033
1,codend,,12,9,0.25
1,codend,,30,41,0.25
`))
	if err != nil {
		log.Fatal(err)
	}
	haul := trial.Hauls[0]
	fmt.Println(trial.Sections, haul.Lengths, haul.Catch["aft.top"].Counts, haul.Catch[selectivity.Codend].Counts)
	// Output: [forward aft] [12 30] [4 0] [9 41]
}
