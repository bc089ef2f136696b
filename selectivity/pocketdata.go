package selectivity

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/pocketnet"
	"gonum.org/v1/gonum/floats"
)

// A PocketNetTrial is a set of hauls by a trawl with small nets sewn on its outside, which catch
// some of the fish that escape. Lengths are in cm. [ReadPocketNetCSV] and [PocketNetSimulation] make one.
type PocketNetTrial struct {
	// Sections names the parts of the trawl, front to back. Together they must cover all of it that fish can escape from.
	Sections []string
	Hauls    []PocketNetHaul
	Warnings codend.Warnings
}

// A PocketNetHaul is a [Haul] whose compartments are the [Codend] and the pocket nets that were fished.
// A net is named for its section and panel: "aft.top", "aft.bottom" or "aft.side".
//
// A net has one fraction: the share of its panel's meshes that it covers, times the share of its
// catch that was measured. For a side net that is the share of one side; the model allows for the other.
type PocketNetHaul struct {
	Haul
	Light float64 // Light is the light at the trawl, in any one unit. Zero means that it is not known.
}

// pocketPanels are the panels of a section, and pocketReach the share of each that one net can sample.
var (
	pocketPanels = [pocketnet.Panels]string{"top", "bottom", "side"}
	pocketReach  = [pocketnet.Panels]float64{1, 1, 0.5}
)

// Limits on a pocket-net trial, far above real use.
const (
	maxPocketSections = 50
	maxPocketHauls    = 500
	maxPocketNets     = 10_000    // hauls × sections × panels
	maxPocketCells    = 2_000_000 // lengths × compartments, summed over hauls
)

func pocketCompartment(section, panel string) Compartment { return Compartment(section + "." + panel) }

// nets returns the compartments of all nets, section by section.
func (t PocketNetTrial) nets() []Compartment {
	var nets []Compartment
	for _, section := range t.Sections {
		for _, panel := range pocketPanels {
			nets = append(nets, pocketCompartment(section, panel))
		}
	}
	return nets
}

func checkPocketSize(sections []string, hauls int) error {
	err := cmp.Or(check.Size("Hauls", hauls, 1, maxPocketHauls), check.Size("Sections", len(sections), 1, maxPocketSections),
		check.Size("hauls × nets", hauls*len(sections)*pocketnet.Panels, 1, maxPocketNets))
	if err != nil {
		return err
	}
	for i, s := range sections {
		if s == "" || s == string(Codend) || strings.Contains(s, ".") || slices.Index(sections, s) < i {
			return check.Errorf(fmt.Sprintf("Sections[%d]", i), "got %q, want a name of its own, without a full stop, other than codend", s)
		}
	}
	return nil
}

func (t PocketNetTrial) validate() error {
	if err := checkPocketSize(t.Sections, len(t.Hauls)); err != nil {
		return err
	}
	nets, cells := t.nets(), 0
	known := slices.Concat(nets, []Compartment{Codend})
	for i, h := range t.Hauls {
		field := fmt.Sprintf("Hauls[%d]", i)
		cells += len(h.Lengths) * len(known)
		err := cmp.Or(check.Size("lengths × compartments", cells, 0, maxPocketCells), h.validate(field, known), check.NonNegative.Check(field+".Light", h.Light))
		if err != nil {
			return err
		}
		_, hasCodend := h.Catch[Codend]
		for _, net := range nets {
			c, fished := h.Catch[net]
			field := fmt.Sprintf("%s.Catch[%q]", field, net)
			switch {
			case !fished || len(h.Lengths) == 0:
			case len(c.Fractions) == 0 || slices.Min(c.Fractions) != slices.Max(c.Fractions):
				return check.Errorf(field+".Fractions", "want one fraction for all lengths: the share of its panel that the net samples")
			case !hasCodend && floats.Sum(c.Counts) > 0:
				return check.Errorf(field, "haul %q has fish in its nets but no codend; if the codend was empty, list it with a count of 0", h.Name)
			}
		}
	}
	return nil
}

// pocketData is a checked trial, without the hauls that tell nothing.
type pocketData struct {
	sections []string
	nets     []Compartment
	hauls    []pocketHaul
	lengths  []float64 // those at which fish were caught, in order
	warnings codend.Warnings

	meanLogLight float64
}

// A pocketHaul is a haul with its classes in order, and without the empty ones.
type pocketHaul struct {
	pocketnet.Haul
	number int // its place in the trial, from 1
	name   string
	light  float64
	counts [][]float64 // by net and class; nil for a net that was not fished
}

