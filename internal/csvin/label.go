package csvin

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"golang.org/x/text/unicode/norm"
)

// cleanLabel returns a copy of a label without the differences that nobody can see:
// its accents composed, each kind of space a plain one, and nothing of zero width.
func cleanLabel(label string) string {
	return strings.Clone(norm.NFC.String(strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Zs, r):
			return ' '
		case r == '\u200b' || r == '\u00ad' || r == '\u2060' || r == '\u200e' || r == '\u200f':
			return -1
		}
		return r
	}, label)))
}

// garbled matches what other code pages look like in Windows-1252: a long run
// of accents, or a symbol or rare capital inside a word, as in "HŒkon" and "H†kon".
var garbled = regexp.MustCompile(`[^\x00-\x7f]{4}|\x{fffd}|\pL[‚ƒ„†‡ˆ‰Š‹ŒŽ˜›Ÿ¢¤¥¦§¨¬¯¶¸¼¾¿]\p{Ll}`)

func (f *Frame) warnOfGarbling(c *column) {
	seen := map[string]bool{}
	for row, label := range c.cells {
		if !seen[label] && garbled.MatchString(label) {
			f.Warnings = append(f.Warnings, check.Warnf(codend.SuspectData, c.Name,
				"%q on line %d looks garbled: the file is not UTF-8 and was read as Windows-1252; save it as CSV in UTF-8", clip(label), f.lines[row]))
			return
		}
		seen[label] = true
	}
}
