package selectivity

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/csvin"
	"github.com/codend-go/codend/internal/random"
)

const maxMeshes = 100

var (
	meshSize   = check.Between(1e-6, 1e6)
	meshColumn = csvin.Column{Name: "mesh", Aliases: []string{"mesh size"}, Range: meshSize}

	// meshHeading matches 102, 13.5, "mesh 102", "102 mm" and R's X13.5.
	meshHeading = regexp.MustCompile(`(?i)^(?:mesh|m|x)?[\s_.]*(\d+(?:[.,]\d+)?)[\s_.]*\(?(mm|cm|in|)\)?$`)
)

// A GillnetTrial is the catch of a fleet of nets that differ only in mesh size, fished with equal
// effort. The meshes are its compartments.
type GillnetTrial struct {
	Meshes   []float64   // Meshes are distinct sizes, in any unit and order.
	Lengths  []float64   // Lengths are distinct, in any order.
	Counts   [][]float64 // Counts[i][j] is the number of fish of Lengths[j] in Meshes[i].
	Unit     string      // Unit is that of the lengths, such as "cm", if known. It only labels results.
	Warnings codend.Warnings
}

func (t GillnetTrial) validate() error {
	if err := cmp.Or(check.Size("Meshes", len(t.Meshes), 2, maxMeshes), check.Size("Lengths", len(t.Lengths), 2, maxTrialClasses)); err != nil {
		return err
	}
	if err := cmp.Or(distinctIn(meshSize, "Meshes", t.Meshes), distinctIn(trialLength, "Lengths", t.Lengths)); err != nil {
		return err
	}
	if len(t.Counts) != len(t.Meshes) {
		return check.Errorf("Counts", "got %d rows, want one for each of the %d meshes", len(t.Counts), len(t.Meshes))
	}
	for i, row := range t.Counts {
		field := fmt.Sprintf("Counts[%d]", i)
		if len(row) != len(t.Lengths) {
			return check.Errorf(field, "got %d counts, want one for each of the %d lengths", len(row), len(t.Lengths))
		}
		if err := check.Count.Each(field, row); err != nil {
			return err
		}
	}
	return nil
}

// ReadGillnetCSV reads a gillnet trial in the long layout, with the columns mesh, length and count,
// or in the wide one, with a length column and a column of counts headed by each mesh size, such as
// "102" or "mesh 102". Rows without fish may be left out, but a mesh that caught none needs one.
func ReadGillnetCSV(r io.Reader, opts ...codend.CSVOptions) (GillnetTrial, error) {
	doc, err := csvin.Open(r, opts)
	if err != nil {
		return GillnetTrial{}, err
	}
	long := []csvin.Column{meshColumn, lengthColumn, countColumn}
	if err := doc.CheckNames(long...); err != nil {
		return GillnetTrial{}, err
	}
	headings := doc.Headings(long...)
	columns, sizes := long, []float64(nil)
	if !doc.Present(long...)[meshColumn.Name] {
		if columns, sizes, err = meshColumns(headings); err != nil {
			return GillnetTrial{}, err
		}
		if columns = append(columns, lengthColumn); len(sizes) == 0 {
			columns = long // to report what is missing
		}
	}
	f, err := doc.Select(columns...)
	if err != nil {
		return GillnetTrial{}, err
	}
	f.Warnings = slices.Concat(f.Warnings, unreadSampling(headings, 0), pooledGroups(doc, headings, "species"))
	if sizes == nil {
		return assembleGillnets(f, f.Numbers(meshColumn.Name), tallies(f, "", countColumn.Name, ""))
	}
	var meshes []float64
	var rows []tally
	for i, size := range sizes {
		meshes, rows = append(meshes, slices.Repeat([]float64{size}, f.Len())...), append(rows, tallies(f, "", columns[i].Name, "")...)
	}
	return assembleGillnets(f, meshes, rows)
}

