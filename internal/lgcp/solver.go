package lgcp

import (
	"context"
	"math"

	"github.com/codend-go/codend/internal/parallel"
	"github.com/codend-go/codend/internal/vec"
)

// A Unit is one species at one station: the numerator haul, then the other.
// A haul that was not made has nil Counts.
type Unit struct {
	Counts [2][]float64
	Effort [2]float64
}

// The places of the parameters in a Theta.
const (
	Phi = iota
	Rho
	White
	AR
	Curve
	NumParameters
)

// Theta holds ρ and the four variances, or something for each of them.
type Theta [NumParameters]float64

// firstSD is the standard deviation of the first Φ and of the first S.
const firstSD = 10

// unseen is the log effort of a haul that was not made, and of a spare lane: its cells have no weight.
const unseen = -120

// A group is vec.Width units, one to a lane. Its vectors run over cells.
type group struct {
	count, offset []float64
	other         []float64 // log count; in the conditional model, the count in both hauls
	eta, fit, a   []float64 // where the likelihood is expanded; Ka + CS; a
	w, e          []float64 // the weights, and the right side of the Newton step
	slopes        [NumParameters][]float64
	gains         [][2]vec.PairGain
}

// A chunk is the groups of one task, with their sums. The chunks do not depend
// on the number of workers and are added in order, so neither does any result.
type chunk struct {
	groups []group
	schur  []float64                // F's lower triangle
	sums   [NumParameters][]float64 // Cᵀ of a vector over cells
	totals totals
}

// totals are the scalars that a pass over the groups adds up.
type totals struct {
	value, gap  float64
	gradient    Theta
	information [NumParameters]Theta
}

// scratch is one worker's memory.
type scratch struct {
	x, y     []float64
	spreads  [NumParameters][]float64
	sums     [NumParameters][]float64 // over cells, across a chunk's groups
	notes    []vec.PairNote
	columns  []vec.PairColumn
	u        [][2]vec.Lanes
	triangle []vec.Lanes
}

// A Solver evaluates L for one survey. It serves one goroutine, and must be closed.
type Solver struct {
	units       []Unit
	n           int // length classes
	conditional bool
	constant    float64 // the part of L that no parameter changes

	team    *parallel.Team
	groups  []group
	chunks  []chunk
	scratch []scratch
	zeros   []float64

	prior vec.PairPrior
	curve *curve
	warm  bool // whether eta and the slopes are those of a mode
	Steps int  // Newton steps taken so far
}

// NewSolver prepares for n length classes. The conditional model needs both hauls of every unit.
func NewSolver(ctx context.Context, units []Unit, n int, conditional bool, workers int) (*Solver, error) {
	s := &Solver{units: units, n: n, conditional: conditional, zeros: make([]float64, n), curve: newCurve(n)}
	s.groups = make([]group, (len(units)+vec.Width-1)/vec.Width)
	count := min(len(s.groups), max(8, min(len(s.groups)/8*2, 96)))
	s.chunks = make([]chunk, count)
	s.scratch = make([]scratch, parallel.Workers(workers, count))
	s.team = parallel.NewTeam(len(s.scratch))
	err := s.team.For(ctx, count, func(_, i int) error {
		c, first := &s.chunks[i], i*len(s.groups)/count
		c.groups, c.schur = s.groups[first:(i+1)*len(s.groups)/count], make([]float64, n*(n+1)/2)
		for p := range c.sums {
			c.sums[p] = make([]float64, n)
		}
		for j := range c.groups {
			at := (first + j) * vec.Width
			c.totals.value += s.load(&c.groups[j], units[at:min(at+vec.Width, len(units))])
		}
		return nil
	})
	if err != nil {
		s.Close()
		return nil, err
	}
	s.constant = s.total().value
	return s, nil
}

// Close ends the solver's goroutines.
func (s *Solver) Close() { s.team.Close() }

// cell returns the place of a class, haul and lane in a vector over cells.
func cell(class, haul, lane int) int { return class*vec.PairCells + haul*vec.Width + lane }

