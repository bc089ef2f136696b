package csvin

import (
	"strings"
	"testing"

	"github.com/codend-go/codend"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func readLengths(text string, opts ...codend.CSVOptions) (*Frame, error) {
	return Read(strings.NewReader(text), opts, Column{Name: "length", Unit: "cm"}, Column{Name: "count"})
}

func TestARowOfUnitsIsNeverSkipped(t *testing.T) {
	for _, unit := range []string{"mm", "(mm)", "[MM]"} {
		_, err := readLengths("length,count\n"+unit+",\n200,3\n", codend.CSVOptions{SkipMissing: true})
		assert.ErrorContains(t, err, "row of units")
	}
}

func TestACommentThatListsTheColumnsIsNotTheHeader(t *testing.T) {
	for _, text := range []string{"# count, length\nlength,count\n20,3\n", "# length,count\n20,3\n"} {
		f, err := readLengths(text)
		require.NoError(t, err)
		assert.Equal(t, []float64{20}, f.Numbers("length"))
	}
}

func TestAControlCharacterIsFoundByItsLine(t *testing.T) {
	_, err := readLengths("length,count\n20,3\n21,\x004\n")
	assert.ErrorContains(t, err, "line 3")
}
