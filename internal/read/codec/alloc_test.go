//go:build !race

// Under the race detector, sync.Pool drops buffers at random.

package codec

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSteadyStateDoesNotAllocate(t *testing.T) {
	forEachChunk(t, func(t *testing.T, c chunk) {
		if c.Pipeline[0].ID == idBzip2 {
			return // the standard library's reader cannot be used twice
		}
		dst := make([]byte, c.Size)
		var err error
		allowed := map[string]float64{"nbit/compound": 3, "nbit/array": 1}[c.Name] // the nodes of a type
		if strings.HasPrefix(c.Name, "blosc2/") {
			allowed = 40 // the shapes of a frame, and the filters of each chunk in it
		}
		assert.LessOrEqual(t, testing.AllocsPerRun(20, func() { err = Unfilter(dst, c.stored, c.Pipeline, c.Mask) }), allowed)
		require.NoError(t, err)
	})
}
