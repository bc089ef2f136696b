// Package parallel spreads numbered tasks over goroutines. Callers write task i's result into
// slot i and combine the slots in order, so that the number of workers never changes an answer.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/codend-go/codend"
)

// Workers returns how many goroutines For uses for n tasks. A request below 1 means every core.
func Workers(requested, n int) int {
	if requested < 1 {
		requested = runtime.GOMAXPROCS(0)
	}
	return max(1, min(requested, n, 1024))
}

// For calls task(worker, i) for i in [0, n), where worker, in [0, Workers(workers, n)), picks
// scratch memory that no running task shares. It starts no task after a failure or cancellation,
// waits for those that run, and returns the error of the lowest i that failed.
// A task's panic is raised again on the caller's goroutine.
func For(ctx context.Context, workers, n int, task func(worker, i int) error) error {
	workers = Workers(workers, n)
	if workers == 1 {
		for i := range n {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := task(0, i); err != nil {
				return err
			}
		}
		return nil
	}
	j := &job{ctx: ctx, n: n, task: task}
	j.limit.Store(int64(n))
	var wg sync.WaitGroup
	for w := 1; w < workers; w++ {
		wg.Go(func() { j.work(w) })
	}
	func() {
		defer wg.Wait() // also when a task calls runtime.Goexit
		j.work(0)
	}()
	return j.outcome()
}

// A job is one call of For.
type job struct {
	ctx  context.Context
	n    int
	task func(worker, i int) error

	next  atomic.Int64
	limit atomic.Int64 // the lowest task that failed, or n

	mu       sync.Mutex
	err      error
	panicked any
}

// work takes tasks in rising order, so every task below a failed one has been started.
func (j *job) work(worker int) {
	defer j.catch()
	for i := j.next.Add(1) - 1; i < j.limit.Load(); i = j.next.Add(1) - 1 {
		j.run(worker, int(i))
	}
}

func (j *job) run(worker, i int) {
	err := j.ctx.Err()
	if err == nil {
		err = j.task(worker, i)
	}
	if err != nil {
		j.stop(i, err, nil)
	}
}

func (j *job) catch() {
	if p := recover(); p != nil {
		j.stop(-1, nil, p)
	}
}

func (j *job) stop(i int, err error, panicked any) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if int64(i) < j.limit.Load() {
		j.limit.Store(int64(i))
		j.err, j.panicked = err, panicked
	}
}

func (j *job) outcome() error {
	if j.panicked != nil {
		panic(j.panicked)
	}
	return j.err
}

// A Meter counts finished steps from any goroutine, and tells a Progress one call at a time.
type Meter struct {
	mu          sync.Mutex
	progress    codend.Progress
	stage       string
	done, total int
}

// NewMeter returns a Meter for a stage of total steps, 0 if unknown. The progress may be nil.
func NewMeter(progress codend.Progress, stage string, total int) *Meter {
	return &Meter{progress: progress, stage: stage, total: total}
}

// Add counts n more steps.
func (m *Meter) Add(n int) {
	if m.progress == nil {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done += n
	m.progress(m.stage, m.done, m.total)
}

// Finish ends a stage of unknown length by reporting that done equals total.
func (m *Meter) Finish() {
	m.total = m.done
	m.Add(0)
}
