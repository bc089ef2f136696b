package vec

import (
	"testing"

	"github.com/codend-go/codend/internal/vec/twins"
)

func TestAwkwardKernelsMatchTheirTwins(t *testing.T) {
	twins.Agree(t, swaps, swapsGo, 1e-12, twins.Normal)
	twins.Agree(t, crowd, crowdGo, 1e-12, twins.Normal)
	twins.Agree(t, rows, rowsGo, 1e-12, twins.Normal)
}
