package selectivity

import (
	"cmp"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/csvin"
)

var trawlCompartments = []Compartment{Codend, Cover, Control, Cover1, Cover2}

// The columns of gear trials.
var (
	haulColumn        = csvin.Column{Name: "haul", Aliases: []string{"haul id", "haul no", "tow"}, Kind: csvin.Label}
	lengthColumn      = csvin.Column{Name: "length", Aliases: []string{"length class"}, Range: trialLength}
	compartmentColumn = csvin.Column{Name: "compartment", Kind: csvin.Label}
	countColumn       = csvin.Column{Name: "count", Range: check.Count}
	fractionColumn    = csvin.Column{Name: "fraction", Aliases: []string{"sampling fraction", "q"}, Range: trialFraction, Unit: "fraction", Optional: true}
)

// ReadTrialCSV reads a covered-codend, paired-gear or double-grid trial in either of two layouts.
//
// The long layout has a row for each haul, compartment and length:
//
//	haul,compartment,length,count,fraction
//	1,codend,31,12,0.5
//
// The wide layout has a row for each haul and length, and a column for each compartment:
//
//	haul,length,codend,cover,codend_fraction,cover_fraction
//	1,31,12,7,0.5,1
//
// Counts are the fish measured. Without a fraction column every fish was measured, and without a
// haul column there is one haul. Rows without fish may be left out. Lengths keep the file's unit.
func ReadTrialCSV(r io.Reader, opts ...codend.CSVOptions) (Trial, error) {
	doc, err := csvin.Open(r, opts)
	if err != nil {
		return Trial{}, err
	}
	all := append([]csvin.Column{haulColumn, lengthColumn, compartmentColumn, countColumn, fractionColumn}, wideColumns(trawlCompartments)...)
	if err := doc.CheckNames(all...); err != nil {
		return Trial{}, err
	}
	var t Trial
	if isWideTrial(doc) {
		if t, err = readWideTrial(doc, trawlCompartments, opts); err == nil {
			err = checkWideDesign(t, doc.Headings(haulColumn, lengthColumn))
		}
	} else if t, err = readLongTrial(doc); err == nil {
		_, err = t.Design()
	}
	if err != nil {
		return Trial{}, err
	}
	t.Warnings = append(t.Warnings, pooledGroups(doc, doc.Headings(all...), "species", "gear", "treatment", "mesh")...)
	return t, nil
}

// groupSuffix is what may follow the name of a grouping, as in gear_id or "mesh size (mm)".
var groupSuffix = regexp.MustCompile(`(size|type|id|code|name)?\W?(mm|cm)?\W?$`)

// pooledGroups warns of each named column that has several values, since its rows will share one curve.
func pooledGroups(doc *csvin.Document, headings []string, names ...string) (ws codend.Warnings) {
	for _, heading := range headings {
		if !slices.Contains(names, groupSuffix.ReplaceAllString(plainName(heading), "")) {
			continue
		}
		f, err := doc.Select(csvin.Column{Name: heading, Kind: csvin.Label})
		if err != nil {
			continue // the column is not needed, so its faults are not the file's
		}
		labels := f.Labels(heading)
		if i := slices.IndexFunc(labels, func(l string) bool { return l != labels[0] }); i >= 0 {
			ws = append(ws, check.Warnf(codend.SuspectData, heading,
				"this column is not read, so its groups, such as %q and %q, share one curve; split the file to fit each", labels[0], labels[i]))
		}
	}
	return ws
}

var numberedCover = regexp.MustCompile(`^n?cover([03-9]|\d\d+)$`)

// checkWideDesign refuses a wide file that lacks a compartment of its design, or has a further cover.
func checkWideDesign(t Trial, headings []string) error {
	if i := slices.IndexFunc(headings, func(h string) bool { return numberedCover.MatchString(plainName(h)) }); i >= 0 {
		return check.Errorf(headings[i], "unknown compartment; want some of %q", trawlCompartments)
	}
	if design, err := t.Design(); err != nil || len(t.Hauls[0].Catch) < len(design.compartments()) {
		return check.Errorf("", "want columns for codend and cover, codend and control, or cover1, cover2 and codend; "+
			"the columns found are %q. Rename them, or map them in CSVOptions.Columns", headings)
	}
	return nil
}

// isWideTrial reports whether compartments head columns of their own, and no column lists them.
func isWideTrial(doc *csvin.Document) bool {
	if doc.Present(compartmentColumn, lengthColumn)[compartmentColumn.Name] {
		return false
	}
	present := doc.Present(append(wideColumns(trawlCompartments), lengthColumn)...)
	return slices.ContainsFunc(trawlCompartments, func(c Compartment) bool { return present[string(c)] })
}

// A tally is one count of a file.
type tally struct {
	row                     int
	compartment             Compartment
	length, count, fraction float64
}

