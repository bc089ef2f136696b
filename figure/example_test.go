package figure_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/intercal"
)

func ExampleSave() {
	data, err := intercal.Simulation{SigmaPhi: 0.3, Rho: 0.9, SigmaAR: 0.4}.Simulate()
	if err != nil {
		log.Fatal(err)
	}
	fit, err := intercal.Model{}.Fit(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	p, err := figure.SelectivityRatio(fit)
	if err != nil {
		log.Fatal(err)
	}
	p.Title.Text = "A simulated survey"

	folder, err := os.MkdirTemp("", "figures")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	fmt.Println(p.Y.Label.Text, figure.Save(p, filepath.Join(folder, "ratio.pdf")))
	// Output: Catch ratio, new / old <nil>
}
