package selectivity

import (
	"github.com/codend-go/codend"
	"github.com/codend-go/codend/mcmc"
)

// withIntervals appends the value and the limits of each estimate to a row.
func withIntervals(row []codend.Cell, estimates ...codend.Estimate) []codend.Cell {
	for _, e := range estimates {
		row = append(row, codend.Number(e.Value), codend.Number(e.Lower), codend.Number(e.Upper))
	}
	return row
}

// PosteriorTable has a row to each quantity of Posterior, with the columns of [mcmc.Summaries.Table].
func (f *PocketNetFit) PosteriorTable() *codend.Table {
	if f == nil || f.Posterior == nil {
		return mcmc.Summaries(nil).Table()
	}
	return f.Posterior.Summaries.Table()
}

// HaulTable has the columns haul, number, escaped, l50, l50_lower, l50_upper, sr, sr_lower and sr_upper.
func (f *PocketNetFit) HaulTable() *codend.Table {
	t := codend.NewTable("haul", "number", "escaped", "l50", "l50_lower", "l50_upper", "sr", "sr_lower", "sr_upper")
	for i := 0; f != nil && i < len(f.Hauls); i++ {
		h := f.Hauls[i]
		t.Add(withIntervals([]codend.Cell{codend.Text(h.Name), codend.Number(float64(h.Number)), codend.Number(h.Escaped)}, h.L50, h.SR)...)
	}
	return t
}

// EscapeTable has the columns section, panel, mean, mean_lower, mean_upper, new_haul, new_haul_lower and new_haul_upper.
func (f *PocketNetFit) EscapeTable() *codend.Table {
	t := codend.NewTable("section", "panel", "mean", "mean_lower", "mean_upper", "new_haul", "new_haul_lower", "new_haul_upper")
	for i := 0; f != nil && i < len(f.Escape); i++ {
		e := f.Escape[i]
		t.Add(withIntervals([]codend.Cell{codend.Text(e.Section), codend.Text(e.Panel)}, e.Mean, e.NewHaul)...)
	}
	return t
}

// ResidualTable has the columns haul, length, compartment, observed, expected and residual.
func (f *PocketNetFit) ResidualTable() *codend.Table {
	if f == nil {
		f = new(PocketNetFit)
	}
	return (&TrawlFit{Residuals: f.Residuals}).ResidualTable()
}

// RetentionTable has the columns length, retention, lower and upper.
func (p PocketNetPrediction) RetentionTable() *codend.Table {
	t := codend.NewTable("length", "retention", "lower", "upper")
	for _, pt := range p.Retention {
		t.Add(withIntervals([]codend.Cell{codend.Number(pt.Length)}, pt.Estimate)...)
	}
	return t
}
