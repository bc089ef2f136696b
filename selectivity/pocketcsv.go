package selectivity

import (
	"cmp"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/csvin"
)

var (
	sectionColumn = csvin.Column{Name: "section", Kind: csvin.Label}
	panelColumn   = csvin.Column{Name: "panel", Kind: csvin.Label, AllowMissing: true}
	lightColumn   = csvin.Column{Name: "light", Range: check.NonNegative, Optional: true, AllowMissing: true}
)

// ReadPocketNetCSV reads a pocket-net trial in either of two layouts. Lengths are in cm, or in
// the unit that their heading states. Counts are the fish measured. Light is optional, and so is
// haul if there is only one. [PocketNetHaul] says what a net's fraction is.
//
// The long layout has a row for each haul, compartment and length. Rows without fish may be left
// out, but a net that caught nothing needs one row with a count of 0, or it counts as not fished:
//
//	haul,section,panel,length,count,fraction,light
//	1,aft,top,12,4,0.033,0.002
//	1,codend,,12,9,0.25,0.002
//
// The wide layout has a row for each haul and length, and two columns for each compartment.
// A net whose counts are blank throughout a haul was not fished:
//
//	haul,length,codend,codend_fraction,aft_top,aft_top_fraction,light
//	1,12,9,0.25,4,0.033,0.002
//
// Hauls keep the file's order, unless they are numbered 1 to n. Sections are sorted by name, except
// that forward or front comes first, and aft, back or rear last.
func ReadPocketNetCSV(r io.Reader, opts ...codend.CSVOptions) (PocketNetTrial, error) {
	doc, err := csvin.Open(r, opts)
	if err != nil {
		return PocketNetTrial{}, err
	}
	length := lengthColumn
	length.Unit = "cm"
	file := pocketFile{doc: doc, columns: []csvin.Column{length, lightColumn}, sections: map[string]bool{}}
	if len(opts) > 0 {
		file.opts = opts[0]
	}
	kept := wideColumns([]Compartment{Codend})[0]
	read := file.readLong
	if present := doc.Present(length, sectionColumn, panelColumn, countColumn, kept); !present[sectionColumn.Name] && present[kept.Name] {
		read = file.readWide
	}
	if err := read(); err != nil {
		return PocketNetTrial{}, err
	}
	t, err := file.assemble()
	if err == nil {
		_, err = preparePocketNets(t)
	}
	if err != nil {
		return PocketNetTrial{}, err
	}
	return t, nil
}

// A pocketFile is a file on its way to a trial.
type pocketFile struct {
	doc      *csvin.Document
	opts     codend.CSVOptions
	columns  []csvin.Column
	frame    *csvin.Frame
	rows     []tally
	sections map[string]bool
}

func (p *pocketFile) selectColumns(more ...csvin.Column) (err error) {
	p.columns = append(p.columns, more...)
	if err := p.doc.CheckNames(append([]csvin.Column{haulColumn}, p.columns...)...); err != nil {
		return err
	}
	p.frame, err = selectWithHaul(p.doc, p.columns)
	return err
}

func (p *pocketFile) readLong() error {
	fraction := fractionColumn
	fraction.Optional = false
	if err := p.selectColumns(sectionColumn, panelColumn, countColumn, fraction); err != nil {
		return err
	}
	f := p.frame
	p.rows = tallies(f, Codend, countColumn.Name, fraction.Name)
	panels := f.Labels(panelColumn.Name)
	for i, label := range f.Labels(sectionColumn.Name) {
		section, panel := plainName(label), plainName(panels[i])
		switch {
		case section == string(Codend) && (panel == "" || panel == section):
		case section == string(Codend):
			return f.Errorf(i, panelColumn.Name, "got %q for the codend, want an empty cell; if this is a pocket net, give its section another name", panels[i])
		case section == "":
			return f.Errorf(i, sectionColumn.Name, "got %q, want the name of a section, or codend", label)
		case !slices.Contains(pocketPanels[:], panel):
			return f.Errorf(i, panelColumn.Name, "unknown compartment: section %q has the panel %q; want one of %q, or the section codend", label, panels[i], pocketPanels)
		default:
			p.rows[i].compartment, p.sections[section] = pocketCompartment(section, panel), true
		}
	}
	for i, w := range f.Warnings {
		if w.Kind == codend.SuspectData && (w.Subject == sectionColumn.Name || w.Subject == panelColumn.Name) {
			f.Warnings[i].Message = "some names differ only in case or spacing, and are read as one"
		}
	}
	return nil
}

