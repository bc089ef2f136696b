package csvin

import (
	"slices"
	"strings"
	"unicode"
)

// A scanner splits text into records. Unlike encoding/csv it allows spaces around a quoted field,
// and can start afresh on any line, so that a stray quote in a title swallows nothing.
type scanner struct {
	rest   string
	sep    byte
	next   int      // the number of the line that rest starts on
	line   int      // the line that the record starts on
	fields []string // trimmed; reused by the next scan
	quoted bool     // whether the first field was in quotes
	err    error
}

func trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' })
}

// scan reads the next record that is neither blank nor a comment.
func (s *scanner) scan() bool {
	for s.rest != "" && s.err == nil {
		if line, rest, _ := strings.Cut(s.rest, "\n"); isComment(line, s.sep) {
			s.rest = rest
			s.next++
			continue
		}
		s.record()
		if s.err == nil && slices.ContainsFunc(s.fields, func(f string) bool { return f != "" }) {
			return true
		}
	}
	return false
}

// isComment is true of "# text" that fills one field. A row may start with a label such as "#12".
func isComment(line string, sep byte) bool {
	return strings.HasPrefix(line, "# ") && strings.IndexByte(strings.TrimRight(line, string(sep)+" "), sep) < 0
}

func (s *scanner) record() {
	s.line, s.fields = s.next, s.fields[:0]
	s.quoted = strings.HasPrefix(s.rest, `"`)
	for {
		quoted, isQuoted := "", false
		if open, ok := strings.CutPrefix(strings.TrimLeft(s.rest, " "), `"`); ok {
			if quoted, isQuoted = s.quotedField(open); !isQuoted {
				return
			}
		}
		end := 0
		for end < len(s.rest) && s.rest[end] != s.sep && s.rest[end] != '\n' {
			end++
		}
		field := trim(s.rest[:end])
		if isQuoted {
			if field != "" {
				s.err = lineError(s.line, "", "%q follows a closing quote; double each quote inside a quoted field", clip(field))
				return
			}
			field = trim(quoted)
		}
		s.fields = append(s.fields, field)
		last := end == len(s.rest) || s.rest[end] == '\n'
		s.rest = s.rest[min(end+1, len(s.rest)):]
		if last {
			s.next++
			return
		}
	}
}

// quotedField reads to the closing quote, given the text after the opening one.
func (s *scanner) quotedField(open string) (string, bool) {
	for i := 0; i < min(len(open), MaxLineLength); i++ {
		if open[i] != '"' {
			continue
		}
		if strings.HasPrefix(open[i+1:], `"`) {
			i++
			continue
		}
		s.rest = open[i+1:]
		s.next += strings.Count(open[:i], "\n")
		return strings.ReplaceAll(open[:i], `""`, `"`), true
	}
	s.err = lineError(s.line, "", "a quote is opened and never closed")
	return "", false
}

// clip shortens a value for a message.
func clip(s string) string {
	if r := []rune(s); len(r) > 40 {
		return string(r[:40]) + "…"
	}
	return s
}
