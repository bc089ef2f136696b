package gear

import "math"

// derivs are minus a log-likelihood, and its derivatives in Params.
type derivs struct {
	value float64
	grad  Params
	hess  [6]Params
}

// A likelihood is a model with one set of counts. It is scratch space for one goroutine.
type likelihood struct {
	model  Model
	z      []float64
	cells  []Cell // by class
	raised []Cell
	grids  [2]gridCounts // if it is separable
	stages stages
}

func newLikelihood(m Model, t *Trial) *likelihood {
	l := &likelihood{model: m, z: t.z, raised: make([]Cell, len(t.z))}
	l.load(t.Cells)
	return l
}

// separable reports whether the likelihood is one CLogit binomial for each curve, which is quicker.
func (l *likelihood) separable() bool {
	m := &l.model
	return !m.Unraised && m.Design != Paired && (m.Shape == CLogit || m.Shape == Logistic)
}

// load sets the counts to those of cells, which are in order of class.
func (l *likelihood) load(cells []Cell) {
	if l.cells = cells; l.model.Unraised {
		return
	}
	l.cells = raise(l.raised, cells)
	if l.separable() {
		l.grids[0].reset()
		l.grids[1].reset()
		for i := range l.cells {
			if n := &l.cells[i].N; l.model.Design == Covered {
				l.grids[0].add(l.z[i], n[1], n[0])
			} else {
				l.grids[0].add(l.z[i], n[0], n[1]+n[2])
				l.grids[1].add(l.z[i], n[1], n[2])
			}
		}
	}
}

// eval sets d at p. Its value leaves out the constant Σ N ln Q.
func (l *likelihood) eval(d *derivs, p *Params) {
	*d = derivs{}
	switch {
	case !l.separable():
		l.multinomial(d, p)
	case l.model.Shape == Logistic:
		l.grids[0].eval(d, p, 0, 1)
	case l.model.Design == Covered:
		l.grids[0].eval(d, p, 0, p[Third])
	default:
		l.grids[0].eval(d, p, 0, p[Third])
		l.grids[1].eval(d, p, Second, p[Second+Third])
	}
}

// multinomial adds every class to d, for any model.
func (l *likelihood) multinomial(d *derivs, p *Params) {
	l.stages.init(&l.model, p)
	for from, to := 0, 0; from < len(l.cells); from = to {
		class, fish := l.cells[from].Class, 0.0
		for ; to < len(l.cells) && l.cells[to].Class == class; to++ {
			fish += l.cells[to].Total()
		}
		if fish > 0 {
			l.stages.moveTo(l.z[class])
			l.addClass(d, l.cells[from:to])
		}
	}
}

// pairs are the pairs of compartments; the first alone serves a design of two.
var pairs = [3][2]int{{0, 1}, {0, 2}, {1, 2}}

// addClass adds the cells of one length. With log weights a, shares s and n fish in a cell,
//
//	∇ loglik  = Σ_c (N_c - n s_c) ∇a_c
//	∇² loglik = Σ_c (N_c - n s_c) ∇²a_c - Σ_{c<e} n s_c s_e (∇a_c - ∇a_e)(∇a_c - ∇a_e)ᵀ
//
// so the hauls enter only through the sums excess and overlap.
func (l *likelihood) addClass(d *derivs, cells []Cell) {
	logs, w, grads := l.stages.weights()
	var excess, overlap [3]float64
	for i := range cells {
		cell := &cells[i]
		n := cell.Total()
		if n == 0 {
			continue
		}
		s := [3]float64{cell.Q[0] * w[0], cell.Q[1] * w[1], cell.Q[2] * w[2]}
		sum := s[0] + s[1] + s[2]
		d.value += n*math.Log(sum) - cell.N[0]*logs[0] - cell.N[1]*logs[1] - cell.N[2]*logs[2]
		each := n / sum
		for c, pair := range pairs {
			excess[c] += cell.N[c] - each*s[c]
			overlap[c] += each / sum * s[pair[0]] * s[pair[1]]
		}
	}
	route := routes[l.model.Design]
	for c, fates := range route {
		for stage, fate := range fates {
			if fate != unmet {
				d.subtract(excess[c], &l.stages.fate[stage][fate], Second*stage)
			}
		}
	}
	for c, pair := range pairs[:2*len(route)-3] {
		d.addOuter(overlap[c], &grads[pair[0]], &grads[pair[1]])
	}
}

// subtract takes w times a jet's derivatives from those of the stage that starts at a place.
func (d *derivs) subtract(w float64, j *jet, at int) {
	for a := range 3 {
		d.grad[at+a] -= w * j.grad[a]
		for b := range 3 {
			d.hess[at+a][at+b] -= w * j.hess[a][b]
		}
	}
}

// addOuter adds w(x-y)(x-y)ᵀ to the Hessian.
func (d *derivs) addOuter(w float64, x, y *Params) {
	var v Params
	for a := range v {
		v[a] = x[a] - y[a]
	}
	for a, va := range v {
		if va != 0 {
			for b, vb := range v {
				d.hess[a][b] += w * va * vb
			}
		}
	}
}

// Expect returns the cells that a model is fitted to, and for each the log chance that one of its
// fish is measured in each compartment.
func Expect(m Model, t *Trial, p Params) (cells []Cell, logChance [][3]float64) {
	if cells = t.Cells; !m.Unraised {
		cells = t.Raised()
	}
	var s stages
	s.init(&m, &p)
	logChance = make([][3]float64, len(cells))
	for i, cell := range cells {
		s.moveTo(t.z[cell.Class])
		logs, w, _ := s.weights()
		sum := cell.Q[0]*w[0] + cell.Q[1]*w[1] + cell.Q[2]*w[2]
		for c := range routes[m.Design] {
			logChance[i][c] = logs[c] + math.Log(cell.Q[c]/sum)
		}
	}
	return cells, logChance
}
