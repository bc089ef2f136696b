package csvin

// First returns a column's cell in the first row, which tells what kind of block a Document is.
// It is empty if there is no such column or no row.
func (d *Document) First(c Column) string {
	h, err := d.findHeader([]Column{c})
	if err != nil {
		return ""
	}
	at := match(parseNames(h.names), d.keys(c))
	if s := h.body; len(at) > 0 && s.scan() && at[0] < len(s.fields) {
		return s.fields[at[0]]
	}
	return ""
}
