package csvin

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/codend-go/codend/internal/check"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Limits on a file.
const (
	MaxBytes      = 1 << 30
	MaxLineLength = 1 << 20 // bytes
	MaxRows       = 20_000_000
)

var binaryFormats = []struct{ magic, name string }{
	{"PK\x03\x04", "a workbook (.xlsx, .ods) or zip archive"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook (.xls)"},
	{"\x1f\x8b", "compressed (.gz, .rds, .RData)"},
	{"%PDF-", "a PDF"},
}

// decode returns the file's text as UTF-8 with "\n" for every line ending,
// and whether it had to take some of it for Windows-1252.
func decode(r io.Reader) (text string, guessed bool, err error) {
	b, err := readAll(r)
	if err != nil {
		return "", false, err
	}
	if enc := findEncoding(b); enc != nil {
		if b, err = enc.NewDecoder().Bytes(b); err != nil {
			return "", false, check.Errorf("", "the file's encoding cannot be read (%v); save it as CSV in UTF-8", err)
		}
	} else if guessed = !utf8.Valid(b); guessed {
		b = fromWindows1252(b)
	}
	b = bytes.TrimRight(b, "\x1a") // the end-of-file mark of DOS
	text = strings.ReplaceAll(string(b), "\ufeff", "")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	return text, guessed, checkLines(text)
}

func readAll(r io.Reader) ([]byte, error) {
	if r == nil {
		return nil, check.Errorf("", "got a nil reader, want a CSV file")
	}
	var buf bytes.Buffer
	if _, err := buf.ReadFrom(io.LimitReader(r, 4096)); err != nil {
		return nil, fmt.Errorf("reading the file: %w", err)
	}
	for _, f := range binaryFormats {
		if bytes.HasPrefix(buf.Bytes(), []byte(f.magic)) {
			return nil, check.Errorf("", "the file is %s, not text; save it as CSV", f.name)
		}
	}
	if _, err := buf.ReadFrom(io.LimitReader(r, MaxBytes)); err != nil {
		return nil, fmt.Errorf("reading the file: %w", err)
	}
	b := buf.Bytes()
	if len(b) > MaxBytes {
		return nil, check.Errorf("", "the file is above the limit of %d bytes", MaxBytes)
	}
	return b, nil
}

func checkLines(text string) error {
	line := 0
	for s := range strings.Lines(text) {
		line++
		switch i := strings.IndexFunc(s, func(r rune) bool { return r < '\t' || r > '\r' && r < ' ' }); {
		case i >= 0:
			return lineError(line, "", "got the control character %q: remove it or, if the file is binary, not text, save it as CSV", s[i])
		case len(s) > MaxLineLength:
			return lineError(line, "", "the line has %d bytes, above the limit of %d", len(s), MaxLineLength)
		case line > MaxRows:
			return check.Errorf("", "the file is above the limit of %d lines", MaxRows)
		}
	}
	return nil
}

// fromWindows1252 decodes text that is not valid UTF-8. If some of its lines are UTF-8,
// as when two files were joined, it decodes only the bytes that are not.
func fromWindows1252(b []byte) []byte {
	mixed := bytes.HasPrefix(b, []byte("\ufeff"))
	for line := range bytes.Lines(b) {
		mixed = mixed || utf8.Valid(line) && utf8.RuneCount(line) < len(line)
	}
	out := make([]byte, 0, len(b))
	for len(b) > 0 {
		r, n := utf8.DecodeRune(b)
		if n == 1 || !mixed {
			r, n = charmap.Windows1252.DecodeByte(b[0]), 1
		}
		out, b = utf8.AppendRune(out, r), b[n:]
	}
	return out
}

// findEncoding returns nil for anything but UTF-16 and UTF-32.
func findEncoding(b []byte) encoding.Encoding {
	starts := func(s string) bool { return bytes.HasPrefix(b, []byte(s)) }
	var zeros [2]int // Latin text in UTF-16 has a zero in every other byte
	head := b[:min(len(b), 512)]
	for i, c := range head {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), zeros[1] > len(head)/4 && zeros[0] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), zeros[0] > len(head)/4 && zeros[1] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
