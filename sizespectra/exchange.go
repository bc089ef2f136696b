package sizespectra

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/codend-go/codend"
	"github.com/codend-go/codend/internal/check"
	"github.com/codend-go/codend/internal/csvin"
)

var (
	haulKey    = []string{"Country", "Ship", "Gear", "StNo", "HaulNo"}
	keyColumns = []csvin.Column{
		recordColumn, surveyYearColumn, quarterColumn,
		code("Country"), code("Ship", "Platform"), code("Gear"), code("StNo", "StationName"), code("HaulNo", "HaulNumber"),
	}
	hhColumns = slices.Concat(keyColumns, []csvin.Column{
		surveyColumn, durationColumn, code("HaulVal", "HaulValidity"), code("DataType"), optional(code("StatRec", "StatisticalRectangle")),
	})
	hlColumns = slices.Concat(keyColumns, []csvin.Column{
		optional(code("ValidAphiaID", "Valid_Aphia", "AphiaID")), optional(code("SpecCodeType", "SpeciesCodeType")),
		code("SpecCode", "SpeciesCode"), code("SpecVal", "SpeciesValidity"), code("LngtCode", "LengthCode"),
		measure("LngtClass", "", "LngtClas", "LengthClass"), measure("HLNoAtLngt", "", "NumberAtLength"),
		measure("SubFactor", "", "SubsamplingFactor"),
	})
)

// lengthCodes gives the unit of LngtClass, how many of it make a centimetre, and the class width in cm.
var lengthCodes = map[string]struct {
	name         string
	perCM, width float64
}{
	".": {"mm", 10, 0.1}, "0": {"mm", 10, 0.5}, "1": {"cm", 1, 1}, "2": {"cm", 1, 2}, "5": {"cm", 1, 5},
}

const tsnPrefix = "TSN "

// An exchange is an exchange file being read.
type exchange struct {
	Survey
	skipMissing               bool
	tows                      map[string]tow
	skippedHauls, skippedRows tally
	repeatedHauls             int

	block      int               // counts the HL blocks
	firstBlock map[haulCatch]int // nil unless there are several, as when downloads are joined
}

type haulCatch struct {
	haul  int
	catch Catch
}

// A tow is what the HL rows need of an HH row.
type tow struct {
	haul    int     // the index in Hauls, or -1 if it is left out
	perHour float64 // the factor from a row's number to one per hour
	line    int
}

func readExchange(doc *csvin.Document, skipMissing bool) (Survey, error) {
	x := &exchange{skipMissing: skipMissing, tows: map[string]tow{}, skippedHauls: tally{}, skippedRows: tally{}}
	blocks := map[string][]*csvin.Document{}
	for _, b := range doc.Blocks(recordColumn) {
		kind, hasRows := b.First(recordColumn)
		switch kind = strings.ToUpper(kind); {
		case kind == "HH" || kind == "HL":
			blocks[kind] = append(blocks[kind], b)
		case hasRows:
			if err := x.passOver(b, kind); err != nil {
				return Survey{}, err
			}
		}
	}
	if err := x.readBlocks(blocks["HH"], "HH", hhColumns, x.addHauls); err != nil {
		return Survey{}, err
	}
	if len(blocks["HL"]) > 1 {
		x.firstBlock = map[haulCatch]int{}
	}
	if err := x.readBlocks(blocks["HL"], "HL", hlColumns, x.addCatches); err != nil {
		return Survey{}, err
	}
	x.Warnings = slices.Concat(x.Warnings, x.skippedHauls.warning("hauls"), x.skippedRows.warning("HL rows"))
	if len(x.Hauls) == 0 {
		return Survey{}, check.Errorf("HaulVal", "none of the %d hauls is valid (V) and complete", len(x.tows))
	}
	if x.repeatedHauls > 0 {
		x.Warnings = append(x.Warnings, check.Warnf(codend.SuspectData, "hauls", "HH rows that repeat an earlier haul: %d; each haul counts once", x.repeatedHauls))
	}
	x.settleSpeciesCodes()
	return x.Survey, nil
}

