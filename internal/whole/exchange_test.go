package whole

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/sizespectra"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
)

// The blocks of a made-up DATRAS exchange file, each under its own header.
var (
	hh = reader{clean: `
RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,HaulDur,StatRec,HaulVal,DataType
HH,1,NO,Håkon,GOV,007,1,2011,22.5,37E9,V,R
HH,1,NO,Håkon,GOV,-9,2,2011,30,38E9,V,C`}.sheet()
	hl = reader{clean: `
RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,SpecCode,SpecVal,Sex,SubFactor,LngtCode,LngtClass,HLNoAtLngt,ValidAphiaID
HL,1,NO,Håkon,GOV,007,1,2011,1001,1,F,1.5000,.,203,2.25,1001
HL,1,NO,Håkon,GOV,007,1,2011,1001,1,M,-9.0000,1,21,3,1001
HL,1,NO,Håkon,GOV,-9,2,2011,1002,1,-9,2,0,125,6,1002
HL,1,NO,Håkon,GOV,-9,2,2011,1002,1,-9,2,0,130,1,1002`}.sheet()
	ca = reader{clean: `
RecordType,Quarter,Country,Ship,Gear,StNo,HaulNo,Year,SpecCode,LngtCode,LngtClass,IndWgt
CA,1,NO,Håkon,GOV,007,1,2011,1001,1,21,95.5`}.sheet()

	exchange = reader{read: boxed(sizespectra.ReadDATRASCSV)}
)

// exchangeForms saves the blocks in each harmless way, one after another.
func exchangeForms(blocks ...sheet) map[string]string {
	// As one sheet, every row is as wide as the widest, as a spreadsheet leaves it.
	padded := slices.Concat(blocks...).rows(func(_ int, row []string) []string {
		return append(row, make([]string, len(hl[0])-len(row))...)
	})
	forms := harmlessForms(padded)
	for _, form := range []string{"R's row numbers", "R's write.table", "a further column", "columns reversed", "rows reversed", "headers in capitals"} {
		forms[form] = ""
		for _, b := range blocks {
			forms[form] += harmlessForms(b)[form]
		}
	}
	var marked string
	for _, b := range blocks {
		marked += "\ufeff" + b.String()
	}
	forms["files with marks, joined"] = marked
	forms["UTF-16, not padded"] = encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), slices.Concat(blocks...).join("\t"))
	forms["a comment above each block"] = strings.ReplaceAll(slices.Concat(blocks...).String(), "RecordType", "\n# next block\nRecordType")
	return forms
}

func TestExchangeFilesAsPeopleSaveThem(t *testing.T) {
	want, warnings, err := exchange.result(slices.Concat(hh, hl, ca).String())
	require.NoError(t, err)
	require.Empty(t, warnings)
	require.Contains(t, want, "Håkon")
	require.Contains(t, want, "Length:20.3 Width:0.1 PerHour:9 ")
	for _, blocks := range [][]sheet{
		{hh, hl, ca}, {ca, hl, hh}, {hl[:3], hh, slices.Concat(hl[:1], hl[3:])},
		{hh.set(0, "HaulDur", "HaulDur (min)"), hl}, {hh.set(1, "HaulDur", "0.3750").set(2, "HaulDur", "0.5").set(0, "HaulDur", "HaulDur (h)"), hl},
	} {
		for form, text := range exchangeForms(blocks...) {
			got, warnings, err := exchange.result(text)
			if assert.NoError(t, err, form) {
				assert.Equal(t, want, got, form)
				assert.False(t, warnings.Has(codend.SuspectData) || warnings.Has(codend.RowsSkipped), "%s: %v", form, warnings)
			}
		}
	}
	got, _, err := exchange.result(slices.Concat(hh, hl.set(0, "HLNoAtLngt", "Målt")).String(), codend.CSVOptions{Columns: map[string]string{"HLNoAtLngt": "målt"}})
	assert.NoError(t, err)
	assert.Equal(t, want, got, "a mapped column")
}

func TestExchangeFilesNameTheLineColumnAndCause(t *testing.T) {
	refused := func(text string, line int, column, cause string) {
		t.Helper()
		_, _, err := exchange.result(text)
		if e, ok := errors.AsType[*codend.InputError](err); assert.True(t, ok, "%s: got the error %v", cause, err) {
			assert.Equal(t, line, e.Line, e)
			assert.Contains(t, e.Field, column, e)
			assert.Contains(t, e.Reason, cause)
		}
	}
	for _, mark := range []string{"", "NA", "-9"} {
		text := slices.Concat(hh, hl.set(2, "HLNoAtLngt", mark)).String()
		refused(text, 6, "HLNoAtLngt", "missing")
		_, warnings, err := exchange.result(text, codend.CSVOptions{SkipMissing: true})
		assert.NoError(t, err)
		assert.Contains(t, warnings.String(), "1 with no usable HLNoAtLngt")
	}
	refused(slices.Concat(hh, hl.set(2, "HLNoAtLngt", "12 fish")).String(), 6, "HLNoAtLngt", "want a number")
	refused(slices.Concat(hh, hl.replace(`^(-?\d+)\.\d+$`, "$1").set(1, "HLNoAtLngt", "1,234")).join(";"), 5, "HLNoAtLngt", "1.234 or 1234")
	refused(slices.Concat(hh, hl, sheet{{"Total"}}).String(), 9, "RecordType", "row of totals")
	refused(slices.Concat(hh, hl[:3], hl.set(1, "RecordType", "")).String(), 8, "RecordType", "missing")
	refused(slices.Concat(hh, hl[:3], ca.rows(func(_ int, row []string) []string { return append(row, "", "", "", "") }), hl[3:]).String(), 9, "RecordType", `"HL" among CA rows`)
	refused(slices.Concat(hh.set(0, "HaulDur", "HaulDur (kg)"), hl).String(), 1, "HaulDur", "want min")
	refused(slices.Concat(hh, hl.set(0, "LngtClass", "LngtClass (mm)")).String(), 6, "LngtClass", "LngtCode 1 means cm")
	refused(slices.Concat(hh, hl.set(0, "LngtCode", "code")).String(), 4, "", `no column "LngtCode"; the columns found are "RecordType"`)
}

func TestExchangeFilesWarnOfLikelySlips(t *testing.T) {
	join := sizespectra.Join{LengthWeights: sizespectra.LengthWeights{Species: map[string]sizespectra.LengthWeight{"1001": {A: 0.01, B: 3}, "1002": {A: 0.006, B: 3}}}}
	for want, row := range map[string]sheet{
		"repeat an earlier row": hl[1:2],
		"far beyond":            hl.set(2, "LngtClass", "350")[2:3],
		"differ only in case":   hl.set(2, "Ship", "HÅKON")[2:3],
	} {
		survey, err := sizespectra.ReadDATRASCSV(strings.NewReader(slices.Concat(hh, hl, row).String()))
		require.NoError(t, err)
		data, err := join.Data(survey)
		require.NoError(t, err)
		assert.Contains(t, data.Warnings.String(), want)
	}
}
