package whole

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// A sheet is a file's cells, the header first.
type sheet [][]string

func (r reader) sheet() (s sheet) {
	for line := range strings.Lines(strings.TrimSpace(r.clean)) {
		s = append(s, strings.Split(strings.TrimSpace(line), ","))
	}
	return s
}

func (s sheet) join(separator string) string {
	var b strings.Builder
	for _, row := range s {
		b.WriteString(strings.Join(row, separator) + "\n")
	}
	return b.String()
}

func (s sheet) String() string { return s.join(",") }

// rows returns a copy with each row changed.
func (s sheet) rows(change func(i int, row []string) []string) (out sheet) {
	for i, row := range s {
		out = append(out, change(i, slices.Clone(row)))
	}
	return out
}

func (s sheet) cells(change func(i int, column, cell string) string) sheet {
	return s.rows(func(i int, row []string) []string {
		for j := range row {
			row[j] = change(i, s[0][j], row[j])
		}
		return row
	})
}

func (s sheet) set(row int, column, to string) sheet {
	return s.cells(func(i int, c, cell string) string {
		if i == row && c == column {
			return to
		}
		return cell
	})
}

func (s sheet) replace(pattern, with string) sheet {
	re := regexp.MustCompile(pattern)
	return s.cells(func(_ int, _, cell string) string { return re.ReplaceAllString(cell, with) })
}

func (s sheet) get(row int, column string) string { return s[row][slices.Index(s[0], column)] }

func encoded(e encoding.Encoding, text string) string {
	out, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return out
}

// harmlessForms are ways of saving a sheet that must not change what is read.
func harmlessForms(s sheet) map[string]string {
	clean, commas, quoted := s.String(), s.replace(`^(-?\d+)\.(\d+)$`, "$1,$2"), s.replace(`^(.*)$`, `"$1"`)
	first := func(header string, cell func(i int) string) sheet {
		return s.rows(func(i int, row []string) []string {
			if i == 0 {
				return append([]string{header}, row...)
			}
			return append([]string{cell(i)}, row...)
		})
	}
	backwards := slices.Clone(s)
	slices.Reverse(backwards[1:])
	return map[string]string{
		"byte-order mark":       "\ufeff" + clean,
		"UTF-16":                encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), s.join("\t")),
		"UTF-16, big-endian":    encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"UTF-16 without a mark": encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"Windows-1252":          encoded(charmap.Windows1252, clean),
		"CRLF":                  strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                    strings.ReplaceAll(clean, "\n", "\r"),
		"no last newline":       strings.TrimSpace(clean),
		"semicolons":            s.join(";"),
		"decimal commas":        commas.join(";"),
		"tabs":                  commas.join("\t"),
		"sep= line":             "sep=;\r\n" + commas.join(";"),
		"quoted":                quoted.String(),
		"quoted decimal commas": commas.replace(`^(.*)$`, `"$1"`).String(),
		"title":                 "Survey 2011, length and count of fish; \"draft\n\n# made on board\n" + clean,
		"title with separators": "Survey 2011" + strings.Repeat(";", len(s[0])-1) + "\n" + commas.join(";"),
		"empty rows":            strings.ReplaceAll(clean, "\n", "\n\n"+strings.Repeat(",", len(s[0])-1)+"\n"),
		"empty columns":         strings.ReplaceAll(clean, "\n", ",,,\n"),
		"R's row numbers":       first(`""`, func(i int) string { return fmt.Sprintf(`"%d"`, i) }).String(),
		"R's write.table":       first("", func(i int) string { return fmt.Sprintf(`"%d"`, i) }).String()[1:],
		"a further column":      first("Remarks", func(int) string { return `"torn net, mended"` }).String(),
		"columns reversed":      s.rows(func(_ int, row []string) []string { slices.Reverse(row); return row }).String(),
		"rows reversed":         backwards.String(),
		"stray spaces":          s.replace(`^(.*)$`, " $1\u00a0 ").String(),
		"headers in capitals": s.rows(func(i int, row []string) []string {
			if i == 0 {
				return strings.Split(strings.ToUpper(strings.Join(row, ",")), ",")
			}
			return row
		}).String(),
		"2011.0": s.replace(`^(201\d)$`, "$1.0").String(),
		"months by name": s.cells(func(i int, column, cell string) string {
			if i > 0 && column == "month" {
				return map[string]string{"2": "février", "8": "Aug", "12": "DESEMBER"}[cell]
			}
			return cell
		}).String(),
	}
}

// canonical prints data without its line numbers, and with the rows of each list in sorted order.
// It gathers the warnings apart.
func canonical(v reflect.Value, warnings *codend.Warnings) string {
	var parts []string
	switch {
	case v.Type() == reflect.TypeFor[codend.Warnings]():
		*warnings = append(*warnings, v.Interface().(codend.Warnings)...)
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			if name := v.Type().Field(i).Name; name != "Line" {
				parts = append(parts, name+":"+canonical(v.Field(i), warnings))
			}
		}
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Struct:
		for i := range v.Len() {
			parts = append(parts, canonical(v.Index(i), warnings))
		}
		slices.Sort(parts)
	default:
		return fmt.Sprintf("%+v", v)
	}
	return "{" + strings.Join(parts, " ") + "}"
}

