package selectivity

import (
	"context"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/pocketnet"
	"github.com/codend-go/codend/internal/random"
	"gonum.org/v1/gonum/floats"
)

// A PocketNetPrediction is the predictive distribution for a new haul, which holds both
// the variation between hauls and the doubt about the parameters.
type PocketNetPrediction struct {
	Light     float64 // Light is zero for a model without light.
	L50, SR   codend.Estimate
	Retention []codend.Point // Retention runs from the shortest fish of the trial to the longest.
	Warnings  codend.Warnings
}

// A PocketNetEscape is the share of all escaping fish that leave through one part of the trawl.
type PocketNetEscape struct {
	Section string
	Panel   string          // Panel is "top", "bottom", "side" (both sides together), or empty for the whole section.
	Mean    codend.Estimate // Mean is the share averaged over hauls.
	NewHaul codend.Estimate // NewHaul is the share in one new haul.
}

// Predict returns the predictive distribution for a new haul at a given light, from a model with light.
func (f *PocketNetFit) Predict(ctx context.Context, light float64) (PocketNetPrediction, error) {
	switch {
	case f == nil || f.names == nil || f.Posterior == nil || f.Posterior.Draws.Validate() != nil || !slices.Equal(f.Posterior.Draws.Names, f.names.all):
		return PocketNetPrediction{}, check.Errorf("", "there is no fit to predict from; use one as PocketNet.Fit returned it")
	case f.names.slope == 0:
		return PocketNetPrediction{}, check.Errorf("light", "the model has no light; use NewHaul, or fit with Light set")
	case !check.Positive.Has(light):
		return PocketNetPrediction{}, check.Positive.Check("light", light)
	}
	p, err := f.predict(ctx, light, math.Log(light)-f.data.meanLogLight)
	darkest, brightest := math.Inf(1), 0.0
	for _, h := range f.data.hauls {
		darkest, brightest = min(darkest, h.light), max(brightest, h.light)
	}
	if err == nil && (light < darkest || light > brightest) {
		p.Warnings = append(p.Warnings, check.Warnf(codend.Extrapolation, "light", "%g lies outside the hauls' range, %g to %g", light, darkest, brightest))
	}
	return p, err
}

// predict moves the draws for a new haul along the centred log light.
func (f *PocketNetFit) predict(ctx context.Context, light, logLight float64) (PocketNetPrediction, error) {
	l50, sr := slices.Clone(f.values(f.names.newL50)), f.values(f.names.newSR)
	if f.names.slope > 0 {
		floats.AddScaled(l50, logLight, f.values(f.names.slope))
	}
	p := PocketNetPrediction{Light: light, L50: f.estimateOf(l50), SR: f.estimateOf(sr)}
	kept := make([]float64, len(l50))
	for _, length := range curveLengths(f.data.lengths) {
		if err := ctx.Err(); err != nil {
			return PocketNetPrediction{}, err
		}
		for s := range kept {
			kept[s] = Logistic{l50[s], sr[s]}.Retention(length)
		}
		p.Retention = append(p.Retention, codend.Point{Length: length, Estimate: f.estimateOf(kept)})
	}
	return p, nil
}

// escapePattern draws a new haul's shares once for each draw of the posterior.
func (f *PocketNetFit) escapePattern(ctx context.Context, seed uint64) ([]PocketNetEscape, error) {
	rng, sections := random.Stream(random.Split(seed, 2), 0), len(f.data.sections)
	draw := func(from, parts int) [][]float64 {
		shares, alpha := make([][]float64, parts), make([]float64, parts)
		for s := range f.Posterior.Draws.Len() {
			for i := range alpha {
				alpha[i] = math.Exp(f.values(f.names.logAlpha[from+i])[s])
			}
			drawShares(rng, alpha)
			for i, share := range alpha {
				shares[i] = append(shares[i], share)
			}
		}
		return shares
	}
	var out []PocketNetEscape
	product := make([]float64, f.Posterior.Draws.Len())
	for j, fresh := range draw(0, sections) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		section, mean, first := f.data.sections[j], f.values(f.names.meanShare[j]), sections+j*pocketnet.Panels
		out = append(out, PocketNetEscape{Section: section, Mean: f.estimateOf(mean), NewHaul: f.estimateOf(fresh)})
		for i, within := range draw(first, pocketnet.Panels) {
			e := PocketNetEscape{Section: section, Panel: pocketPanels[i]}
			e.Mean = f.estimateOf(floats.MulTo(product, mean, f.values(f.names.meanShare[first+i])))
			e.NewHaul = f.estimateOf(floats.MulTo(product, fresh, within))
			out = append(out, e)
		}
	}
	return out, nil
}
