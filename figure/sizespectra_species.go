package figure

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/sizespectra"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	speciesPerPanel = 45
	mostSpecies     = 20 * speciesPerPanel
)

// A speciesColumn is the distinct occupied bins of one species, lightest first.
type speciesColumn struct {
	name string
	bins [][2]float64
	top  float64
}

// SpeciesMassBins draws the occupied mass bins of each species as a column of alternating colours,
// as in Fig. 6 of Edwards et al. (2020). Species are ordered by their heaviest bin, with at most
// 45 to a panel and 900 in all.
func SpeciesMassBins(data sizespectra.Data) (*Panels, error) {
	bins, err := data.MassBins()
	if err != nil {
		return nil, err
	}
	columns := speciesColumns(bins)
	if len(columns) == 0 {
		return nil, check.Errorf("data", "there is nothing to draw: no bin has both a width and a count")
	}
	if err := check.Size("species", len(columns), 1, mostSpecies); err != nil {
		return nil, err
	}
	panels := (len(columns) + speciesPerPanel - 1) / speciesPerPanel
	ps := &Panels{Width: max(plotWidth, vg.Length(2+0.4*float64(len(columns)/panels))*vg.Centimeter)}
	for i := range panels {
		p := speciesPanel(columns[i*len(columns)/panels : (i+1)*len(columns)/panels])
		if i == panels-1 {
			p.X.Label.Text = "Species"
		}
		ps.Plots = append(ps.Plots, []*plot.Plot{p})
	}
	ps.Height = max(plotHeight, vg.Length(8*panels)*vg.Centimeter)
	return ps, nil
}

func speciesColumns(bins []sizespectra.Bin) []speciesColumn {
	bySpecies := map[string]speciesColumn{}
	for _, b := range bins {
		if b.Count > 0 && b.Max > b.Min {
			c := bySpecies[b.Species]
			bySpecies[b.Species] = speciesColumn{b.Species, append(c.bins, [2]float64{b.Min, b.Max}), max(c.top, b.Max)}
		}
	}
	columns := slices.SortedFunc(maps.Values(bySpecies), func(a, b speciesColumn) int {
		return cmp.Or(cmp.Compare(a.top, b.top), cmp.Compare(a.name, b.name))
	})
	for i, c := range columns {
		slices.SortFunc(c.bins, func(a, b [2]float64) int { return slices.Compare(a[:], b[:]) })
		columns[i].bins = slices.Compact(c.bins)
	}
	return columns
}

func speciesPanel(columns []speciesColumn) *plot.Plot {
	p := newPlot("", "", bodyMassLabel)
	shades := [2]massBoxes{{fill: blue}, {fill: sky}}
	var names plot.ConstantTicks
	for i, c := range columns {
		x := float64(i)
		for k, b := range c.bins {
			shades[k%2].boxes = append(shades[k%2].boxes, massBox{x - 0.3, x + 0.3, b[0], b[1]})
		}
		name := []rune(cmp.Or(c.name, "unnamed"))
		if len(name) > 24 {
			name = append(name[:23], '…')
		}
		names = append(names, plot.Tick{Value: x, Label: string(name) + " "})
	}
	p.Add(shades[0], shades[1])
	p.X.Min, p.X.Max, p.Y.Min = -0.7, float64(len(columns))-0.3, 0
	p.X.Tick.Marker = names
	label := &p.X.Tick.Label
	label.Rotation, label.XAlign, label.YAlign, label.Font.Size = math.Pi/2, draw.XRight, draw.YCenter, 8
	headroom(p, 0.02)
	return p
}