// passOver leaves out a block of another type, unless it hides hauls or lengths.
func (x *exchange) passOver(b *csvin.Document, kind string) error {
	f, err := b.Select(recordColumn)
	if err != nil {
		return err
	}
	for i, got := range f.Labels(recordColumn.Name) {
		if strings.EqualFold(got, "HH") || strings.EqualFold(got, "HL") {
			return f.Errorf(i, recordColumn.Name, strayRecord, got, cmp.Or(kind, "untyped"))
		}
	}
	if kind != "CA" {
		x.Warnings = append(x.Warnings, check.Warnf(codend.RowsSkipped, recordColumn.Name, "a block of type %q is left out; only HH and HL are used", kind))
	}
	return nil
}

const strayRecord = "got %q among %s rows; each type needs its own header line"

func (x *exchange) readBlocks(blocks []*csvin.Document, kind string, columns []csvin.Column, add func(*csvin.Frame) error) error {
	if len(blocks) == 0 {
		return check.Errorf(recordColumn.Name, "the file has no %s rows under a header of their own; want hauls (HH) and lengths (HL) in one file", kind)
	}
	for _, b := range blocks {
		f, err := b.Select(columns...)
		if err != nil {
			return err
		}
		for i, got := range f.Labels(recordColumn.Name) {
			if !strings.EqualFold(got, kind) {
				return f.Errorf(i, recordColumn.Name, strayRecord, got, kind)
			}
		}
		x.Warnings = append(x.Warnings, f.Warnings...)
		if err := add(f); err != nil {
			return err
		}
	}
	return nil
}

// lacks handles a value that a valid record needs and does not have.
func (x *exchange) lacks(skipped tally, f *csvin.Frame, row int, column, want string) error {
	if !x.skipMissing {
		return f.Errorf(row, column, "the value is missing or unusable in a record marked valid, want %s; "+
			"correct it, or set CSVOptions.SkipMissing to leave out such records", want)
	}
	skipped.add("no usable "+column, f.Line(row))
	return nil
}

func (x *exchange) addHauls(f *csvin.Frame) error {
	name := haulNamer(f, haulKey...)
	survey, rectangle, validity, dataType := f.Labels("Survey"), f.Labels("StatRec"), f.Labels("HaulVal"), f.Labels("DataType")
	year, quarter, duration := f.Numbers("Year"), f.Numbers("Quarter"), f.Numbers("HaulDur")
	for i := range f.Len() {
		t := tow{haul: -1, line: f.Line(i)}
		valid, kind := strings.EqualFold(validity[i], "V"), strings.ToUpper(dataType[i])
		switch {
		case valid && kind == "C":
			t.perHour = 1
		case valid && (kind == "R" || kind == "S") && duration[i] > 0:
			t.perHour = 60 / duration[i]
		}
		if earlier, ok := x.tows[name(i)]; ok {
			if earlier.perHour != t.perHour || earlier.haul >= 0 && x.Hauls[earlier.haul].Rectangle != rectangle[i] {
				return f.Errorf(i, "HaulNo", "haul %s is also on line %d, with other values, so its lengths cannot be placed", name(i), earlier.line)
			}
			x.repeatedHauls++
			continue
		}
		var err error
		switch {
		case !valid:
			x.skippedHauls.add("HaulVal "+cmp.Or(validity[i], "-9"), t.line)
		case t.perHour > 0:
			t.haul = len(x.Hauls)
			x.Hauls = append(x.Hauls, Haul{Name: name(i), Survey: survey[i], Year: int(year[i]), Quarter: int(quarter[i]), Rectangle: rectangle[i], Duration: duration[i]})
		case kind == "R" || kind == "S":
			err = x.lacks(x.skippedHauls, f, i, "HaulDur", "a positive number of minutes")
		default:
			err = x.lacks(x.skippedHauls, f, i, "DataType", "R, S or C")
		}
		if err != nil {
			return err
		}
		x.tows[name(i)] = t
	}
	return nil
}

