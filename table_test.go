package codend_test

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/require"
)

func ExampleTable() {
	t := codend.NewTable("haul", "change")
	t.Add(codend.Text("007"), codend.Number(-1.0/3))
	t.Add(codend.Text("=A1"), codend.Number(math.NaN()))
	fmt.Print(t)
	t.WriteCSV(os.Stdout)
	// Output:
	// haul   change
	// 007   -0.3333
	// =A1         -
	// haul,change
	// 007,-0.3333333333333333
	// '=A1,
}

func TestLabelsNeverBecomeFormulas(t *testing.T) {
	table := codend.NewTable("@label", "x")
	for _, label := range []string{"+1", "-1", "@a", "\t=1", "a=b", "Québec, QC"} {
		table.Add(codend.Text(label), codend.Number(-2e6))
	}
	path := filepath.Join(t.TempDir(), "new", "t.csv")
	require.NoError(t, table.Save(path))
	got, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, "'@label,x\n'+1,-2000000\n'-1,-2000000\n'@a,-2000000\n'\t=1,-2000000\na=b,-2000000\n\"Québec, QC\",-2000000\n", string(got))
}

func TestRaggedTableIsRefused(t *testing.T) {
	table := codend.NewTable("a", "b")
	table.Add(codend.Number(1))
	err := table.WriteCSV(io.Discard)
	require.ErrorIs(t, err, codend.ErrInput)
	require.EqualError(t, err, "Rows[0]: got 1 cells, want 2")
}
