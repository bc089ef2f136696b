package csvin

import (
	"regexp"
	"strings"
)

// A unit is a multiple of its dimension's least common unit.
type unit struct {
	name, dimension string
	size            float64
}

var units = func() map[string]unit {
	m := map[string]unit{}
	add := func(dimension string, size float64, names ...string) {
		for _, name := range names {
			m[name] = unit{names[0], dimension, size}
		}
	}
	add("length", 1, "mm", "millimetres", "millimeters")
	add("length", 10, "cm", "centimetres", "centimeters")
	add("length", 25.4, "in", "inch", "inches")
	add("length", 1e3, "m", "metres", "meters")
	add("length", 1e6, "km", "kilometres", "kilometers")
	add("mass", 1, "mg")
	add("mass", 1e3, "g", "gram", "grams")
	add("mass", 1e6, "kg", "kilograms")
	add("mass", 1e9, "t", "tonnes")
	add("time", 1, "s", "sec", "seconds")
	add("time", 60, "min", "mins", "minutes")
	add("time", 3600, "h", "hr", "hrs", "hours")
	add("share", 1, "%", "percent", "pct")
	add("share", 100, "fraction", "proportion", "share", "0-1", "-")
	add("angle", 1, "deg", "°", "degrees", "dd", "decimal degrees", "°n", "°e", "wgs84")
	return m
}()

var (
	bracketed = regexp.MustCompile(`^(.+?)\s*(?:\((.*)\)|\[(.*)\])$`)
	suffixed  = regexp.MustCompile(`^(.+?)[\s_.,/]+([^\s_.,/]+)\.?$`) // R makes "Length..cm." of "Length (cm)"
	scaleWord = regexp.MustCompile(`^[x×*' ]*(1[ ,]?)?000|^10\^|^(in )?(thousand|million)|%|\blog|\bln\b`)
)

// splitUnit parts "Length (cm)" or "length_cm" into its name and its unit, in lower case.
func splitUnit(header string) (name, unit string) {
	if header = strings.ToLower(header); !strings.ContainsAny(header, ")] _.,/") {
		return header, ""
	}
	if m := bracketed.FindStringSubmatch(header); m != nil {
		return m[1], trim(m[2] + m[3])
	}
	if m := suffixed.FindStringSubmatch(header); m != nil {
		if _, ok := units[m[2]]; ok {
			return m[1], m[2]
		}
	}
	return header, ""
}

// conversion returns the sizes of the unit found and the unit wanted; ok is false if values in
// the first cannot stand for the second. Any plain unit will do where none is wanted.
func conversion(found, wanted string) (from, to float64, ok bool) {
	if found == "" || wanted == "" {
		return 1, 1, !scaleWord.MatchString(found)
	}
	f, known := units[found]
	w := units[wanted]
	return f.size, w.size, known && f.dimension == w.dimension
}
