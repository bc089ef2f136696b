package main

import (
	"context"
	"fmt"
	"math"
	"path/filepath"

	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/intercal"
)

func intercalibration(ctx context.Context, out string) error {
	data, err := intercal.Simulation{
		Stations: 120, SigmaPhi: 0.3, Rho: 0.9, SigmaWN: 0.25, SigmaAR: 0.4, Seed: 1,
		Ratio:   func(length float64) float64 { return 1 + math.Exp(-(length-20)/10) },
		Density: func(length float64) float64 { return 40 * math.Exp(-math.Pow((length-34)/12, 2)) },
	}.Simulate()
	if err != nil {
		return err
	}
	fit, err := intercal.Model{}.Fit(ctx, data)
	if err != nil {
		return err
	}
	fmt.Print(fit)
	fmt.Println("The true ratio falls from 2 at 20 cm to 1.02 at 59 cm.")
	p, err := figure.SelectivityRatio(fit)
	if err != nil {
		return err
	}
	p.Title.Text = "120 simulated pairs of hauls"
	return figure.Save(p, filepath.Join(out, "intercal-ratio.png"))
}
