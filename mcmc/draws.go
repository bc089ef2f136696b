package mcmc

import (
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
	"gonum.org/v1/gonum/stat"
)

// Draws holds named quantities drawn by chains of equal length.
type Draws struct {
	Names  []string
	Chains int
	// Values[k] holds the draws of Names[k]: all of the first chain in order, then all of the second, and so on.
	Values [][]float64
}

func newDraws(names []string, chains, perChain int) *Draws {
	d := &Draws{Names: names, Chains: chains, Values: make([][]float64, len(names))}
	for k := range d.Values {
		d.Values[k] = make([]float64, chains*perChain)
	}
	return d
}

// Validate returns an error that matches [codend.ErrInput] unless the names are distinct, each has
// the same number of draws, and those divide evenly among the chains.
func (d *Draws) Validate() error {
	switch {
	case d == nil || len(d.Values) == 0:
		return check.Errorf("Values", "there are no draws")
	case len(d.Names) != len(d.Values):
		return check.Errorf("Names", "got %d for %d quantities", len(d.Names), len(d.Values))
	case d.Chains < 1:
		return check.Errorf("Chains", "got %d, want at least 1", d.Chains)
	case d.Len() == 0 || d.Len()%d.Chains != 0:
		return check.Errorf("Values[0]", "got %d draws, want the same positive number from each of %d chains", d.Len(), d.Chains)
	}
	for k, x := range d.Values {
		if len(x) != d.Len() {
			return check.Errorf(fmt.Sprintf("Values[%d]", k), "got %d draws, want %d as in Values[0]", len(x), d.Len())
		}
	}
	if err := check.Size("Values[0]", d.Len(), 1, maxValues); err != nil {
		return err
	}
	return checkNames("Names", d.Names)
}

// Len returns the number of draws of each quantity, over all chains.
func (d *Draws) Len() int {
	if d == nil || len(d.Values) == 0 {
		return 0
	}
	return len(d.Values[0])
}

// Get returns the draws of one quantity, not a copy, or nil if there is none of that name.
func (d *Draws) Get(name string) []float64 {
	if d == nil {
		return nil
	}
	if k := slices.Index(d.Names, name); k >= 0 && k < len(d.Values) {
		return d.Values[k]
	}
	return nil
}

// Select returns the named quantities in the order given. They share their values with d.
func (d *Draws) Select(names ...string) (*Draws, error) {
	if err := d.Validate(); err != nil {
		return nil, err
	}
	out := &Draws{Names: slices.Clone(names), Chains: d.Chains}
	for _, name := range names {
		x := d.Get(name)
		if x == nil {
			return nil, check.Errorf("names", "there is no quantity %q; the first few are %q", name, d.Names[:min(len(d.Names), 8)])
		}
		out.Values = append(out.Values, x)
	}
	if err := out.Validate(); err != nil {
		return nil, err
	}
	return out, nil
}

// Table has a row to each draw, and the columns that R's posterior package reads: .chain,
// .iteration and .draw, counted from 1, and then the names. It has no rows if [Draws.Validate] fails.
func (d *Draws) Table() *codend.Table {
	t := codend.NewTable(".chain", ".iteration", ".draw")
	if d.Validate() != nil {
		return t
	}
	t.Columns = append(t.Columns, d.Names...)
	perChain := d.Len() / d.Chains
	row := make([]float64, len(t.Columns))
	for i := range d.Len() {
		row[0], row[1], row[2] = float64(i/perChain+1), float64(i%perChain+1), float64(i+1)
		for k, x := range d.Values {
			row[3+k] = x[i]
		}
		t.Add(numbers(row...)...)
	}
	return t
}

// Estimate returns the mean, standard deviation and central credible interval of one quantity's
// draws. A level of zero means 0.95. The standard deviation of a single draw is NaN.
func Estimate(draws []float64, level float64) (codend.Estimate, error) {
	level, err := interval.Level(level)
	switch {
	case err != nil:
	case len(draws) == 0:
		err = check.Errorf("draws", "there are none")
	case !check.AllFinite(draws):
		err = check.Finite.Each("draws", draws)
	}
	if err != nil {
		return interval.Bare(math.NaN()), err
	}
	s := sorters.Get().(*sorter)
	defer sorters.Put(s)
	s.sort(draws)
	e := codend.Estimate{Lower: interval.Quantile(s.sorted, (1-level)/2), Upper: interval.Quantile(s.sorted, (1+level)/2)}
	e.Value, e.SE = stat.MeanStdDev(draws, nil)
	return e, nil
}