// tallies returns a compartment's counts from the named columns of a frame.
func tallies(f *csvin.Frame, c Compartment, count, fraction string) []tally {
	lengths, counts, fractions := f.Numbers(lengthColumn.Name), f.Numbers(count), f.Numbers(fraction)
	out := make([]tally, f.Len())
	for i := range out {
		out[i] = tally{i, c, lengths[i], counts[i], 1}
		if fractions != nil {
			out[i].fraction = fractions[i]
		}
	}
	return out
}

// selectWithHaul reads the columns, and the haul's if the file has one.
func selectWithHaul(doc *csvin.Document, columns []csvin.Column) (*csvin.Frame, error) {
	haul := haulColumn
	haul.Optional = true
	return doc.Select(append([]csvin.Column{haul}, columns...)...)
}

func readLongTrial(doc *csvin.Document) (Trial, error) {
	columns := []csvin.Column{compartmentColumn, lengthColumn, countColumn, fractionColumn}
	f, err := selectWithHaul(doc, columns)
	if err != nil {
		return Trial{}, err
	}
	rows := tallies(f, "", countColumn.Name, fractionColumn.Name)
	known := map[string]Compartment{}
	for i, label := range f.Labels(compartmentColumn.Name) {
		if _, ok := known[label]; !ok {
			known[label] = Compartment(plainName(label))
		}
		if rows[i].compartment = known[label]; !slices.Contains(trawlCompartments, known[label]) {
			return Trial{}, f.Errorf(i, compartmentColumn.Name, "unknown compartment %q; want one of %q", label, trawlCompartments)
		}
	}
	for i, w := range f.Warnings {
		if w.Kind == codend.SuspectData && w.Subject == compartmentColumn.Name {
			f.Warnings[i].Message = "some names differ only in case or spacing, and are read as one compartment"
		}
	}
	if !f.Has(fractionColumn.Name) {
		f.Warnings = append(f.Warnings, unreadSampling(doc.Headings(columns...), 0)...)
	}
	return assembleTrial(doc, f, rows, columns)
}

// wideColumns returns two for each compartment: its counts, then its fractions.
func wideColumns(compartments []Compartment) []csvin.Column {
	var columns []csvin.Column
	for _, compartment := range compartments {
		c := string(compartment)
		columns = append(columns,
			csvin.Column{Name: c, Aliases: []string{"n_" + c, c + "_n", c + "_count", "count_" + c}, Range: check.Count, Optional: true},
			csvin.Column{Name: c + "_fraction", Aliases: []string{"fraction_" + c, "q_" + c, c + "_q"}, Range: trialFraction, Unit: "fraction", Optional: true})
	}
	return columns
}

// readWideTrial reads a file that has a column for some of the given compartments.
func readWideTrial(doc *csvin.Document, compartments []Compartment, opts []codend.CSVOptions) (Trial, error) {
	columns := append(wideColumns(compartments), lengthColumn)
	headings := doc.Headings(columns...)
	for i := range compartments {
		if c := &columns[2*i]; len(opts) == 0 || opts[0].Columns[c.Name] == "" {
			c.Name = countHeading(*c, headings)
		}
	}
	f, err := selectWithHaul(doc, columns)
	if err != nil {
		return Trial{}, err
	}
	var rows []tally
	sampled, whole := 0, 0
	for i, c := range compartments {
		count, fraction := columns[2*i].Name, columns[2*i+1].Name
		switch {
		case f.Unit(count) == "fraction" || f.Has(fraction) && !f.Has(count):
			return Trial{}, check.Errorf(string(c), "the file has fractions for this compartment but no counts; the columns found are %q", headings)
		case !f.Has(count):
			continue
		case f.Has(fraction):
			sampled++
		default:
			whole++
		}
		rows = append(rows, tallies(f, c, count, fraction)...)
	}
	if whole > 0 {
		f.Warnings = append(f.Warnings, unreadSampling(headings, sampled)...)
	}
	return assembleTrial(doc, f, rows, columns)
}

// countHeading returns the name under which to look for a compartment's counts. Beside n_codend
// it must be that alias, or codend_fraction would be read as "codend" in the unit "fraction".
func countHeading(c csvin.Column, headings []string) string {
	for _, name := range append([]string{c.Name}, c.Aliases...) {
		if slices.ContainsFunc(headings, func(h string) bool { return plainName(h) == plainName(name) }) {
			return name
		}
	}
	return c.Name
}

// plainName drops case, spacing and punctuation, so that "Cod-end" is "codend".
func plainName(s string) string {
	return check.Fold(strings.ReplaceAll(strings.ReplaceAll(s, "-", ""), ".", ""))
}

var samplingWord = regexp.MustCompile(`(?i)frac|sampl|rais|factor|effort|^q[\W_]|^q.?$|^qc|[\W_]q$|(^|[\W_])(sf\d?|ratio|prop|proportion|share)($|[\W_])`)

