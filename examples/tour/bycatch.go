package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/codend-go/codend/bycatch"
	"github.com/codend-go/codend/figure"
)

// bycatchStop maps a hot spot that moves through the year, and finds the three months to close.
func bycatchStop(ctx context.Context, out string) error {
	data, err := bycatch.Simulation{Scatter: 1.5, VesselSD: 0.3, Seed: 1}.Simulate()
	if err != nil {
		return err
	}
	fit, err := bycatch.Model{}.Fit(ctx, data)
	if err != nil {
		return err
	}
	closures, err := fit.Closures(ctx, bycatch.Closure{Months: 3})
	if err != nil {
		return err
	}
	fmt.Printf("%v\n%v", fit, closures)
	surface, err := fit.Surface(ctx, bycatch.Grid{})
	if err != nil {
		return err
	}
	maps, err := figure.BycatchMaps(surface)
	if err != nil {
		return err
	}
	return figure.Save(maps, filepath.Join(out, "bycatch.png"))
}
