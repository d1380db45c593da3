//go:build !race

// Under the race detector, sync.Pool drops buffers at random.

package codec

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	forEachChunk(t, func(t *testing.T, c chunk) {
		dst := make([]byte, c.Size)
		var err error
		typeNodes := map[string]float64{"nbit/compound": 3, "nbit/array": 1}[c.Name]
		assert.LessOrEqual(t, testing.AllocsPerRun(20, func() { err = Unfilter(dst, c.stored, c.Pipeline, c.Mask) }), typeNodes)
		require.NoError(t, err)
	})
}
