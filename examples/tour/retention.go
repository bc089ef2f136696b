package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/selectivity"
)

// retentionStop sets a double grid against a plain codend.
func retentionStop(ctx context.Context, out string) error {
	fish := selectivity.Population{MeanLength: 50, SDLength: 10}
	grids, err1 := simulateAndBootstrap(ctx, selectivity.DoubleGrid{}.Fit,
		selectivity.TrawlSimulation{Design: selectivity.DoubleGridDesign, Population: fish, HaulSD: 1.5, Unit: "cm", Seed: 1})
	plain, err2 := simulateAndBootstrap(ctx, selectivity.Covered{}.Fit,
		selectivity.TrawlSimulation{Curve: selectivity.Logistic{L50: 42, SR: 8}, Population: fish, HaulSD: 1.5, Unit: "cm", Seed: 2})
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	comparison, err := selectivity.Compare(ctx, grids, plain)
	if err != nil {
		return err
	}
	fmt.Printf("%v\n%v\n%v", grids, plain, comparison)

	const landingSize = 45 // cm
	shares, err1 := figure.TrawlShares(grids)
	both, err2 := figure.GearComparison(comparison, "Double grid", "Codend", landingSize)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	return errors.Join(figure.Save(shares, filepath.Join(out, "doublegrid.png")), figure.Save(both, filepath.Join(out, "gears.png")))
}

func simulateAndBootstrap(ctx context.Context, fitTo func(context.Context, selectivity.Trial) (*selectivity.TrawlFit, error), s selectivity.TrawlSimulation) (*selectivity.TrawlFit, error) {
	trial, err := s.Simulate()
	if err != nil {
		return nil, err
	}
	fit, err := fitTo(ctx, trial)
	if err != nil {
		return nil, err
	}
	return selectivity.Bootstrap{}.Run(ctx, fit)
}
