package spline

import (
	"context"
	"math"

	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// A kernelMatrix is the thin-plate kernel between all pairs of n knots. A product with it is bound
// by memory, so it keeps only its lower triangle, as 4×4 tiles in the order that they are read.
// Those on the diagonal are halved, since every tile is used a second time as its transpose.
type kernelMatrix struct {
	n     int
	tiles []float64
	x     []float64 // padded with zeros to whole tiles

	team  *parallel.Team
	edges []int     // the rows that divide the tiles into equal bands
	sums  vec.Block // each band's share of a product

	backward bool // each product starts where the last ended, at tiles that are still in the cache
}

// bandsOf depends on n alone, so that the number of workers does not change the sums.
func bandsOf(n int) int {
	switch {
	case n < 256:
		return 1
	case n < 1024:
		return 2
	}
	return 8
}

func newKernelMatrix(ctx context.Context, x, y []float64, arena *vec.Arena, team *parallel.Team) (*kernelMatrix, error) {
	padded, bands := (len(x)+3)&^3, bandsOf(len(x))
	m := &kernelMatrix{n: len(x), tiles: arena.Dirty(padded * (padded + 4) / 2), x: arena.Zeros(padded), team: team, sums: arena.Block(bands, padded)}
	for b := range bands + 1 {
		m.edges = append(m.edges, 4*int(float64(padded/4)*math.Sqrt(float64(b)/float64(bands))))
	}
	px, py := arena.Zeros(padded), arena.Zeros(padded)
	copy(px, x)
	copy(py, y)
	return m, team.For(ctx, bands, func(_, b int) error {
		for i := m.edges[b]; i < m.edges[b+1]; i += 4 {
			tiles := m.rows(i)
			vec.ThinPlateTiles(tiles, px[:i+4], py, (*vec.Lanes)(px[i:]), (*vec.Lanes)(py[i:]))
			floats.Scale(0.5, tiles[4*i:])
		}
		return nil
	})
}

// rows returns the tiles of the four rows from i.
func (m *kernelMatrix) rows(i int) []float64 { return m.tiles[i*(i+4)/2:][:4*(i+4)] }

// times sets dst = m·x.
func (m *kernelMatrix) times(ctx context.Context, dst, x []float64) error {
	copy(m.x, x)
	m.backward = !m.backward
	err := m.team.For(ctx, m.sums.Rows, func(_, b int) error {
		sum := m.sums.Row(b)
		clear(sum)
		for k := m.edges[b]; k < m.edges[b+1]; k += 4 {
			i := k
			if m.backward {
				i = m.edges[b] + m.edges[b+1] - 4 - k
			}
			s0, s1, s2, s3 := vec.SymmetricTiles(sum[:i+4], m.x, m.rows(i), (*vec.Lanes)(m.x[i:]))
			sum[i], sum[i+1], sum[i+2], sum[i+3] = sum[i]+s0, sum[i+1]+s1, sum[i+2]+s2, sum[i+3]+s3
		}
		return nil
	})
	copy(dst, m.sums.Row(0))
	for b := 1; b < m.sums.Rows; b++ {
		vec.Axpy(dst, 1, m.sums.Row(b))
	}
	return err
}