func preparePocketNets(t PocketNetTrial) (*pocketData, error) {
	if err := t.validate(); err != nil {
		return nil, err
	}
	d := &pocketData{sections: slices.Clone(t.Sections), nets: t.nets(), warnings: slices.Clone(t.Warnings)}
	var skipped []string
	var escaped, kept float64
	for i, h := range t.Hauls {
		ph := newPocketHaul(h, i+1, d.nets)
		if len(ph.Lengths) == 0 || floats.Sum(ph.Coverage) == 0 {
			skipped = append(skipped, ph.name)
			continue
		}
		d.hauls, d.lengths = append(d.hauls, ph), append(d.lengths, ph.Lengths...)
		escaped, kept = escaped+floats.Sum(ph.Nets), kept+floats.Sum(ph.Codend)
	}
	slices.Sort(d.lengths)
	d.lengths = slices.Compact(d.lengths)
	switch {
	case escaped+kept == 0:
		return nil, check.Errorf("Hauls", "no haul has both fish and a pocket net")
	case escaped == 0:
		return nil, check.Errorf("Hauls", "every fish is in one compartment, the codend; want some in the pocket nets too")
	case kept == 0:
		return nil, check.Errorf("Hauls", "every fish is in the pocket nets; want some in the codend too")
	case len(d.lengths) == 1:
		return nil, check.Errorf("Hauls", "every fish has the length %g; want at least two lengths", d.lengths[0])
	case skipped != nil:
		d.warnings = append(d.warnings, check.Warnf(codend.RowsSkipped, "", "the hauls %q have no fish or no pocket net, so they tell nothing and are left out", skipped))
	}
	if !d.warnings.Has(codend.SuspectData) {
		d.warnings = append(d.warnings, check.FarLength("length", d.lengths)...)
	}
	// An order that depends only on the catches makes the draws the same for any order or naming of the hauls.
	slices.SortStableFunc(d.hauls, func(a, b pocketHaul) int {
		return cmp.Or(slices.Compare(a.Nets, b.Nets), slices.Compare(a.Lengths, b.Lengths), slices.Compare(a.Fish, b.Fish), slices.Compare(a.Codend, b.Codend),
			slices.Compare(a.Coverage, b.Coverage), slices.Compare(a.LogSampled, b.LogSampled), cmp.Compare(a.light, b.light))
	})
	return d, nil
}

func newPocketHaul(h PocketNetHaul, number int, nets []Compartment) pocketHaul {
	ph := pocketHaul{number: number, name: cmp.Or(h.Name, fmt.Sprint(number)), light: h.Light, counts: make([][]float64, len(nets))}
	ph.Nets, ph.Coverage = make([]float64, len(nets)), make([]float64, len(nets))
	codend, ok := h.Catch[Codend]
	if !ok {
		return ph
	}
	var caught []int
	for i := range h.Lengths {
		if codend.Counts[i] > 0 || slices.ContainsFunc(nets, func(net Compartment) bool { c, ok := h.Catch[net]; return ok && c.Counts[i] > 0 }) {
			caught = append(caught, i)
		}
	}
	slices.SortFunc(caught, func(i, j int) int { return cmp.Compare(h.Lengths[i], h.Lengths[j]) })
	for _, i := range caught {
		ph.Lengths, ph.Codend = append(ph.Lengths, h.Lengths[i]), append(ph.Codend, codend.Counts[i])
		ph.LogSampled = append(ph.LogSampled, math.Log(codend.fraction(i)))
	}
	ph.Fish = slices.Clone(ph.Codend)
	for m, net := range nets {
		if c, fished := h.Catch[net]; fished && caught != nil {
			for _, i := range caught {
				ph.counts[m] = append(ph.counts[m], c.Counts[i])
			}
			floats.Add(ph.Fish, ph.counts[m])
			ph.Nets[m], ph.Coverage[m] = floats.Sum(ph.counts[m]), c.fraction(0)*pocketReach[m%pocketnet.Panels]
		}
	}
	return ph
}

// centreLight gives each haul its log light less the mean.
func (d *pocketData) centreLight() error {
	varies := false
	for _, h := range d.hauls {
		if h.light == 0 {
			return check.Errorf(fmt.Sprintf("Hauls[%d].Light", h.number-1), "haul %q has no light; the model takes its logarithm, so want a positive value", h.name)
		}
		d.meanLogLight += math.Log(h.light) / float64(len(d.hauls))
		varies = varies || h.light != d.hauls[0].light
	}
	if !varies {
		return check.Errorf("Light", "every haul has the light %g, so its effect cannot be estimated", d.hauls[0].light)
	}
	for i, h := range d.hauls {
		d.hauls[i].LogLight = math.Log(h.light) - d.meanLogLight
	}
	return nil
}

// model returns what the posterior needs. For the paper's likelihood, every haul gets
// every class from the shortest fish of the trial to the longest.
func (d *pocketData) model(light, paper bool, priors pocketnet.Priors) (pocketnet.Model, error) {
	m := pocketnet.Model{Sections: len(d.sections), Light: light, Paper: paper, Priors: priors}
	if light {
		if err := d.centreLight(); err != nil {
			return m, err
		}
	}
	grid, _, reason := check.FindGrid(d.lengths)
	if paper && reason != "" {
		return m, check.Errorf("Lengths", "the paper's likelihood needs even classes, but %s", reason)
	}
	for _, h := range d.hauls {
		if paper {
			h.Haul = h.onGrid(grid)
		}
		m.Hauls = append(m.Hauls, h.Haul)
	}
	return m, nil
}

// onGrid adds the empty classes, each with the codend's fraction at the last fish before it, or else the first.
func (h pocketHaul) onGrid(grid check.Grid) pocketnet.Haul {
	out := h.Haul
	out.Lengths, out.Fish, out.Codend, out.LogSampled = grid.Lengths(), make([]float64, grid.N), make([]float64, grid.N), make([]float64, grid.N)
	next := 0
	for k := range grid.N {
		for ; next < len(h.Lengths) && grid.Index(h.Lengths[next]) == k; next++ {
			out.Fish[k] += h.Fish[next]
			out.Codend[k] += h.Codend[next]
		}
		out.LogSampled[k] = h.LogSampled[max(next-1, 0)]
	}
	return out
}
