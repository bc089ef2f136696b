package codend

// CSVOptions tell a reader what a file cannot say for itself. Most files need none: readers
// find the encoding, the separator, the header line and the decimal mark, and stop with an
// [InputError] where a file leaves them open. A reader takes at most one CSVOptions.
type CSVOptions struct {
	// Columns maps a reader's name for a column to the file's, as in {"length": "Lengde"}.
	Columns map[string]string

	// Decimal is the decimal mark, '.' or ','. Zero means that the file's numbers settle it.
	Decimal rune

	// SkipMissing leaves out the rows that have an empty cell, NA or -9 where a value is needed,
	// and counts them in a [RowsSkipped] warning. Without it such a row is an error.
	SkipMissing bool
}
