package csvin

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/codend-go/codend/internal/check"
)

// headerSearchLines is how far down a header may stand.
const headerSearchLines = 200

// A header is the line of column names, and the rows under it.
type header struct {
	names []string
	line  int
	body  scanner
}

// key is a column name without its case, spacing and punctuation.
func key(name string) string { return check.Fold(punctuation.Replace(name)) }

var punctuation = strings.NewReplacer(".", "", "-", "", "#", "")

// keys returns those of the names that a column may have, in order of preference.
func (d *Document) keys(c Column) []string {
	names := append([]string{c.Name}, c.Aliases...)
	if mapped, ok := d.opts.Columns[c.Name]; ok {
		names = []string{mapped}
	}
	for i, name := range names {
		names[i] = key(name)
	}
	return names
}

// findHeader returns the line and separator that name the most columns: the first of equals,
// unless that is a comment.
func (d *Document) findHeader(columns []Column) (header, error) {
	var best header
	bestScore := -1
	separators := ",;\t|"
	if d.sep != 0 {
		separators = string(d.sep)
	}
	wanted := make([][]string, len(columns))
	for i, c := range columns {
		wanted[i] = d.keys(c)
	}
	rest := d.text
	for line := d.line; rest != "" && line < d.line+headerSearchLines; line++ {
		for _, sep := range []byte(separators) {
			s := scanner{rest: rest, sep: sep, next: line}
			if s.record(); s.err != nil || strings.Join(s.fields, "") == "" {
				continue
			}
			h := header{names: s.fields, line: line, body: scanner{rest: s.rest, sep: sep, next: s.next}}
			if n := score(h, wanted); n > bestScore || n == bestScore && strings.HasPrefix(best.names[0], "#") {
				best, bestScore = h, n
			}
		}
		_, rest, _ = strings.Cut(rest, "\n")
	}
	if bestScore < 0 {
		return best, check.Errorf("", "the file is empty; want a header line and rows")
	}
	if len(best.names) == 1 && d.sep == 0 {
		best.body.sep = '\t' // one column: a comma in it belongs to the number
	}
	return best, nil
}

// score counts the wanted columns that h names. Among lines that name none it prefers
// the widest, so that an error can list the columns found.
func score(h header, wanted [][]string) int {
	headings, named := parseNames(h.names), 0
	for _, keys := range wanted {
		if len(match(headings, keys)) > 0 {
			named++
		}
	}
	return cmp.Or(named*MaxLineLength, len(h.names))
}

// A heading is a cell of the header, prepared for matching.
type heading struct{ whole, name, unit string }

func parseNames(names []string) []heading {
	out := make([]heading, len(names))
	for i, s := range names {
		if s != "" && len(s) < 200 {
			name, unit := splitUnit(s)
			out[i] = heading{key(s), key(name), unit}
		}
	}
	return out
}

// match returns the places of the first of the keys that is present.
func match(headings []heading, keys []string) []int {
	for _, k := range keys {
		var whole, bare []int
		for i, h := range headings {
			switch {
			case k == "":
			case h.whole == k:
				whole = append(whole, i)
			case h.name == k:
				bare = append(bare, i)
			}
		}
		if len(whole) > 0 {
			return whole
		}
		if len(bare) > 0 {
			return bare
		}
	}
	return nil
}

// bind finds each column in the header. Absent optional columns are left out.
func (d *Document) bind(h header, columns []Column) ([]*column, error) {
	headings := parseNames(h.names)
	var bound []*column
	var absent []string
	for _, c := range columns {
		at := match(headings, d.keys(c))
		mapped := d.opts.Columns[c.Name]
		switch {
		case len(at) > 1:
			return nil, lineError(h.line, c.Name, "both %q and %q could be this column; rename or remove one", h.names[at[0]], h.names[at[1]])
		case len(at) == 1:
			b := &column{Column: c, at: at[0], heading: h.names[at[0]], unit: headings[at[0]].unit}
			if headings[b.at].whole == key(c.Name) {
				b.unit = "" // the ending is part of the name, as in sigma_m
			}
			bound = append(bound, b)
		case !c.Optional || mapped != "":
			absent = append(absent, fmt.Sprintf("%q", cmp.Or(mapped, c.Name)))
		}
	}
	if len(absent) > 0 {
		return nil, lineError(h.line, "", "no column %s; the columns found are %s. Rename them, or map them in CSVOptions.Columns",
			strings.Join(absent, " or "), list(h.names))
	}
	return bound, nil
}

func list(names []string) string {
	names = slices.DeleteFunc(slices.Clone(names), func(s string) bool { return s == "" })
	for i, s := range names {
		names[i] = fmt.Sprintf("%q", clip(s))
	}
	if len(names) > 70 {
		names = append(names[:70], "…")
	}
	return strings.Join(names, ", ")
}
