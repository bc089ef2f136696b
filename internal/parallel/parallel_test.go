package parallel

import (
	"context"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type runner func(context.Context, int, func(worker, i int) error) error

func eachRunner(t *testing.T, test func(workers int, run runner)) {
	for _, workers := range []int{1, 2, 7} {
		test(workers, func(ctx context.Context, n int, task func(_, _ int) error) error { return For(ctx, workers, n, task) })
		team := NewTeam(workers)
		test(workers, team.For)
		team.Close()
	}
}

func TestEveryTaskRunsOnceWithItsOwnScratch(t *testing.T) {
	eachRunner(t, func(workers int, run runner) {
		runs, scratch := make([]int, 30), make([]int, workers)
		for range 50 {
			require.NoError(t, run(t.Context(), len(runs), func(worker, i int) error { runs[i]++; scratch[worker]++; return nil }))
		}
		assert.Equal(t, slices.Repeat([]int{50}, 30), runs)
	})
}

func TestTheLowestFailureIsReported(t *testing.T) {
	eachRunner(t, func(_ int, run runner) {
		assert.EqualError(t, run(t.Context(), 100, func(_, i int) error {
			if i >= 13 {
				return fmt.Errorf("task %d", i)
			}
			return nil
		}), "task 13")
	})
}

func TestPanicAndCancellationReachTheCaller(t *testing.T) {
	eachRunner(t, func(_ int, run runner) {
		assert.PanicsWithValue(t, "mine", func() { run(t.Context(), 100, func(_, _ int) error { panic("mine") }) })
		ctx, cancel := context.WithCancel(t.Context())
		assert.ErrorIs(t, run(ctx, 1<<16, func(_, _ int) error { cancel(); return nil }), context.Canceled)
	})
}
