package gam

import (
	"context"

	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/vec"
)

// MaxWorkers is the most goroutines that one fit can use.
const MaxWorkers = 8

// A workshop is the memory and the goroutines of one fit. Nothing from its arena may go into a Fit.
type workshop struct {
	arena *vec.Arena
	team  *parallel.Team
}

// alone returns a workshop that needs no closing.
func alone() workshop { return workshop{team: parallel.NewTeam(1)} }

func newWorkshop(workers int) workshop { return workshop{vec.NewArena(), parallel.NewTeam(workers)} }

func (w workshop) close() {
	w.team.Close()
	w.arena.Release()
}

// share runs n tasks that are short and cannot fail.
func (w workshop) share(n int, task func(i int)) {
	if n == 1 {
		task(0)
		return
	}
	_ = w.team.For(context.Background(), n, func(_, i int) error { task(i); return nil })
}

// productRows is the height of the slices of a product, between which it can be cancelled.
const productRows = 24

// multiply sets c = a·b.
func (w workshop) multiply(ctx context.Context, c, a, b vec.Block) error {
	return w.team.For(ctx, (c.Rows+productRows-1)/productRows, func(_, i int) error {
		lo := i * productRows
		n := min(productRows, c.Rows-lo)
		vec.Product(c.Sub(lo, 0, n, c.Cols), a.Sub(lo, 0, n, a.Cols), b)
		return nil
	})
}

// lowerProduct sets the lower triangle of the square c = a·b, and some of the rest.
func (w workshop) lowerProduct(ctx context.Context, c, a, b vec.Block) error {
	const rows = productRows / 2
	slices := (c.Rows + rows - 1) / rows
	return w.team.For(ctx, slices, func(_, i int) error {
		lo := (slices - 1 - i) * rows // the longest first
		n := min(rows, c.Rows-lo)
		vec.Product(c.Sub(lo, 0, n, lo+n), a.Sub(lo, 0, n, a.Cols), b.Sub(0, 0, b.Rows, lo+n))
		return nil
	})
}
