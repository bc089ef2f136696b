// Package gam fits a Tweedie additive mixed model with a log link, by Laplace-approximate ML or
// REML (Wood 2011; Wood, Pya and Säfken 2016). Its smooths are of space, of season, or their
// tensor product; its factors are fixed or random.
//
// The design matrix is not formed. Each smooth column is a spatial function times a seasonal
// one, so every product with the matrix is made from the few spatial columns, one time of year
// after another. Every penalty is diagonal.
package gam

import (
	"slices"

	"github.com/codend-go/codend/internal/spline"
	"github.com/codend-go/codend/internal/vec"
	"gonum.org/v1/gonum/floats"
)

// A Spec lists a model's terms. There is always an intercept.
type Spec struct {
	Space   *spline.ThinPlate // nil for none
	Season  *spline.Cyclic    // nil for none
	Joint   bool              // Space and Season form a tensor product, not a sum
	Factors []Factor
}

// Coefficients counts the model's coefficients, and those of them that carry no penalty.
func (s Spec) Coefficients() (all, unpenalised int) {
	l := newLayout(s)
	return l.size, l.size - l.penalised
}

// A Factor gives each level an effect. A fixed one is measured from its first level,
// so with one level it has no effect, whatever the rows hold.
type Factor struct {
	Levels int
	Random bool
}

// Covariates are the rows that a model is fitted to or predicts.
type Covariates struct {
	Space  vec.Block // the values of Spec.Space, if there is one
	Time   []float64 // one to a row, whether or not there is a Spec.Season
	Levels [][]int   // of each factor in each row; -1 leaves the effect out
}

// A strip is a run of columns: some neighbouring spatial functions, times one seasonal function.
type strip struct {
	from, width int // the spatial functions
	time        int // the seasonal function
	col         int // the first column
	smooth      int // the smooth that it belongs to; -1 for the intercept
}

// A smooth is one term. A margin that it lacks is nil.
type smooth struct{ space, season *spline.Margin }

// A layout places the columns: first the penalised ones, so that ML finds its determinant in the
// leading block of the Cholesky factor.
type layout struct {
	Spec
	smooths         []smooth
	strips          []strip // none is much wider than one before it
	first           []int   // the column of each factor's first effect
	size, penalised int
	intercept       int
	spaces, times   int // how many functions of each kind there are; the last of each is 1

	means     []float64   // subtracted from the columns, so that each smooth sums to zero over the data
	penalties [][]float64 // diagonals, over the penalised columns: space, season, random factors
}

func newLayout(spec Spec) *layout {
	l := &layout{Spec: spec, spaces: 1, times: 1, first: make([]int, len(spec.Factors))}
	var space, season *spline.Margin
	if spec.Space != nil {
		space, l.spaces = &spec.Space.Margin, spec.Space.Size
	}
	if spec.Season != nil {
		season, l.times = &spec.Season.Margin, spec.Season.Size+1
	}
	flatSpace, flatTime := l.spaces-1, l.times-1
	if spec.Joint {
		l.smooths, flatTime = []smooth{{space, season}}, season.Size-1
		for b := range season.Penalised {
			l.addStrip(0, space.Size, b, 0)
		}
	} else if space != nil {
		l.smooths = []smooth{{space: space}}
	}
	if space != nil {
		l.addStrip(0, space.Penalised, flatTime, 0)
	}
	if season != nil && !spec.Joint {
		for b := range season.Penalised {
			l.addStrip(flatSpace, 1, b, len(l.smooths))
		}
		l.smooths = append(l.smooths, smooth{season: season})
	}
	l.addFactors(true)
	l.penalised = l.size
	if space != nil {
		l.addStrip(space.Penalised, 2, flatTime, 0)
	}
	l.intercept = l.size
	l.addStrip(flatSpace, 1, l.times-1, -1)
	l.addFactors(false)
	l.means = make([]float64, l.size)
	return l
}

// smoothColumns counts the columns of the smooths and the intercept.
func (l *layout) smoothColumns() (n int) {
	for _, s := range l.strips {
		n += s.width
	}
	return n
}

func (l *layout) addStrip(from, width, time, smooth int) {
	l.strips = append(l.strips, strip{from, width, time, l.size, smooth})
	l.size += width
}

func (l *layout) addFactors(random bool) {
	for f, factor := range l.Factors {
		if factor.Random == random {
			l.first[f] = l.size
			l.size += factor.effects()
		}
	}
}

func (f Factor) effects() int {
	if f.Random {
		return f.Levels
	}
	return f.Levels - 1
}

// Column returns the coefficient of a factor's level, or -1 if it has none.
func (l *layout) Column(factor, level int) int {
	if !l.Factors[factor].Random {
		level--
	}
	if level < 0 || l.Factors[factor].effects() == 0 {
		return -1
	}
	return l.first[factor] + level
}

// setPenalties scales each smooth's penalties as mgcv does, so that smoothing parameters can be
// compared: to the square of the largest absolute row sum of the smooth's columns.
func (l *layout) setPenalties(x Covariates) {
	for s, sm := range l.smooths {
		largest := sm.largestRow(l, x)
		if sm.space != nil {
			l.addPenalty(s, largest*largest/sm.space.PenaltyNorm(), func(a, _ int) float64 { return sm.space.Penalty[a] })
		}
		if sm.season != nil {
			l.addPenalty(s, largest*largest/sm.season.PenaltyNorm(), func(_, b int) float64 { return sm.season.Penalty[b] })
		}
	}
	for f, factor := range l.Factors {
		if factor.Random {
			penalty := make([]float64, l.penalised)
			for level := range factor.Levels {
				penalty[l.Column(f, level)] = 1
			}
			l.penalties = append(l.penalties, penalty)
		}
	}
}

// largestRow returns the largest absolute row sum of the smooth's columns in mgcv's basis.
func (sm smooth) largestRow(l *layout, x Covariates) float64 {
	norms := slices.Repeat([]float64{1}, len(x.Time))
	if sm.space != nil {
		norms = sm.space.RowNorms(x.Space)
	}
	if sm.season != nil {
		seasons := vec.NewBlock(len(norms), sm.season.Size)
		for i, t := range x.Time {
			l.Season.At(seasons.Row(i), t)
		}
		floats.Mul(norms, sm.season.RowNorms(seasons))
	}
	return floats.Max(norms)
}

func (l *layout) addPenalty(smooth int, scale float64, of func(space, season int) float64) {
	penalty := make([]float64, l.penalised)
	l.eachColumn(smooth, func(col, a, b int) {
		if col < l.penalised {
			penalty[col] = scale * of(a, b)
		}
	})
	l.penalties = append(l.penalties, penalty)
}

// eachColumn visits a smooth's columns with their spatial and seasonal functions.
func (l *layout) eachColumn(smooth int, visit func(col, space, season int)) {
	for _, s := range l.strips {
		if s.smooth == smooth {
			for i := range s.width {
				visit(s.col+i, s.from+i, s.time)
			}
		}
	}
}
