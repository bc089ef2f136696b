package vec

// A Block is a matrix stored by rows, Stride apart. Unlike gonum's, it may be empty, and taking
// a part of it allocates nothing.
type Block struct {
	Data               []float64
	Rows, Cols, Stride int
}

// NewBlock returns a Block of zeros.
func NewBlock(rows, cols int) Block { return Block{make([]float64, rows*cols), rows, cols, cols} }

// RowBlock returns x as a Block of one row.
func RowBlock(x []float64) Block { return Block{x, 1, len(x), len(x)} }

// Row returns row i.
func (b Block) Row(i int) []float64 { return b.Data[i*b.Stride:][:b.Cols] }

// Sub returns the part of a given size that starts at row i and column j. It shares b's memory.
func (b Block) Sub(i, j, rows, cols int) Block {
	return Block{b.Data[i*b.Stride+j:], rows, cols, b.Stride}
}

// Transposed returns a transposed copy.
func (b Block) Transposed() Block { return (*Arena)(nil).Transposed(b) }

// Mirror copies the lower triangle of a square Block onto the upper.
func (b Block) Mirror() {
	for i := range b.Rows {
		for j, v := range b.Row(i)[:i] {
			b.Data[j*b.Stride+i] = v
		}
	}
}

// Product sets c = a·b. Here and below, c shares no memory with a or b.
func Product(c, a, b Block) { product(&c, a.Data, a.Stride, 1, &b) }

// ProductT sets c = aᵀ·b.
func ProductT(c, a, b Block) { product(&c, a.Data, 1, a.Stride, &b) }

// product sets c = a·b, where a's element (i, p) is a[i·down + p·across]. A tile that would run
// over an edge is moved back inside, and sets some elements a second time.
func product(c *Block, a []float64, down, across int, b *Block) {
	rows, cols, depth := c.Rows, c.Cols, b.Rows
	if depth == 0 || cols == 0 {
		for i := range rows {
			clear(c.Row(i))
		}
		return
	}
	if rows < 4 {
		for i := range rows {
			rowProduct(c.Row(i), a[i*down:], across, b)
		}
		return
	}
	for j := 0; j < cols; {
		tiles, width := tiles4, min(Width, cols)
		switch left := cols - j; {
		case left > 8 && cols >= 12 && (left <= 12 || left > 16):
			tiles, width = tiles12, 12
		case left > 4 && cols >= 8:
			tiles, width = tiles8, 8
		}
		j = min(j, cols-width)
		tiles(c.Data[j:], c.Stride, a, down, across, b.Data[j:], b.Stride, rows, width, depth)
		j += width
	}
}

func rowProduct(c, a []float64, across int, b *Block) {
	switch {
	case len(c) >= 16:
		wideRow(c, a, across, b.Data, b.Stride, b.Rows)
	case len(c) == 1 && across == 1 && b.Stride == 1:
		c[0] = Dot(a[:b.Rows], b.Data)
	default:
		narrowRow(c, a, across, b.Data, b.Stride, b.Rows)
	}
}

// TriangleSquare sets the lower triangle of c, and some of the rest, to lᵀ·l for a square l whose
// upper triangle is zero.
func TriangleSquare(c, l Block) {
	const panel = 12
	for lo := 0; lo < l.Rows; lo += panel {
		n, below := min(panel, l.Rows-lo), l.Rows-lo
		ProductT(c.Sub(lo, 0, n, lo+n), l.Sub(lo, lo, below, n), l.Sub(lo, 0, below, lo+n))
	}
}
