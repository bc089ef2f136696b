package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/sizespectra"
)

// sizeSpectra shows what wide length classes do to the published method, and the remedy.
func sizeSpectra(ctx context.Context, out string) error {
	fmt.Println("Eight surveys in 5 cm classes. The true exponent starts at -1.55 and falls by 0.01 a year.")
	data, err := sizespectra.Simulation{Years: 8, Trend: -0.01, Width: 5, Hauls: 50, Correlation: 0.02}.Simulate()
	if err != nil {
		return err
	}
	series, err := sizespectra.Model{Cutoff: 4, Apportion: true}.FitYears(ctx, data)
	if err != nil {
		return err
	}
	published, err := sizespectra.Model{Cutoff: 4, IgnoreHauls: true}.FitYears(ctx, data)
	if err != nil {
		return err
	}
	fmt.Print(series)
	fmt.Printf("Without apportioning or hauls, as published, the first year is %v.\n", published.Fits[0].B)
	spectrum, err := figure.SizeSpectrum(series.Fits[0])
	if err != nil {
		return err
	}
	if err := figure.Save(spectrum, filepath.Join(out, "sizespectra-spectrum.png")); err != nil {
		return err
	}
	trend, err := figure.SpectrumTrend(series)
	if err != nil {
		return err
	}
	return figure.Save(trend, filepath.Join(out, "sizespectra-trend.png"))
}
