package selectivity

import (
	"context"
	"fmt"
	"sync"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/catchability"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/mcmc"
)

// LOO estimates how well the model predicts a count left out, for [mcmc.Compare]. Its terms are
// the classes of each year in turn, named as in count[2019,40].
func (f *CatchabilityFit) LOO(ctx context.Context) (*mcmc.Score, error) {
	d, err := f.fitted()
	if err != nil {
		return nil, err
	}
	classes, phi := len(d.model.Lengths), d.Get(catchPhi)
	years := make([]catchLazyMeans, len(d.years))
	pointwise := mcmc.Pointwise{Chains: d.Chains, Len: d.Len(), LogLik: func(dst []float64, cell int) {
		y, c := cell/classes, cell%classes
		catchability.LogProbs(dst, d.model.Counts[y][c], years[y].take(d, y, c), phi)
	}}
	for _, year := range d.years {
		for _, l := range d.model.Lengths {
			pointwise.Names = append(pointwise.Names, fmt.Sprintf("count[%d,%g]", year, l))
		}
	}
	score, err := pointwise.LOO(ctx, d.workers)
	if err == nil && !f.Converged {
		score.Warnings = append(score.Warnings, check.Warnf(codend.Unreliable, "", "the fit did not converge, so its score is only a guide; see the fit's warnings"))
	}
	return score, err
}

// catchLazyMeans computes a year's expected counts in every draw when they are first wanted, and
// lets each class go once taken, so that only a year or two are in memory at a time.
type catchLazyMeans struct {
	mu      sync.Mutex
	columns [][]float64
}

func (m *catchLazyMeans) take(d *catchDraws, y, class int) []float64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.columns == nil || m.columns[class] == nil {
		m.columns = d.newScratch(y).columns((*catchScratch).means, d.Len())
	}
	means := m.columns[class]
	m.columns[class] = nil
	return means
}

// A CatchabilityComparison ranks the four variants by leave-one-out cross-validation.
type CatchabilityComparison struct {
	Ranking *mcmc.Comparison                         // Ranking names the models by their variants.
	Fits    map[CatchabilityVariant]*CatchabilityFit // Fits holds all four, each with its own warnings.
	Best    *CatchabilityFit                         // Best ranks first. See whether a simpler one is within its error.
}

// String gives the ranking and its warnings.
func (c *CatchabilityComparison) String() string {
	if c == nil || c.Ranking == nil {
		return "no comparison\n"
	}
	return c.Ranking.String()
}

// Compare fits all four variants, whatever m.Variant is, to a survey of at least two years.
func (m Catchability) Compare(ctx context.Context, data CatchabilityData) (*CatchabilityComparison, error) {
	table, err := data.tabulate()
	if err != nil {
		return nil, err
	}
	if len(table.years) < 2 {
		return nil, check.Errorf("years", "got 1, want at least 2: the variants differ only in what varies between years")
	}
	fits, scores := map[CatchabilityVariant]*CatchabilityFit{}, map[string]*mcmc.Score{}
	for _, variant := range catchVariants {
		one := m
		if one.Variant = variant; m.Progress != nil {
			one.Progress = func(stage string, done, total int) { m.Progress(string(variant)+", "+stage, done, total) }
		}
		if fits[variant], err = one.Fit(ctx, data); err != nil {
			return nil, err
		}
		fits[variant].Model.Progress = m.Progress
		if scores[string(variant)], err = fits[variant].LOO(ctx); err != nil {
			return nil, err
		}
	}
	ranking, err := mcmc.Compare(scores)
	if err != nil {
		return nil, err
	}
	return &CatchabilityComparison{Ranking: ranking, Fits: fits, Best: fits[CatchabilityVariant(ranking.Models[0].Name)]}, nil
}
