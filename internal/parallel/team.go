package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// spinTime is how long an idle member of a Team stays awake: longer than the serial
// work between two rounds, so that it need not be woken, which takes about as long as a round.
const spinTime = time.Millisecond

// A Team is a pool for many rounds of well under a millisecond each. One goroutine owns it.
type Team struct {
	round   atomic.Pointer[round]
	wake    []chan struct{}
	members sync.WaitGroup
}

type round struct {
	job
	workers int
	taken   []atomic.Bool
	busy    atomic.Int32 // members that have joined the round and not left it
}

// work takes the worker's own share of the tasks, the same in every round so that their data stay in
// its cache, and then what is left of the others' shares, from the far end.
func (r *round) work(worker int) {
	defer r.catch()
	first, end := worker*r.n/r.workers, (worker+1)*r.n/r.workers
	for k := range r.n {
		i := first + k
		if i >= end {
			i = (end - 1 - k + r.n) % r.n
		}
		// After a failure only lower tasks run, so that the lowest failure is the one reported.
		if int64(i) < r.limit.Load() && !r.taken[i].Load() && !r.taken[i].Swap(true) {
			r.run(worker, i)
		}
	}
}

// pause lets other goroutines run, but not at first: that would move this one to another core.
func pause(since time.Time) {
	if time.Since(since) > spinTime/4 {
		runtime.Gosched()
	}
}

// NewTeam starts workers − 1 goroutines, which run until Close.
func NewTeam(workers int) *Team {
	t := &Team{}
	for w := 1; w < workers; w++ {
		wake := make(chan struct{}, 1)
		t.wake = append(t.wake, wake)
		t.members.Go(func() { t.serve(w, wake) })
	}
	return t
}

func (t *Team) serve(worker int, wake chan struct{}) {
	var last *round
	for range wake {
		for idle := time.Now(); time.Since(idle) < spinTime; pause(idle) {
			r := t.round.Load()
			if r == nil {
				return
			}
			if r != last {
				last = r
				r.busy.Add(1)
				r.work(worker)
				r.busy.Add(-1)
				idle = time.Now()
			}
		}
	}
}

// For is like the function For, on the team's workers.
func (t *Team) For(ctx context.Context, n int, task func(worker, i int) error) error {
	if len(t.wake) == 0 {
		return For(ctx, 1, n, task)
	}
	r := &round{job: job{ctx: ctx, n: n, task: task}, workers: len(t.wake) + 1, taken: make([]atomic.Bool, n)}
	r.limit.Store(int64(n))
	t.round.Store(r)
	for _, wake := range t.wake {
		select {
		case wake <- struct{}{}:
		default:
		}
	}
	r.work(0) // ends when every task is taken; a member that joins later finds none
	for start := time.Now(); r.busy.Load() > 0; pause(start) {
		if time.Since(start) > spinTime {
			time.Sleep(spinTime / 10)
		}
	}
	return r.outcome()
}

// Close ends the team's goroutines, and waits for them.
func (t *Team) Close() {
	t.round.Store(nil)
	for _, wake := range t.wake {
		close(wake)
	}
	t.members.Wait()
}
