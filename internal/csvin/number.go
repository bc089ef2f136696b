package csvin

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/codend-go/codend/internal/check"
)

var (
	// Digits in groups of three, under each decimal mark.
	groupedPoint = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:[, '’\x{a0}\x{202f}\x{2009}]\d{3})+(?:\.\d*)?$`)
	groupedComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:[. '’\x{a0}\x{202f}\x{2009}]\d{3})+(?:,\d*)?$`)
)

// parseWith reads s as a number whose decimal mark is the given one.
func parseWith(s string, mark byte) (float64, bool) {
	plain := true
	for i := range len(s) {
		c := s[i]
		plain = plain && (c >= '0' && c <= '9' || c == mark || c == '-' || c == '+' || c == 'e' || c == 'E')
	}
	if !plain {
		if rest, ok := strings.CutPrefix(s, "\u2212"); ok && !strings.HasPrefix(rest, "\u2212") {
			return parseWith("-"+rest, mark)
		}
		if mark == '.' && !groupedPoint.MatchString(s) || mark == ',' && !groupedComma.MatchString(s) {
			return 0, false
		}
		s = strings.Map(func(r rune) rune {
			if r >= '0' && r <= '9' || r == '-' || r == rune(mark) {
				return r
			}
			return -1
		}, s)
	}
	if mark == ',' {
		s = strings.Replace(s, ",", ".", 1)
	}
	x, err := strconv.ParseFloat(s, 64)
	return x, err == nil
}

// A numberFormat records which decimal marks a file's numbers prove.
type numberFormat struct {
	point, comma bool
	given        bool // by the caller, which overrules the file
	sep          byte
}

// learn notes a cell that can be read in only one way, as 1,5 can and 1,234 cannot.
func (f *numberFormat) learn(s string) {
	if f.given || !(!f.point && strings.Contains(s, ".") || !f.comma && strings.Contains(s, ",")) {
		return
	}
	_, point := parseWith(s, '.')
	_, comma := parseWith(s, ',')
	f.point = f.point || point && !comma
	f.comma = f.comma || comma && !point
}

// parse returns the cell's number, or the reason why it has none.
func (f *numberFormat) parse(s string) (x float64, reason string) {
	if f.point != f.comma {
		mark := byte('.')
		if f.comma {
			mark = ','
		}
		if x, ok := parseWith(s, mark); ok {
			return x, ""
		}
		if f.given {
			return 0, fmt.Sprintf("got %q, want a number with the decimal mark %q", clip(s), mark)
		}
	}
	p, point := parseWith(s, '.')
	c, comma := parseWith(s, ',')
	switch {
	case !point && !comma:
		return 0, fmt.Sprintf("got %q, want a number", clip(s))
	case !comma || point && p == c:
		return p, ""
	case !point:
		return c, ""
	case !f.comma && f.sep != ';' && !strings.Contains(s, ","):
		return p, "" // 1.234, and nothing hints at a decimal comma
	}
	return 0, fmt.Sprintf("%q could be %g or %g, and the file does not settle which; "+
		"remove the thousands separators or set CSVOptions.Decimal", s, min(p, c), max(p, c))
}

// isMissing is true of an empty cell and of the marks that R and spreadsheets put in one.
func isMissing(s string) bool {
	if s == "" || s[0] >= '0' && s[0] <= '9' || len(s) > 7 {
		return s == ""
	}
	switch strings.ToLower(s) {
	case "na", "n/a", "nan", "null", "#n/a", "#i/t", "#div/0!", "#value!", "#ref!", "#num!":
		return true
	}
	return false
}

// isMinusNine is true of the ICES mark for a missing value: -9, -9.0, -9,00.
func isMinusNine(s string) bool {
	rest, ok := strings.CutPrefix(s, "-9")
	return ok && (rest == "" || (rest[0] == '.' || rest[0] == ',') && strings.Trim(rest[1:], "0") == "")
}

// Month names in English, French, Norwegian, Danish, German, Afrikaans and Spanish.
var monthNames = [12]string{
	"january janvier januar januarie enero",
	"february février fevrier februar februarie febrero",
	"march mars marts märz maart marzo",
	"april avril abril",
	"may mai maj mei mayo",
	"june juin juni junie junio",
	"july juillet juli julie julio",
	"august août aout augustus agosto",
	"september septembre septiembre",
	"october octobre oktober octubre",
	"november novembre noviembre",
	"december décembre decembre desember dezember diciembre",
}

// monthNumber reads a month's name, or three or more of its first letters if they fit one month only.
func monthNumber(s string) (month int, ok bool) {
	s = check.Fold(strings.TrimSuffix(s, "."))
	if len([]rune(s)) < 3 {
		return 0, false
	}
	for i, names := range monthNames {
		if strings.Contains(" "+names, " "+s) {
			if month != 0 {
				return 0, false
			}
			month = i + 1
		}
	}
	return month, month != 0
}