// carve gives each vector its own part of one allocation.
func carve(length int, vectors ...*[]float64) {
	memory := make([]float64, length*len(vectors))
	for i, v := range vectors {
		*v = memory[i*length : (i+1)*length : (i+1)*length]
	}
}

// load fills a group, and returns its share of the constant.
func (s *Solver) load(g *group, units []Unit) (constant float64) {
	carve(s.n*vec.PairCells, &g.count, &g.offset, &g.other, &g.eta, &g.fit, &g.a, &g.w, &g.e,
		&g.slopes[Phi], &g.slopes[Rho], &g.slopes[White], &g.slopes[AR], &g.slopes[Curve])
	g.gains = make([][2]vec.PairGain, s.n)
	for i := range g.offset {
		g.offset[i] = unseen
	}
	for lane, u := range units {
		offsets := [2]float64{math.Log(u.Effort[0]), math.Log(u.Effort[1])}
		if s.conditional {
			for k, n1 := range u.Counts[0] {
				i, n2 := cell(k, 0, lane), u.Counts[1][k]
				g.count[i], g.other[i], g.offset[i] = n1, n1+n2, offsets[0]-offsets[1]
				constant += logFactorial(n1) + logFactorial(n2) - logFactorial(n1+n2)
			}
			continue
		}
		for j, counts := range u.Counts {
			for k, n := range counts {
				i := cell(k, j, lane)
				if g.count[i], g.offset[i] = n, offsets[j]; n > 0 {
					g.other[i] = math.Log(n)
					constant += stirlingRest(n, g.other[i])
				}
			}
		}
	}
	return constant
}

func logFactorial(n float64) float64 {
	v, _ := math.Lgamma(n + 1)
	return v
}

// stirlingRest returns log n! − n log n + n, without the cancellation that a large n would bring.
func stirlingRest(n, logN float64) float64 {
	if n > 1000 {
		return (math.Log(2*math.Pi)+logN)/2 + (1-1/(30*n*n))/(12*n)
	}
	return logFactorial(n) - n*logN + n
}

// blockColumns is how many columns of Cov(S)'s root go through the filter together.
const blockColumns = 12

func (m *scratch) allocate(n int) {
	carve(n*vec.PairCells, &m.x, &m.y)
	for p := range NumParameters {
		carve(n*vec.PairCells, &m.spreads[p], &m.sums[p])
	}
	m.notes, m.columns = make([]vec.PairNote, n), make([]vec.PairColumn, n)
	m.u, m.triangle = make([][2]vec.Lanes, n*blockColumns), make([]vec.Lanes, n*(n+1)/2)
}

// each runs a pass over every chunk, whose totals start at zero.
func (s *Solver) each(ctx context.Context, pass func(c *chunk, m *scratch)) error {
	return s.team.For(ctx, len(s.chunks), func(worker, i int) error {
		if s.scratch[worker].x == nil {
			s.scratch[worker].allocate(s.n)
		}
		s.chunks[i].totals = totals{}
		pass(&s.chunks[i], &s.scratch[worker])
		return nil
	})
}

// total adds up the chunks' totals.
func (s *Solver) total() (sum totals) {
	for i := range s.chunks {
		t := &s.chunks[i].totals
		sum.value, sum.gap = sum.value+t.value, max(sum.gap, t.gap)
		for p := range NumParameters {
			sum.gradient[p] += t.gradient[p]
			for q := range NumParameters {
				sum.information[p][q] += t.information[p][q]
			}
		}
	}
	return sum
}

// contrast sets dst = Cᵀ·cells, and clears cells for the next chunk.
func contrast(dst, cells []float64) {
	for k := range dst {
		c := cells[k*vec.PairCells:][:vec.PairCells]
		dst[k] = 0
		for lane := range vec.Width {
			dst[k] += c[lane] - c[vec.Width+lane]
		}
	}
	clear(cells)
}

// gather sets dst to the total of the chunks' sums for parameter p.
func (s *Solver) gather(dst []float64, p int) {
	clear(dst)
	for i := range s.chunks {
		vec.Axpy(dst, 1, s.chunks[i].sums[p])
	}
}
