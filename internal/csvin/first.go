package csvin

// First returns a column's cell in the first row, which tells what kind of block a Document is.
// It is false if there is no such column or no row.
func (d *Document) First(c Column) (cell string, ok bool) {
	h, err := d.findHeader([]Column{c})
	if err != nil {
		return "", false
	}
	at, s := match(parseNames(h.names), d.keys(c)), h.body
	if len(at) == 0 || !s.scan() {
		return "", false
	}
	if i := at[0] + rowNames(h); i < len(s.fields) {
		cell = s.fields[i]
	}
	return cell, true
}