// netHeading matches the heading of a net's counts or fractions in the wide layout.
var netHeading = regexp.MustCompile(`(?i)^\s*(?:(?:n|count|q|fraction)[ _.])?(.+?)[ _.-]+(?:top|bottom|side)(?:[ _.]+(?:n|count|q|fraction))?\s*(?:\(.*\)\s*)?$`)

// sectionsInHeadings returns the sections that the headings or the caller's names speak of.
func (p *pocketFile) sectionsInHeadings(headings []string) []string {
	names, mapped := slices.Collect(maps.Keys(p.opts.Columns)), slices.Collect(maps.Values(p.opts.Columns))
	for _, h := range headings {
		if !slices.Contains(mapped, h) {
			names = append(names, h)
		}
	}
	var sections []string
	for _, name := range names {
		if m := netHeading.FindStringSubmatch(name); m != nil && plainName(m[1]) != "" {
			sections = append(sections, plainName(m[1]))
		}
	}
	slices.Sort(sections)
	return slices.Compact(sections)
}

func (p *pocketFile) readWide() error {
	headings := p.doc.Headings(append(wideColumns([]Compartment{Codend}), p.columns...)...)
	sections := p.sectionsInHeadings(headings)
	if len(sections) == 0 {
		return check.Errorf("", "no column is named for a pocket net, as aft_top is; the columns found are %q", headings)
	}
	if err := checkPocketSize(sections, 1); err != nil {
		return err
	}
	compartments := append(PocketNetTrial{Sections: sections}.nets(), Codend)
	var columns []csvin.Column
	for _, c := range compartments {
		pair := wideColumns([]Compartment{Compartment(strings.Replace(string(c), ".", "_", 1))})
		if p.opts.Columns[pair[0].Name] == "" {
			pair[0].Name = countHeading(pair[0], headings)
		}
		pair[0].AllowMissing, pair[1].AllowMissing = c != Codend, c != Codend
		columns = append(columns, pair...)
	}
	if err := p.selectColumns(columns...); err != nil {
		return err
	}
	f, sampled := p.frame, 0
	for i, c := range compartments {
		count, fraction := columns[2*i].Name, columns[2*i+1].Name
		switch {
		case f.Unit(count) == "fraction" || f.Has(fraction) && !f.Has(count):
			return check.Errorf(count, "the file has fractions for this compartment but no counts; the columns found are %q", headings)
		case !f.Has(count):
			continue
		case f.Has(fraction):
			sampled++
		case c != Codend:
			return check.Errorf(fraction, "no such column; a pocket net needs the share of its panel that it samples")
		}
		if err := p.addWide(c, count, fraction); err != nil {
			return err
		}
	}
	f.Warnings = append(f.Warnings, unreadSampling(headings, sampled)...)
	return nil
}

// addWide takes one compartment's counts, from the hauls in which it was fished.
func (p *pocketFile) addWide(c Compartment, count, fraction string) error {
	rows, hauls := tallies(p.frame, c, count, fraction), p.frame.Labels(haulColumn.Name)
	fished := map[string]bool{}
	for i, r := range rows {
		fished[hauls[i]] = fished[hauls[i]] || !math.IsNaN(r.count)
	}
	for i, r := range rows {
		switch {
		case !fished[hauls[i]]:
		case math.IsNaN(r.count):
			return p.frame.Errorf(i, count, "the count is missing, but the net has others in this haul; write 0 if it had no fish of this length")
		case math.IsNaN(r.fraction):
			return p.frame.Errorf(i, fraction, "the fraction is missing, but the net has a count; fill it in, or blank the counts of a net that was not fished")
		default:
			p.rows = append(p.rows, r)
		}
	}
	if section, _, isNet := strings.Cut(string(c), "."); isNet {
		p.sections[section] = true
	}
	return nil
}