func (r reader) result(text string, opts ...codend.CSVOptions) (data string, warnings codend.Warnings, err error) {
	v, err := r.read(strings.NewReader(text), opts...)
	if err != nil {
		return "", nil, err
	}
	data = canonical(reflect.ValueOf(v), &warnings)
	return data, warnings, nil
}

func eachReader(t *testing.T, test func(t *testing.T, r reader, s sheet, want string)) {
	for _, r := range readers {
		t.Run(r.name, func(t *testing.T) {
			want, warnings, err := r.result(r.sheet().String())
			require.NoError(t, err)
			require.False(t, warnings.Has(codend.SuspectData), warnings)
			test(t, r, r.sheet(), want)
		})
	}
}

func TestEveryReaderTakesFilesAsPeopleSaveThem(t *testing.T) {
	eachReader(t, func(t *testing.T, r reader, s sheet, want string) {
		if r.label != "" {
			assert.Contains(t, want, s.get(1, r.label))
		}
		forms := harmlessForms(s)
		if r.unit != "" {
			forms["a unit"] = s.set(0, "length", "Length ("+r.unit+")").String()
			forms["another unit"] = s.cells(func(i int, column, cell string) string {
				if column != "length" && column != "width" {
					return cell
				} else if i == 0 {
					return column + " (mm)"
				}
				return cell + "e1"
			}).String()
		}
		for form, text := range forms {
			got, warnings, err := r.result(text)
			if assert.NoError(t, err, form) {
				assert.Equal(t, want, got, form)
				assert.False(t, warnings.Has(codend.SuspectData), "%s: %v", form, warnings)
				assert.True(t, form != "another unit" || warnings.Has(codend.Converted))
			}
		}
		got, _, err := r.result(s.set(0, r.number, "Målt").String(), codend.CSVOptions{Columns: map[string]string{r.number: "målt"}})
		assert.NoError(t, err)
		assert.Equal(t, want, got, "a mapped column")
	})
}

func TestEveryReaderNamesTheLineColumnAndCause(t *testing.T) {
	eachReader(t, func(t *testing.T, r reader, s sheet, _ string) {
		refused := func(text string, line int, column, cause string) {
			t.Helper()
			_, _, err := r.result(text)
			if e, ok := errors.AsType[*codend.InputError](err); assert.True(t, ok, "%s: got the error %v", cause, err) {
				assert.Equal(t, line, e.Line, e)
				assert.Contains(t, e.Field, column, e)
				assert.Contains(t, e.Reason, cause)
			}
		}
		for _, mark := range []string{"", "NA", "-9"} {
			text := s.set(2, r.number, mark).String()
			refused(text, 3, r.number, "missing value")
			_, warnings, err := r.result(s.String()+s.set(2, r.number, mark)[2:3].String(), codend.CSVOptions{SkipMissing: true})
			assert.NoError(t, err)
			assert.Contains(t, warnings.String(), "left out for a missing value: 1 ")
		}
		refused(s.set(2, r.number, "12 fish").String(), 3, r.number, "want a number")
		refused(s.replace(`^(-?\d+)\.(\d+)$`, "${1}${2}e-2").set(1, r.number, "1,234").join(";"), 2, r.number, "1.234 or 1234")
		refused(s.String()+s.set(1, s[0][0], "Total")[1:2].String(), len(s)+1, s[0][0], "row of totals")
		refused("PK\x03\x04\x14\x00", 0, "", "save it as CSV")
		if r.unit != "" {
			refused(s.set(0, "length", "length (kg)").String(), 1, "length", "want "+r.unit)
		}
		_, _, err := r.result(sheet{{"first", "second"}, {"1", "2"}}.String())
		assert.ErrorContains(t, err, `"first", "second"`)
		_, err = r.read(nil)
		assert.ErrorIs(t, err, codend.ErrInput)
	})
}

func TestEveryReaderWarnsOfLikelySlips(t *testing.T) {
	eachReader(t, func(t *testing.T, r reader, s sheet, _ string) {
		warned := func(text, want string) {
			t.Helper()
			_, warnings, err := r.result(text)
			assert.NoError(t, err, want)
			assert.Contains(t, warnings.String(), want)
		}
		if !r.mayRepeat {
			warned(s.String()+s[1:2].String(), "repeat")
		}
		if r.label != "" {
			warned(s.String()+s.replace(s.get(1, r.label), strings.ToUpper(s.get(1, r.label)))[1:3].String(), "differ only in case")
		}
		if r.optional != "" {
			warned(s.set(0, r.optional, r.optional+"z").String(), "is not read")
		}
		if slices.Contains(s[0], "length") {
			warned(s.String()+s.set(1, "length", "3"+s.get(1, "length"))[1:2].String(), "far beyond")
		}
	})
}
