package gam

import (
	"context"
	"math/rand/v2"

	"github.com/codend-go/codend/internal/spline"
	"github.com/codend-go/codend/internal/vec"
)

// Maps draws the smooth part of the log mean at some places and at times 1, 2, …, up to a constant
// that all share. It is safe for concurrent use.
type Maps struct {
	fit     *Fit
	columns []int     // of the smooths
	root    vec.Block // upper triangular; root'·root is the covariance of their coefficients
	seasons vec.Block // one row to a time
	spaceT  vec.Block // one column to a place; a single one if the model has no spatial term
}

// Maps prepares the draws of a fit that is not brief.
func (f *Fit) Maps(ctx context.Context, places []spline.Point, times, workers int) (*Maps, error) {
	m := &Maps{fit: f, seasons: vec.NewBlock(times, f.times), spaceT: vec.RowBlock([]float64{1})}
	for t := range times {
		f.seasonAt(m.seasons.Row(t), float64(t+1))
	}
	if f.Space != nil {
		values, err := f.Space.Values(ctx, places, workers)
		if err != nil {
			return nil, err
		}
		m.spaceT = values.Transposed()
	}
	for s := range f.smooths {
		f.eachColumn(s, func(col, _, _ int) { m.columns = append(m.columns, col) })
	}
	n := len(m.columns)
	covariance, factor := vec.NewBlock(n, n), vec.NewBlock(n, n)
	for i, row := range m.columns {
		for j, col := range m.columns {
			covariance.Row(i)[j] = f.covariance.Row(row)[col]
		}
	}
	if !factorInto(factor, covariance) {
		return nil, errSingular
	}
	m.root = factor
	return m, nil
}

// NewMap returns room for one draw.
func (m *Maps) NewMap() vec.Block { return vec.NewBlock(m.seasons.Rows, m.spaceT.Cols) }

// Draw sets one row of dst to each time, from a normal draw of the coefficients.
// A nil rng means the fitted coefficients.
func (m *Maps) Draw(dst vec.Block, rng *rand.Rand) {
	f := m.fit
	normals, noise, beta := make([]float64, len(m.columns)), make([]float64, len(m.columns)), make([]float64, f.size)
	if rng != nil {
		for i := range normals {
			normals[i] = rng.NormFloat64()
		}
		vec.Product(vec.RowBlock(noise), vec.RowBlock(normals), m.root)
	}
	for i, col := range m.columns {
		beta[col] = f.beta[col] + noise[i]
	}
	spatial := vec.NewBlock(m.seasons.Rows, f.spaces)
	for t := range spatial.Rows {
		fold(f.strips, spatial.Row(t), m.seasons.Row(t), beta)
	}
	vec.Product(dst, spatial, m.spaceT)
}
