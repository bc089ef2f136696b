package check

import (
	"strings"
	"unicode"

	"github.com/codend-go/codend"
	"golang.org/x/text/unicode/norm"
)

// Fold returns a label without its case, spacing, and choice of Unicode form.
func Fold(label string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(label))
}

// SimilarLabels warns if two labels differ only in case, spacing or a final full stop.
func SimilarLabels(subject string, labels []string) codend.Warnings {
	seen, first := map[string]bool{}, map[string]string{}
	var a, b string
	pairs := 0
	for _, label := range labels {
		if seen[label] {
			continue
		}
		seen[label] = true
		key := strings.TrimSuffix(Fold(label), ".")
		other, ok := first[key]
		if !ok {
			first[key] = label
		} else if pairs++; pairs == 1 {
			a, b = other, label
		}
	}
	if pairs == 0 {
		return nil
	}
	return codend.Warnings{Warnf(codend.SuspectData, subject,
		"%q and %q differ only in case or spacing (or a final stop) and are kept apart (such pairs: %d); spell them alike if they are the same", a, b, pairs)}
}
