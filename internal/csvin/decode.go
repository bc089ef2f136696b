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

// decode returns the file's text as UTF-8 with "\n" for every line ending.
func decode(r io.Reader) (string, error) {
	if r == nil {
		return "", check.Errorf("", "got a nil reader, want a CSV file")
	}
	var buf bytes.Buffer
	if _, err := buf.ReadFrom(io.LimitReader(r, 4096)); err != nil {
		return "", fmt.Errorf("reading the file: %w", err)
	}
	for _, f := range binaryFormats {
		if bytes.HasPrefix(buf.Bytes(), []byte(f.magic)) {
			return "", check.Errorf("", "the file is %s, not text; save it as CSV", f.name)
		}
	}
	if _, err := buf.ReadFrom(io.LimitReader(r, MaxBytes)); err != nil {
		return "", fmt.Errorf("reading the file: %w", err)
	}
	b := buf.Bytes()
	if len(b) > MaxBytes {
		return "", check.Errorf("", "the file is above the limit of %d bytes", MaxBytes)
	}
	if enc := findEncoding(b); enc != nil {
		var err error
		if b, err = enc.NewDecoder().Bytes(b); err != nil {
			return "", check.Errorf("", "the file's encoding cannot be read (%v); save it as CSV in UTF-8", err)
		}
	}
	b = bytes.TrimRight(b, "\x1a") // the end-of-file mark of DOS
	if bytes.ContainsFunc(b, func(r rune) bool { return r < '\t' || r > '\r' && r < ' ' }) {
		return "", check.Errorf("", "the file is binary, not text; save it as CSV")
	}
	text := strings.ReplaceAll(string(b), "\ufeff", "")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	line := 0
	for s := range strings.Lines(text) {
		if line++; len(s) > MaxLineLength {
			return "", lineError(line, "", "the line has %d bytes, above the limit of %d", len(s), MaxLineLength)
		}
		if line > MaxRows {
			return "", check.Errorf("", "the file is above the limit of %d lines", MaxRows)
		}
	}
	return text, nil
}

// findEncoding returns nil for UTF-8.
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
	case utf8.Valid(b):
		return nil
	case starts("\xef\xbb\xbf"):
		return unicode.UTF8
	}
	return charmap.Windows1252
}