func (p *pocketFile) assemble() (PocketNetTrial, error) {
	lights, err := p.lights()
	if err = cmp.Or(err, p.checkNetFractions()); err != nil {
		return PocketNetTrial{}, err
	}
	if len(p.sections) == 0 {
		return PocketNetTrial{}, check.Errorf("", "every fish is in one compartment, the codend; want pocket nets too")
	}
	sections := slices.SortedFunc(maps.Keys(p.sections), frontToBack)
	if err := checkPocketSize(sections, len(lights)); err != nil {
		return PocketNetTrial{}, err
	}
	slices.SortStableFunc(p.rows, func(a, b tally) int { return cmp.Compare(a.row, b.row) })
	trial, err := assembleTrial(p.doc, p.frame, p.rows, p.columns)
	if err != nil {
		return PocketNetTrial{}, err
	}
	t := PocketNetTrial{Sections: sections, Warnings: trial.Warnings}
	for i, w := range t.Warnings {
		if w.Kind == codend.SuspectData && w.Subject == fractionColumn.Name {
			t.Warnings[i].Message = "the codend's fraction varies with length, and some classes have no codend row; " +
				"each takes the fraction of the nearest length listed; list them with a count of 0 to set it yourself"
		}
	}
	for _, h := range inNumberOrder(trial.Hauls) {
		t.Hauls = append(t.Hauls, PocketNetHaul{h, lights[h.Name]})
	}
	return t, nil
}

// lights returns each haul's light, which may be given on any of its rows.
func (p *pocketFile) lights() (map[string]float64, error) {
	lights, values := map[string]float64{}, p.frame.Numbers(lightColumn.Name)
	for i, label := range p.frame.Labels(haulColumn.Name) {
		haul := cmp.Or(label, "1")
		light := lights[haul]
		if values != nil && !math.IsNaN(values[i]) {
			if light != 0 && light != values[i] {
				return nil, p.frame.Errorf(i, lightColumn.Name, "got %g, but haul %q has %g on an earlier line; want one value to a haul", values[i], haul, light)
			}
			light = values[i]
		}
		lights[haul] = light
	}
	return lights, nil
}

func (p *pocketFile) checkNetFractions() error {
	type net struct {
		haul string
		name Compartment
	}
	first, hauls := map[net]tally{}, p.frame.Labels(haulColumn.Name)
	for _, r := range p.rows {
		key := net{hauls[r.row], r.compartment}
		if earlier, ok := first[key]; !ok {
			first[key] = r
		} else if r.compartment != Codend && r.fraction != earlier.fraction {
			return p.frame.Errorf(r.row, "", "the net %s has the fraction %g, but %g on line %d; want one fraction to a net in each haul",
				r.compartment, r.fraction, earlier.fraction, p.frame.Line(earlier.row))
		}
	}
	return nil
}

// frontToBack orders the names of sections, with middle2 before middle10.
func frontToBack(a, b string) int {
	place := func(s string) int {
		return map[string]int{"forward": -1, "front": -1, "aft": 1, "back": 1, "rear": 1}[s]
	}
	stem := func(s string) string { return strings.TrimRight(s, "0123456789") }
	return cmp.Or(cmp.Compare(place(stem(a)), place(stem(b))), cmp.Compare(stem(a), stem(b)), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

// inNumberOrder sorts hauls that are named 1 to n, so that results numbered by place bear their own numbers.
func inNumberOrder(hauls []Haul) []Haul {
	sorted := make([]Haul, len(hauls))
	for _, h := range hauls {
		k, err := strconv.Atoi(h.Name)
		if err != nil || k < 1 || k > len(hauls) || sorted[k-1].Name != "" {
			return hauls
		}
		sorted[k-1] = h
	}
	return sorted
}
