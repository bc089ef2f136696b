package selectivity

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/gear"
	"github.com/codend-go/codend/internal/interval"
	"github.com/codend-go/codend/laplace"
	"gonum.org/v1/gonum/floats"
)

// Gillnet is the model of a fleet of gillnets (Millar and Holst 1997): the fish of one length are
// shared among the meshes in proportion to each mesh's [Bell] times its fishing power.
type Gillnet struct {
	Shape BellShape // Shape is NormalFixed if empty.

	// PowerByMesh makes fishing power proportional to mesh size; otherwise it is equal. Gamma and
	// Lognormal fit equally well either way, with different modes: the data cannot choose.
	PowerByMesh bool

	Level float64 // Level is the coverage of the intervals. Zero means 0.95.
}

func fishingPower(relativeMesh float64, byMesh bool) float64 {
	if byMesh {
		return relativeMesh
	}
	return 1
}

// A GillnetFit is the result of a [Gillnet] model. Its errors and Wald intervals come from the
// Hessian, and take every fish to be caught independently.
type GillnetFit struct {
	Shape       BellShape
	PowerByMesh bool
	Level       float64 // Level is the coverage of the intervals.

	Mode, SD codend.Estimate // Mode and SD are those of the smallest mesh.

	// Parameters are alpha and beta for Gamma, or mu and sigma for Lognormal, then mode and sd.
	Parameters []codend.Parameter

	// Observed is the trial with its meshes and lengths in rising order, without empty classes.
	Observed GillnetTrial
	Curves   []Bell // Curves has one for each of Observed.Meshes.

	// Expected and Residuals are laid out as Observed.Counts.
	// The residuals are signed, and their squares sum to the deviance.
	Expected, Residuals [][]float64

	Goodness
	Warnings codend.Warnings
}

// Fit finds the curves of greatest likelihood. It needs no starting values.
func (m Gillnet) Fit(ctx context.Context, trial GillnetTrial) (*GillnetFit, error) {
	f := &GillnetFit{Shape: cmp.Or(m.Shape, NormalFixed), PowerByMesh: m.PowerByMesh}
	if !slices.Contains(BellShapes(), f.Shape) {
		return nil, check.Errorf("Shape", "got %q, want one of %q", m.Shape, BellShapes())
	}
	var err error
	if f.Level, err = interval.Level(m.Level); err != nil {
		return nil, err
	}
	if f.Observed, err = trial.tidy(); err != nil {
		return nil, err
	}
	model, scale := f.logLinear()
	problem := model.Problem()
	problem.Level = f.Level
	best, err := problem.Minimize(ctx, []float64{0, 0})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, fmt.Errorf("the search for the curve %w: the meshes' catches overlap too little in length to give it a width; it needs more fish or closer meshes", codend.ErrNotConverged)
	}
	if err := f.estimate(best, scale); err != nil {
		return nil, err
	}
	f.observe(model, best.X)
	f.Warnings = slices.Concat(f.Observed.Warnings, f.doubts())
	return f, nil
}

// tidy returns a checked copy in rising order, without empty classes.
func (t GillnetTrial) tidy() (GillnetTrial, error) {
	if err := t.validate(); err != nil {
		return GillnetTrial{}, err
	}
	out := GillnetTrial{Meshes: slices.Clone(t.Meshes), Counts: make([][]float64, len(t.Meshes)), Unit: t.Unit, Warnings: slices.Clone(t.Warnings)}
	meshes, classes := make([]int, len(t.Meshes)), make([]int, len(t.Lengths))
	floats.Argsort(out.Meshes, meshes)
	floats.Argsort(slices.Clone(t.Lengths), classes)
	used := map[float64]bool{}
	for _, j := range classes {
		if !slices.ContainsFunc(t.Counts, func(row []float64) bool { return row[j] > 0 }) {
			continue
		}
		out.Lengths = append(out.Lengths, t.Lengths[j])
		for k, i := range meshes {
			if out.Counts[k] = append(out.Counts[k], t.Counts[i][j]); t.Counts[i][j] > 0 {
				used[t.Meshes[i]] = true
			}
		}
	}
	switch {
	case len(used) == 0:
		return GillnetTrial{}, check.Errorf("Counts", "there are no fish: every count is zero")
	case len(used) == 1:
		return GillnetTrial{}, check.Errorf("Counts", "every fish is in one mesh, which says nothing of selection")
	case len(out.Lengths) == 1:
		return GillnetTrial{}, check.Errorf("Counts", "every fish has the length %g; a curve needs at least two", out.Lengths[0])
	case out.Lengths[0] == 0:
		return GillnetTrial{}, check.Errorf("Lengths", "some fish have the length 0; want positive lengths")
	}
	return out, nil
}

// logLinear returns the model in lengths divided by a scale, which frees it of their unit.
func (f *GillnetFit) logLinear() (m gear.LogLinear, scale float64) {
	t := f.Observed
	scale = t.Lengths[len(t.Lengths)/2]
	for _, mesh := range t.Meshes {
		m.Offset = append(m.Offset, math.Log(fishingPower(mesh/t.Meshes[0], f.PowerByMesh)))
	}
	for j, l := range t.Lengths {
		counts, x := make([]float64, len(t.Meshes)), make([][2]float64, len(t.Meshes))
		for i, mesh := range t.Meshes {
			counts[i], x[i] = t.Counts[i][j], f.Shape.terms(l/scale, mesh/t.Meshes[0])
		}
		m.Counts, m.X = append(m.Counts, counts), append(m.X, x)
	}
	return m, scale
}

