package sizespectra

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// A Join turns a [Survey] into [Data]: it gives each species its length-weight relation, and
// weights the hauls so that a year's counts add up to its mean number per hour. As in the products
// of ICES and in Edwards et al. (2020), that is the mean over the hauls of each rectangle, then
// over the rectangles of each area, then over areas. An exchange file is one area.
type Join struct {
	// LengthWeights is required. Species that it lacks are left out, and counted in a warning.
	LengthWeights LengthWeights

	Quarter int      // Quarter keeps one quarter of the year. Zero means all.
	Areas   []string // Areas keeps those areas of a CPUE file, such as "1" to "7". None means all.

	// DropRepeats leaves out the rows that repeat an earlier one. Otherwise they are added, as in
	// Edwards et al. (2020). A warning counts them either way.
	DropRepeats bool

	// Width is the standard width of a class, in cm. Zero means 1. A CPUE file states no width, so
	// this one is used. Finer classes are pooled to it, as ICES does, because a length recorded in
	// millimetres was often measured to the centimetre. Wider classes stay as they are.
	Width float64

	// Widths overrides Width for some species. Nil means 0.5 cm for herring and sprat, as in the
	// North Sea (in a file of TSN codes, for herring only); an empty map means no exceptions.
	Widths map[string]float64
}

// halfCentimetre has herring and sprat by AphiaID, and herring by TSN.
var halfCentimetre = map[string]float64{"126417": 0.5, "126425": 0.5, "161722": 0.5, tsnPrefix + "161722": 0.5}

func (j Join) withDefaults() (Join, error) {
	if j.Width = cmp.Or(j.Width, 1); j.Widths == nil {
		j.Widths = halfCentimetre
	}
	if len(j.LengthWeights.Species) == 0 {
		return j, check.Errorf("LengthWeights", "the table is empty; read one with ReadLengthWeightCSV, or fill it in")
	}
	for _, name := range slices.Sorted(maps.Keys(j.Widths)) {
		if err := check.Positive.Check(fmt.Sprintf("Widths[%q]", name), j.Widths[name]); err != nil {
			return j, err
		}
	}
	return j, cmp.Or(check.Positive.Check("Width", j.Width), check.Size("Quarter", j.Quarter, 0, 4),
		checkRelations("LengthWeights.Species", j.LengthWeights.Species))
}

// Data returns the survey as length classes, sorted by year, haul, species and length.
func (j Join) Data(survey Survey) (Data, error) {
	j, err := j.withDefaults()
	if err != nil {
		return Data{}, err
	}
	if err := survey.validate(); err != nil {
		return Data{}, err
	}
	hauls := slices.DeleteFunc(slices.Clone(survey.Hauls), func(h Haul) bool {
		return j.Quarter != 0 && h.Quarter != j.Quarter || len(j.Areas) > 0 && !slices.Contains(j.Areas, h.Area)
	})
	if len(hauls) == 0 {
		return Data{}, check.Errorf("", "none of the survey's %d hauls or areas is in Quarter %d and Areas %q; an exchange file has no areas",
			len(survey.Hauls), j.Quarter, j.Areas)
	}
	p := pool{Join: j, unknown: map[string]float64{}, years: map[int]bool{}}
	for i, weight := range haulWeights(hauls) {
		p.add(hauls[i], weight)
	}
	classes := p.merge()
	if len(classes) == 0 && len(p.unknown) > 0 {
		return Data{}, check.Errorf("LengthWeights", "the table has none of the survey's species, which are %s; key it by these codes", p.unknownList())
	}
	if len(classes) == 0 {
		return Data{}, check.Errorf("", "the survey has no measured fish")
	}
	ws := slices.Concat(survey.Warnings, j.LengthWeights.Warnings, designWarnings(hauls, len(survey.Hauls)), p.warnings(), suspectLengths(classes))
	return Data{Lengths: classes, Rates: true, Warnings: ws}, nil
}

func (s Survey) validate() error {
	if len(s.Hauls) == 0 {
		return check.Errorf("Hauls", "the survey is empty")
	}
	for i, h := range s.Hauls {
		for k, c := range h.Catch {
			if err := cmp.Or(check.NonNegative.Check("Length", c.Length), check.NonNegative.Check("Width", c.Width), check.Count.Check("PerHour", c.PerHour)); err != nil {
				return fmt.Errorf("Hauls[%d].Catch[%d].%w", i, k, err)
			}
		}
	}
	return nil
}

// haulWeights returns weights that sum to 1 in each year. Quarters and surveys count as further
// areas, and a haul of unknown rectangle as a rectangle of its own.
func haulWeights(hauls []Haul) []float64 {
	type area struct {
		year, quarter int
		survey, name  string
	}
	type rectangle struct {
		area
		name string
		own  int
	}
	areas, rectangles, tows := map[int]float64{}, map[area]float64{}, map[rectangle]float64{}
	places := make([]rectangle, len(hauls))
	for i, h := range hauls {
		r := rectangle{area: area{h.Year, h.Quarter, h.Survey, h.Area}, name: h.Rectangle}
		if r.name == "" {
			r.own = i
		}
		if tows[r]++; tows[r] == 1 {
			if rectangles[r.area]++; rectangles[r.area] == 1 {
				areas[h.Year]++
			}
		}
		places[i] = r
	}
	weights := make([]float64, len(hauls))
	for i, r := range places {
		weights[i] = 1 / (areas[r.year] * rectangles[r.area] * tows[r])
	}
	return weights
}

