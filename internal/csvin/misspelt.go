package csvin

import (
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
)

// warnMisspelt warns of each heading that is not read but is much like an
// absent optional column, whose default would otherwise apply without a word.
func (f *Frame) warnMisspelt(names []string, columns []Column) {
	warned := map[string]bool{}
	for at, h := range parseNames(names) {
		if slices.ContainsFunc(f.columns, func(c *column) bool { return c.at == at }) {
			continue
		}
		i := slices.IndexFunc(columns, func(c Column) bool { return !f.Has(c.Name) && resembles(h.name, key(c.Name)) })
		if i >= 0 && !warned[columns[i].Name] {
			warned[columns[i].Name] = true
			f.Warnings = append(f.Warnings, check.Warnf(codend.SuspectData, columns[i].Name,
				"the column %q is not read, and the default is used; if it is meant as %q, rename it", clip(names[at]), columns[i].Name))
		}
	}
}

// resembles reports whether a heading holds a name, is its beginning, or is one slip of typing from it.
func resembles(heading, name string) bool {
	if len(heading) < 3 || len(name) < 3 {
		return false
	}
	if strings.Contains(heading, name) || strings.HasPrefix(name, heading) {
		return true
	}
	for heading != "" && name != "" && heading[0] == name[0] {
		heading, name = heading[1:], name[1:]
	}
	for heading != "" && name != "" && heading[len(heading)-1] == name[len(name)-1] {
		heading, name = heading[:len(heading)-1], name[:len(name)-1]
	}
	swapped := len(heading) == 2 && len(name) == 2 && heading[0] == name[1] && heading[1] == name[0]
	return swapped || len(heading) <= 1 && len(name) <= 1
}