// estimate sets the parameters and curves. All but mu are positive, and get intervals on the log scale.
func (f *GillnetFit) estimate(best *laplace.Fit, scale float64) error {
	names, _ := f.Shape.parameters(best.X, scale)
	for k, name := range names {
		e, err := best.Delta(func(b []float64) float64 {
			_, values := f.Shape.parameters(b, scale)
			if name == "mu" {
				return values[k]
			}
			return math.Log(values[k])
		})
		if err != nil {
			return check.Errorf("Counts", "no %s curve with a peak fits these catches: larger meshes must take longer fish; check the mesh sizes, or try another Shape", f.Shape)
		}
		if name != "mu" {
			e = interval.Exp(e)
		}
		f.Parameters = append(f.Parameters, codend.Parameter{Name: name, Estimate: e})
	}
	f.Mode, f.SD = f.Parameters[len(names)-2].Estimate, f.Parameters[len(names)-1].Estimate
	for _, mesh := range f.Observed.Meshes {
		f.Curves = append(f.Curves, Bell{f.Shape, f.Mode.Value, f.SD.Value}.inMesh(mesh/f.Observed.Meshes[0]))
	}
	return nil
}

func (f *GillnetFit) observe(m gear.LogLinear, b []float64) {
	meshes := len(m.Offset)
	f.Expected, f.Residuals = make([][]float64, meshes), make([][]float64, meshes)
	logChance := make([]float64, meshes)
	for j, counts := range m.Counts {
		m.LogChances(logChance, j, b)
		total := floats.Sum(counts)
		for i, n := range counts {
			expected, residual := f.add(n, total, logChance[i])
			f.Expected[i], f.Residuals[i] = append(f.Expected[i], expected), append(f.Residuals[i], residual)
		}
	}
	f.finish((meshes-1)*len(m.Counts), len(b))
}

func (f *GillnetFit) doubts() (ws codend.Warnings) {
	lengths := f.Observed.Lengths
	for _, w := range check.FarLength(lengthColumn.Name, lengths) {
		if !slices.Contains(f.Observed.Warnings, w) {
			ws = append(ws, w)
		}
	}
	if f.SD.SE > f.SD.Value/2 || f.Mode.SE > f.Mode.Value/2 {
		ws = append(ws, check.Warnf(codend.WeaklyKnown, "mode, sd", "very different curves fit about as well; it needs more fish or more meshes"))
	}
	if f.Mode.Value > lengths[len(lengths)-1] || f.Curves[len(f.Curves)-1].Mode < lengths[0] {
		ws = append(ws, check.Warnf(codend.Extrapolation, "mode", "every mesh peaks outside the lengths caught, so the modes rest on the curve's shape alone"))
	}
	return append(ws, f.Goodness.doubts("that fish are caught in groups, and the standard errors are too small by about √(deviance/dof)")...)
}

// Parameter returns the estimate of the given name, such as "sigma", and whether the fit has one.
func (f *GillnetFit) Parameter(name string) (codend.Estimate, bool) {
	if f == nil {
		return codend.Estimate{}, false
	}
	return estimateNamed(f.Parameters, name)
}

// String summarises the fit, and ends with its warnings.
func (f *GillnetFit) String() string {
	if f == nil || len(f.Observed.Meshes) == 0 {
		return ""
	}
	power := "equal fishing power"
	if f.PowerByMesh {
		power = "fishing power by mesh size"
	}
	return fmt.Sprintf("Gillnets, %s curve; %s%s; meshes: %d.\nThe smallest mesh, %g, with %.4g%% intervals from the Hessian:\n%s%s%v",
		f.Shape, power, lengthsIn(f.Observed.Unit), len(f.Observed.Meshes), f.Observed.Meshes[0], 100*f.Level, listParameters(f.Parameters), f.summary(), f.Warnings)
}

// ParameterTable is laid out as that of a [TrawlFit].
func (f *GillnetFit) ParameterTable() *codend.Table {
	if f == nil {
		f = &GillnetFit{}
	}
	return f.parameterTable("curve", codend.Text(string(f.Shape)), f.Parameters)
}

// ResidualTable has the columns mesh, length, retention, observed, expected and residual.
func (f *GillnetFit) ResidualTable() *codend.Table {
	t := codend.NewTable("mesh", "length", "retention", "observed", "expected", "residual")
	if f == nil {
		return t
	}
	for i, residuals := range f.Residuals {
		for j, r := range residuals {
			l := f.Observed.Lengths[j]
			t.Add(codend.Number(f.Observed.Meshes[i]), codend.Number(l), codend.Number(f.Curves[i].Retention(l)),
				codend.Number(f.Observed.Counts[i][j]), codend.Number(f.Expected[i][j]), codend.Number(r))
		}
	}
	return t
}
