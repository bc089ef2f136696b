package hcr

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/interval"
)

const (
	maxReplicates = 100_000_000
	maxScenarios  = 10_000
	maxStatistics = 100
)

// A Model says how scenarios are simulated and measured. The zero Model is the paper's.
//
// The random errors of replicate i depend on Seed and i alone. So all scenarios and rules meet the
// same draws, scaled by their own σ and φ, and a scenario gives the same result alone as in a study,
// unless the study asks for independent runs.
type Model struct {
	// Replicates is the number of runs of each scenario. Zero means 1000.
	// A scenario without random error is run once.
	Replicates int

	Statistics []Statistic // Statistics are measured beside the built-in ones.
	StayYears  int         // StayYears is the least stay below the Healthy Zone that PSHC counts. Zero means 5.

	// Bands asks for the yearly quantiles of SSB, F and catch. They take 24 bytes for each
	// replicate and year, whereas the statistics alone take no more memory with more replicates.
	Bands bool

	Level    float64         // Level is the coverage of the Monte Carlo intervals. Zero means 0.95.
	Seed     uint64          // Seed picks the random errors. Different seeds share no replicate.
	Workers  int             // Workers is the number of goroutines. Zero means one to a core.
	Progress codend.Progress // Progress, if not nil, is told of finished replicates.
}

// settled returns the model with its defaults in, or an error.
func (m Model) settled() (Model, error) {
	var err error
	m.Replicates, m.StayYears = cmp.Or(m.Replicates, 1000), cmp.Or(m.StayYears, 5)
	m.Level, err = interval.Level(m.Level)
	if err := cmp.Or(err,
		check.Size("Replicates", m.Replicates, 1, maxReplicates),
		check.Size("StayYears", m.StayYears, 1, maxYears),
		check.Size("len(Statistics)", len(m.Statistics), 0, maxStatistics),
	); err != nil {
		return m, err
	}
	for i, s := range m.Statistics {
		field := fmt.Sprintf("Statistics[%d]", i)
		switch {
		case s.Name == "" || s.Of == nil:
			return m, check.Errorf(field, "want both a Name and a function Of")
		case m.place(s.Name) != builtins+i:
			return m, check.Errorf(field, "the name %q is taken by another statistic", s.Name)
		}
	}
	return m, nil
}

// names lists all the model's statistics.
func (m Model) names() []string {
	names := slices.Clone(builtinNames[:])
	for _, s := range m.Statistics {
		names = append(names, s.Name)
	}
	return names
}

// place returns the index of a statistic, or −1.
func (m Model) place(name string) int {
	return slices.IndexFunc(m.names(), func(s string) bool { return strings.EqualFold(s, name) })
}

// Run simulates one scenario.
func (m Model) Run(ctx context.Context, s Scenario) (*Result, error) {
	j, err := m.newJob(ctx, []Scenario{s}, unlabelled)
	if err != nil {
		return nil, err
	}
	if err := j.run(ctx); err != nil {
		return nil, err
	}
	return j.result(0), nil
}

// Replicate returns the course of one replicate of [Model.Run], counted from 1 as in its errors.
func (m Model) Replicate(ctx context.Context, s Scenario, replicate int) (Trajectory, error) {
	var t Trajectory
	if err := check.Size("replicate", replicate, 1, maxReplicates); err != nil {
		return t, err
	}
	m.Bands = false
	j, err := m.newJob(ctx, []Scenario{s}, unlabelled)
	if err != nil {
		return t, err
	}
	p, b := j.plans[0], new(batch)
	p.replicates = replicate
	if err := b.run(ctx, p, replicate-1); err != nil {
		return t, err
	}
	b.trajectory(&t, 0)
	return t, nil
}