// meshColumns returns the columns that are headed by a mesh size, and those sizes.
func meshColumns(headings []string) (columns []csvin.Column, sizes []float64, err error) {
	unit := ""
	for _, h := range headings {
		m := meshHeading.FindStringSubmatch(h)
		if m == nil || h == "X.1" { // R's name for a second column of row numbers
			continue
		}
		size, _ := strconv.ParseFloat(strings.Replace(m[1], ",", ".", 1), 64) // out of range if it fails
		if err := cmp.Or(meshSize.Check(h, size), check.Size("meshes", len(sizes)+1, 0, maxMeshes)); err != nil {
			return nil, nil, err
		}
		if unit = cmp.Or(unit, m[2]); m[2] != "" && !strings.EqualFold(m[2], unit) || slices.Contains(sizes, size) {
			return nil, nil, check.Errorf(h, "want each mesh size once, and all in one unit")
		}
		columns, sizes = append(columns, csvin.Column{Name: h, Range: check.Count}), append(sizes, size)
	}
	return columns, sizes, nil
}

// assembleGillnets tabulates counts, of which rows[i] is from meshes[i].
func assembleGillnets(f *csvin.Frame, meshes []float64, rows []tally) (GillnetTrial, error) {
	distinct := func(x []float64) []float64 {
		return slices.Clone(slices.Compact(slices.Sorted(slices.Values(x))))
	}
	t := GillnetTrial{Meshes: distinct(meshes), Lengths: distinct(f.Numbers(lengthColumn.Name)), Unit: f.Unit(lengthColumn.Name)}
	if err := cmp.Or(check.Size("meshes", len(t.Meshes), 2, maxMeshes), check.Size("distinct lengths", len(t.Lengths), 2, maxTrialClasses)); err != nil {
		return GillnetTrial{}, err
	}
	for range t.Meshes {
		t.Counts = append(t.Counts, make([]float64, len(t.Lengths)))
	}
	seen, merged := make([]bool, len(t.Meshes)*len(t.Lengths)), map[int]bool{}
	var caught []float64
	for k, r := range rows {
		i, _ := slices.BinarySearch(t.Meshes, meshes[k])
		j, _ := slices.BinarySearch(t.Lengths, r.length)
		if seen[i*len(t.Lengths)+j] {
			merged[r.row] = true
		}
		seen[i*len(t.Lengths)+j] = true
		if t.Counts[i][j] += r.count; r.count > 0 {
			caught = append(caught, r.length)
		}
	}
	warnMerged(f, merged, "mesh and length")
	t.Warnings = append(f.Warnings, check.FarLength(lengthColumn.Name, caught)...)
	return t, nil
}

// A GillnetSimulation is the truth and plan of a gillnet trial. Its zero value is a fleet of five meshes.
type GillnetSimulation struct {
	Curve       Bell      // Curve is that of the smallest mesh. A zero Mode means 40, and a zero SD an eighth of Mode.
	Meshes      []float64 // Meshes are the sizes. Nil means 100, 115, 130, 145 and 160.
	PowerByMesh bool      // PowerByMesh is as in [Gillnet].

	// Population has 2000 fish meet each net unless it says otherwise,
	// and their mean length is midway between the meshes' modes.
	Population Population

	Unit string // Unit is copied to the trial.
	Seed uint64
}

// Simulate draws a trial.
func (s GillnetSimulation) Simulate() (GillnetTrial, error) {
	t := GillnetTrial{Meshes: slices.Clone(s.Meshes), Unit: s.Unit}
	if t.Meshes == nil {
		t.Meshes = []float64{100, 115, 130, 145, 160}
	}
	if err := cmp.Or(check.Size("Meshes", len(t.Meshes), 2, maxMeshes), distinctIn(meshSize, "Meshes", t.Meshes)); err != nil {
		return GillnetTrial{}, err
	}
	curve, least := s.Curve, slices.Min(t.Meshes)
	curve.Mode = cmp.Or(curve.Mode, 40)
	if curve.SD = cmp.Or(curve.SD, curve.Mode/8); curve.Retention(curve.Mode) != 1 {
		return GillnetTrial{}, check.Errorf("Curve", "got %+v, want a positive Mode and SD, and a Shape among %q", curve, BellShapes())
	}
	lengths, numbers, err := s.Population.classes(2000, curve.Mode*(1+slices.Max(t.Meshes)/least)/2)
	if err != nil {
		return GillnetTrial{}, err
	}
	t.Lengths = lengths
	for i, mesh := range t.Meshes {
		rng, own, counts := random.Stream(s.Seed, i), curve.inMesh(mesh/least), make([]float64, len(lengths))
		for j, l := range lengths {
			counts[j] = drawCount(rng, numbers[j]*fishingPower(mesh/least, s.PowerByMesh)*own.Retention(l))
		}
		t.Counts = append(t.Counts, counts)
	}
	return t, nil
}