func (x *exchange) addCatches(f *csvin.Frame) error {
	name, species := haulNamer(f, haulKey...), speciesNamer(f)
	validity, lengthCode := f.Labels("SpecVal"), f.Labels("LngtCode")
	length, number, factor := f.Numbers("LngtClass"), f.Numbers("HLNoAtLngt"), f.Numbers("SubFactor")
	stated := f.Unit("LngtClass")
	x.block++
	repeat := make([]bool, f.Len())
	for _, i := range f.Repeats() {
		repeat[i] = true
	}
	for i := range f.Len() {
		t, known := x.tows[name(i)]
		unit, coded := lengthCodes[plainCode(lengthCode[i])]
		var err error
		switch {
		case !known:
			x.skippedRows.add("no HH row", f.Line(i))
		case t.haul < 0:
			x.skippedRows.add("a haul that is left out", f.Line(i))
		case plainCode(validity[i]) != "1":
			x.skippedRows.add("SpecVal "+cmp.Or(validity[i], "-9"), f.Line(i))
		case math.IsNaN(length[i]):
			x.skippedRows.add("no length", f.Line(i))
		case species(i) == "":
			x.skippedRows.add("no species", f.Line(i))
		case !coded:
			err = x.lacks(x.skippedRows, f, i, "LngtCode", `".", 0, 1, 2 or 5`)
		case stated != "" && stated != unit.name:
			err = f.Errorf(i, "LngtClass", "the header gives the unit %q, but LngtCode %s means %s; remove the unit, or correct the code", stated, lengthCode[i], unit.name)
		case math.IsNaN(number[i]):
			err = x.lacks(x.skippedRows, f, i, "HLNoAtLngt", "a number")
		case factor[i] == 0:
			err = x.lacks(x.skippedRows, f, i, "SubFactor", "a positive number, or -9 for 1")
		default:
			c := Catch{species(i), length[i] / unit.perCM, unit.width, number[i] * t.perHour, repeat[i]}
			if !math.IsNaN(factor[i]) {
				c.PerHour *= factor[i]
			}
			if !check.Count.Has(c.PerHour) {
				return f.Errorf(i, "HLNoAtLngt", "raised to a number per hour: %s", check.Count.Reason(c.PerHour))
			}
			x.addCatch(t.haul, c)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addCatch also marks a catch that an earlier block has given.
func (x *exchange) addCatch(haul int, c Catch) {
	if x.firstBlock != nil {
		key := haulCatch{haul, c}
		x.firstBlock[key] = cmp.Or(x.firstBlock[key], x.block)
		c.Repeat = c.Repeat || x.firstBlock[key] < x.block
	}
	x.Hauls[haul].Catch = append(x.Hauls[haul].Catch, c)
}

// speciesNamer returns a function that gives a row's AphiaID or, failing that, its marked TSN.
func speciesNamer(f *csvin.Frame) func(row int) string {
	aphia, codeType, code := f.Labels("ValidAphiaID"), f.Labels("SpecCodeType"), f.Labels("SpecCode")
	return func(i int) string {
		switch {
		case aphia[i] != "":
			return plainCode(aphia[i])
		case code[i] != "" && strings.EqualFold(codeType[i], "T"):
			return tsnPrefix + plainCode(code[i])
		}
		return plainCode(code[i])
	}
}

// settleSpeciesCodes unmarks the TSN codes if there is no other kind to confuse them with.
func (x *exchange) settleSpeciesCodes() {
	rows := 0
	for _, h := range x.Hauls {
		rows += len(h.Catch)
		if slices.ContainsFunc(h.Catch, func(c Catch) bool { return !strings.HasPrefix(c.Species, tsnPrefix) }) {
			return
		}
	}
	for _, h := range x.Hauls {
		for i, c := range h.Catch {
			h.Catch[i].Species = c.Species[len(tsnPrefix):]
		}
	}
	if rows > 0 {
		x.Warnings = append(x.Warnings, check.Warnf(codend.SuspectData, "SpecCode", "the file has TSN codes and no AphiaIDs, so the length-weight table must be keyed by TSN"))
	}
}
