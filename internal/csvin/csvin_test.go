package csvin

import (
	"math"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var columns = []Column{
	{Name: "site", Kind: Label},
	{Name: "length", Unit: "cm", Range: check.Positive},
	{Name: "month", Kind: Month, Optional: true},
	{Name: "fraction", Unit: "fraction", Optional: true},
	{Name: "lon", Signed: true, AllowMissing: true, Optional: true},
}

func read(text string, opts ...codend.CSVOptions) (*Frame, error) {
	return Read(strings.NewReader(text), opts, columns...)
}

func TestNumbersAsPeopleWriteThem(t *testing.T) {
	for text, want := range map[string][]float64{
		"site,length\na,1.234\n":                       {1.234},
		"site,length\na,\"1,234\"\nb,2.5\n":            {1234, 2.5},
		"site;length\na;1,234\nb;2,5\n":                {1.234, 2.5},
		"site;length\na;1.234,5\nb;1 234\n":            {1234.5, 1234},
		"site;length\na;1.234\nb;0.500\n":              {1.234, 0.5},
		"site\tlength\na\t1,5E+02\nb\t+3\n":            {150, 3},
		"site,Length (mm)\na,205\n":                    {20.5},
		"site,LENGTH_M\na,0.5\n":                       {50},
		"\"site\",\"length\"\n\"1\",\"a\",7\n":         {7},
		"A \"title\nsite,length\n# a note\na,2\n,\n":   {2},
		"site, length, note\n \"a\" , \"3\" ,\"x\ny\"": {3},
	} {
		f, err := read(text)
		if assert.NoError(t, err, text) {
			assert.Equal(t, want, f.Numbers("length"), text)
		}
	}
	f, err := Read(strings.NewReader("mass\n1,5\n2\n"), nil, Column{Name: "mass"})
	require.NoError(t, err)
	assert.Equal(t, []float64{1.5, 2}, f.Numbers("mass"))

	f, err = read("site,length,month,fraction,lon\n#1,1,Août,25%,-9\n007,1,des.,1,NA\n")
	require.NoError(t, err)
	assert.Equal(t, []string{"#1", "007"}, f.Labels("site"))
	assert.Equal(t, []float64{8, 12}, f.Numbers("month"))
	assert.Equal(t, []float64{0.25, 1}, f.Numbers("fraction"))
	assert.True(t, f.Numbers("lon")[0] == -9 && math.IsNaN(f.Numbers("lon")[1]))
}

func TestWhatIsUnclearIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "the file is empty",
		"PK\x03\x04....":                     "save it as CSV",
		"\x00\x01\x02\x03\x04\x05":           "binary",
		"site,length\n":                      "line 1: there are no rows",
		"site,size\na,1\n":                   `no column "length"; the columns found are "site", "size"`,
		"site,length,Length\na,1,2\n":        "could be this column",
		"site,length (kg)\na,1\n":            `line 1, column "length (kg)": the header gives the unit "kg"; want cm`,
		"site;length\na;1,234\n":             `line 2, column "length": "1,234" could be 1.234 or 1234`,
		"site;length\na;1.234\n":             "could be 1.234 or 1234",
		"site,length\na,1,5\n":               "line 2: the row has 3 cells",
		"site,length\na,1\nb,\n":             `line 3, column "length": got an empty cell`,
		"site,length\nNA,1\n":                `line 2, column "site": got "NA"`,
		"site,length\na,-9.0\n":              `got "-9.0", which marks a missing value`,
		"site,length\na,Inf\n":               `got "Inf", want a number`,
		"site,length\na,1e999\n":             "want a number",
		"site,length\na,0x10\n":              "want a number",
		"site,length\na,1\nTotal,1\n":        `line 3, column "site": "Total" marks a row of totals`,
		"site,length\n\"a,1\n":               "line 2: a quote is opened",
		"site,length,month\na,1,jui\n":       "want a month's number or name",
		"site,length\n\"a\nb\",1\nc,-1\n":    `line 4, column "length": got -1, want a positive number`,
		strings.Repeat("x", 2*MaxLineLength): "above the limit",
	} {
		_, err := read(text)
		assert.ErrorIs(t, err, codend.ErrInput, clip(text))
		assert.ErrorContains(t, err, want)
	}
}

func TestOptions(t *testing.T) {
	f, err := read("site;Lengde\na;1,234\nb;NA\nc;\n", codend.CSVOptions{Columns: map[string]string{"length": "lengde"}, Decimal: ',', SkipMissing: true})
	require.NoError(t, err)
	assert.Equal(t, []float64{1.234}, f.Numbers("length"))
	assert.Equal(t, "Warning, rows skipped: rows left out for a missing value: 2 (lines 3, 4)\n", f.Warnings.String())
	_, err = read("site,length\na,1\n", codend.CSVOptions{Columns: map[string]string{"mnth": "m"}})
	assert.ErrorContains(t, err, `got the key "mnth"`)
	_, err = read("site,length\na,1\n", codend.CSVOptions{Columns: map[string]string{"month": "m"}})
	assert.ErrorContains(t, err, `no column "m"`)
}

func TestBlocksKeepTheirLineNumbers(t *testing.T) {
	d, err := Open(strings.NewReader("Kind,a\nx,1\nKIND,b,a\ny,2,3\ny,2,oops\n"), nil)
	require.NoError(t, err)
	blocks := d.Blocks(Column{Name: "kind"})
	require.Len(t, blocks, 2)
	f, err := blocks[0].Select(Column{Name: "a"})
	require.NoError(t, err)
	assert.Equal(t, []float64{1}, f.Numbers("a"))
	_, err = blocks[1].Select(Column{Name: "a"})
	assert.ErrorContains(t, err, `line 5, column "a"`)
}

func FuzzRead(f *testing.F) {
	f.Add("site,length,month,fraction,lon\n#1,1,Août,25%,-9\n007,1,des.,1,NA\n")
	f.Add("\xff\xfes\x00i\x00t\x00e\x00\t\x00l\x00")
	f.Add("sep=;\r\nTitle\r\n\"site\";Length (mm);;\r\n\"a\"\"\";1.234,5;;\r\n")
	f.Fuzz(func(t *testing.T, text string) {
		frame, err := read(text)
		if err != nil {
			require.ErrorIs(t, err, codend.ErrInput)
			return
		}
		require.Len(t, frame.Labels("site"), frame.Len())
		require.Len(t, frame.Numbers("length"), frame.Len())
		require.NoError(t, check.Positive.Each("length", frame.Numbers("length")))
	})
}