// designWarnings tells of hauls that were not asked for, and of what is pooled that may not belong together.
func designWarnings(hauls []Haul, all int) (ws codend.Warnings) {
	seasons := map[string]bool{}
	noArea := 0
	for _, h := range hauls {
		seasons[fmt.Sprintf("%s quarter %d", cmp.Or(h.Survey, "survey"), h.Quarter)] = true
		if h.Area == "" {
			noArea++
		}
	}
	if all > len(hauls) {
		ws = append(ws, check.Warnf(codend.RowsSkipped, "selection", "%d of %d hauls or area means are in other quarters or areas, and left out", all-len(hauls), all))
	}
	if len(seasons) > 1 {
		ws = append(ws, check.Warnf(codend.SuspectData, "Quarter", "the data mix %s, which are averaged within each year; "+
			"sizes change with the season, so choose one quarter for a trend", shortList(slices.Sorted(maps.Keys(seasons)))))
	}
	if noArea > 0 && noArea < len(hauls) {
		ws = append(ws, check.Warnf(codend.SuspectData, "Area", "%d hauls or area means have no area (-9) and count as one more; list the areas wanted to leave them out", noArea))
	}
	return ws
}

// A pool gathers weighted catches, and counts what it changes or leaves out.
type pool struct {
	Join
	classes                        []LengthClass
	years                          map[int]bool       // whether each has any fish
	unknown                        map[string]float64 // the count of each species without coefficients
	total                          float64
	unknownRows, repeats, widening int
}

func (p *pool) add(h Haul, weight float64) {
	before := len(p.classes)
	for _, c := range h.Catch {
		if c.Repeat {
			p.repeats++
		}
		if c.PerHour == 0 || c.Repeat && p.DropRepeats {
			continue
		}
		count := weight * c.PerHour
		p.total += count
		w, ok := p.LengthWeights.Species[c.Species]
		if !ok {
			p.unknown[c.Species] += count
			p.unknownRows++
			continue
		}
		length, width := c.Length, c.Width
		if standard := cmp.Or(p.Widths[c.Species], p.Width); width < standard {
			length, width = tidy(math.Floor(length/standard+1e-9)*standard), standard
			if c.Width > 0 || length != c.Length {
				p.widening++
			}
		}
		p.classes = append(p.classes, LengthClass{h.Year, h.Name, c.Species, length, width, count, w.A, w.B})
	}
	p.years[h.Year] = p.years[h.Year] || len(p.classes) > before
}

// merge adds up the rows of one class: sexes, categories, and the areas of a file of means.
func (p *pool) merge() []LengthClass {
	order := func(a, b LengthClass) int {
		if a.Year != b.Year || a.Haul != b.Haul {
			return cmp.Or(cmp.Compare(a.Year, b.Year), cmp.Compare(a.Haul, b.Haul))
		}
		return cmp.Or(cmp.Compare(a.Species, b.Species), cmp.Compare(a.Length, b.Length), cmp.Compare(a.Width, b.Width))
	}
	slices.SortFunc(p.classes, order)
	out := p.classes[:0]
	for _, c := range p.classes {
		if n := len(out); n > 0 && order(out[n-1], c) == 0 {
			out[n-1].Count += c.Count
		} else {
			out = append(out, c)
		}
	}
	return out
}

// unknownList names the species without coefficients, the commonest first.
func (p *pool) unknownList() string {
	return shortList(slices.SortedFunc(maps.Keys(p.unknown), func(a, b string) int {
		return cmp.Or(cmp.Compare(p.unknown[b], p.unknown[a]), cmp.Compare(a, b))
	}))
}

func (p *pool) warnings() (ws codend.Warnings) {
	if len(p.unknown) > 0 {
		lost := 0.0
		for _, name := range slices.Sorted(maps.Keys(p.unknown)) {
			lost += p.unknown[name]
		}
		ws = append(ws, check.Warnf(codend.RowsSkipped, "species", "%d without length-weight coefficients, left out with their %d rows and %.3g%% of the number per hour; the commonest first: %s",
			len(p.unknown), p.unknownRows, 100*lost/p.total, p.unknownList()))
	}
	const repeated = "%d repeat an earlier row, exactly or under another name of the species; "
	switch {
	case p.repeats > 0 && p.DropRepeats:
		ws = append(ws, check.Warnf(codend.RowsSkipped, "rows", repeated+"they are left out", p.repeats))
	case p.repeats > 0:
		ws = append(ws, check.Warnf(codend.SuspectData, "rows", repeated+"their counts are added unless you set DropRepeats", p.repeats))
	}
	if p.widening > 0 {
		ws = append(ws, check.Warnf(codend.Converted, "length", "%d rows in finer classes are pooled to the standard width", p.widening))
	}
	empty := slices.DeleteFunc(slices.Sorted(maps.Keys(p.years)), func(year int) bool { return p.years[year] })
	if len(empty) > 0 {
		ws = append(ws, check.Warnf(codend.RowsSkipped, "years", "no measured fish with coefficients in %s", yearList(empty)))
	}
	return ws
}
