package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/codend-go/codend/figure"
	"github.com/codend-go/codend/selectivity"
)

// pocketNetStop finds how much more a survey trawl lets go by night than by day.
func pocketNetStop(ctx context.Context, out string) error {
	trial, err := selectivity.PocketNetPollock().Simulate()
	if err != nil {
		return err
	}
	fit, err := selectivity.PocketNet{Light: true}.Fit(ctx, trial)
	if err != nil {
		return err
	}
	fmt.Print(fit)
	curves, err1 := figure.PocketNetRetention(fit)
	escape, err2 := figure.PocketNetEscape(fit)
	if err := errors.Join(err1, err2); err != nil {
		return err
	}
	return errors.Join(figure.Save(curves, filepath.Join(out, "pocketnet.png")), figure.Save(escape, filepath.Join(out, "pocketnet-escape.png")))
}
