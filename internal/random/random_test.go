package random

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNeighbouringSeedsShareNoStream(t *testing.T) {
	seen := map[uint64]bool{}
	for seed := range uint64(100) {
		for i := range 100 {
			seen[Stream(seed, i).Uint64()] = true
			seen[Stream(Split(seed, i), 0).Uint64()] = true
		}
	}
	require.Len(t, seen, 20000)
	require.Equal(t, Stream(3, 4).Uint64(), Stream(3, 4).Uint64())
}