// unreadSampling warns if more headings look like sampling fractions than were read as such.
func unreadSampling(headings []string, read int) codend.Warnings {
	like := slices.DeleteFunc(slices.Clone(headings), func(h string) bool { return !samplingWord.MatchString(h) })
	if len(like) <= read {
		return nil
	}
	return codend.Warnings{check.Warnf(codend.SuspectData, "",
		"the columns %q look like sampling fractions or effort, but only %d of them were read; counts without a fraction are taken as the whole catch", like, read)}
}

// assembleTrial gathers the counts into hauls, in the order in which the file first names them.
func assembleTrial(doc *csvin.Document, f *csvin.Frame, rows []tally, columns []csvin.Column) (Trial, error) {
	labels := f.Labels(haulColumn.Name)
	byHaul := map[string][]tally{}
	var names []string
	var caught []float64
	for _, r := range rows {
		name := labels[r.row]
		if byHaul[name] == nil {
			names = append(names, name)
		}
		byHaul[name] = append(byHaul[name], r)
		if r.count > 0 {
			caught = append(caught, r.length)
		}
	}
	if err := check.Size("hauls", len(names), 0, maxTrialHauls); err != nil {
		return Trial{}, err
	}
	t := Trial{Unit: f.Unit(lengthColumn.Name)}
	b := haulBuilder{merged: map[int]bool{}}
	for _, name := range names {
		t.Hauls = append(t.Hauls, b.build(cmp.Or(name, "1"), byHaul[name]))
	}
	if len(b.merged) > len(f.Repeats()) && !f.Has(haulColumn.Name) {
		// Lengths recur, so there are several hauls: this reports the missing column.
		_, err := doc.Select(append(columns, haulColumn)...)
		return Trial{}, err
	}
	warnMerged(f, b.merged, "haul, compartment and length")
	t.Warnings = append(f.Warnings, check.FarLength(lengthColumn.Name, caught)...)
	if b.borrowed > 0 {
		t.Warnings = append(t.Warnings, check.Warnf(codend.SuspectData, fractionColumn.Name,
			"fractions vary with length, and %d empty classes have no row; each takes the fraction of the nearest length listed, "+
				"which matters only to an unraised fit; list them with a count of 0 to set it yourself", b.borrowed))
	}
	return t, nil
}

// warnMerged tells of rows whose counts were added to an earlier row with the same key.
func warnMerged(f *csvin.Frame, merged map[int]bool, key string) {
	f.WarnRepeats("their counts are added")
	for _, row := range f.Repeats() {
		delete(merged, row)
	}
	if len(merged) > 0 {
		f.Warnings = append(f.Warnings, check.Warnf(codend.SuspectData, "",
			"rows with the same %s as an earlier one: %d (first on line %d); their counts are added, so split the file if it holds several gears or species",
			key, len(merged), f.Line(slices.Min(slices.Collect(maps.Keys(merged))))))
	}
}

// A haulBuilder turns tallies into hauls, and notes what it had to settle.
type haulBuilder struct {
	merged   map[int]bool // rows added to an earlier one
	borrowed int          // classes that took a neighbour's fraction
}

func (b *haulBuilder) build(name string, rows []tally) Haul {
	slices.SortStableFunc(rows, func(x, y tally) int { return cmp.Compare(x.length, y.length) })
	h := Haul{Name: name, Catch: map[Compartment]Catch{}}
	listed := map[Compartment][]tally{}
	for _, r := range rows {
		h.Lengths = append(h.Lengths, r.length)
		own := listed[r.compartment]
		if n := len(own); n > 0 && own[n-1].length == r.length {
			own[n-1].add(r)
			b.merged[r.row] = true
			continue
		}
		listed[r.compartment] = append(own, r)
	}
	h.Lengths = slices.Compact(h.Lengths)
	for c, own := range listed {
		h.Catch[c] = b.spread(own, h.Lengths)
	}
	return h
}

// add merges two samples of one class so that both the measured and the raised totals hold.
func (t *tally) add(other tally) {
	switch {
	case t.count == 0 && other.count == 0:
		t.fraction = max(t.fraction, other.fraction)
	case t.count == 0:
		t.fraction = other.fraction
	case other.count > 0 && t.fraction != other.fraction:
		t.fraction = (t.count + other.count) / (t.count/t.fraction + other.count/other.fraction)
	}
	t.count += other.count
}

// spread lays one compartment's rows, in order of length, over all the lengths of their haul.
func (b *haulBuilder) spread(rows []tally, lengths []float64) Catch {
	c := Catch{Counts: make([]float64, len(lengths)), Fractions: make([]float64, len(lengths))}
	nearest := 0
	for i, l := range lengths {
		for nearest+1 < len(rows) && rows[nearest+1].length-l < l-rows[nearest].length {
			nearest++
		}
		if c.Fractions[i] = rows[nearest].fraction; rows[nearest].length == l {
			c.Counts[i] = rows[nearest].count
		}
	}
	if slices.Min(c.Fractions) == slices.Max(c.Fractions) {
		c.Fractions = []float64{c.Fractions[0]}
	} else {
		b.borrowed += len(lengths) - len(rows)
	}
	return c
}
