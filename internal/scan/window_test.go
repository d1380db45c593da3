package scan

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestWindowsSuitTheShape(t *testing.T) {
	for name, c := range map[string]struct {
		geometry
		batch, window int64
	}{
		"contiguous rows fill a core's cache":     {geometry{16, 3, 1, 0}, 2048, 65536},
		"tiny rows are bounded in batches":        {geometry{1, 1, 1, 0}, 2048, 256 * 2048},
		"small chunks are taken whole":            {geometry{8, 1, 768, 1}, 2048, 21 * 6144},
		"a window grows to a chunk":               {geometry{8, 1, 300_000, 1}, 2048, 147 * 2048},
		"many columns keep full batches":          {geometry{8000, 1000, 1, 0}, 2048, 2048},
		"very many columns get all that may be":   {geometry{80_000, 10_000, 1, 0}, 838, 838},
		"frames come one at a time":               {geometry{2 << 20, 1, 1, 1}, 1, 1},
		"frames come a chunk at a time":           {geometry{1 << 20, 1, 10, 1}, 10, 10},
		"a large band is shared by small windows": {geometry{256, 1, 250_000, 64}, 2048, 4096},
		"one large chunk is not":                  {geometry{256, 1, 250_000, 1}, 2048, 65536},
		"nor is a band that cannot be held":       {geometry{256, 1, 1 << 30, 64}, 2048, 65536},
	} {
		batch, window := c.sizes(2048, 2, 4<<30)
		require.Equal(t, [2]int64{c.batch, c.window}, [2]int64{batch, window}, name)
	}
}

func TestWindowsAreWholeBatchesWithinTheBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	upTo := func(bits int) int64 { return 1 + random.Int64N(1<<random.IntN(bits+1)) }
	for range 20_000 {
		g := geometry{rowBytes: upTo(40), columns: upTo(14), chunkRows: upTo(32), bandChunks: upTo(20) - 1}
		asked := min(upTo(32), math.MaxInt32)
		batch, window := g.sizes(asked, upTo(7), upTo(40))
		fits := func(rows, bytes int64) bool { return rows <= bytes/g.rowBytes }
		if batch < 1 || batch > asked || window < batch || window%batch != 0 ||
			fits(asked, maxBatchBytes) && batch != asked ||
			batch > 1 && !fits(batch, maxBatchBytes) || window > batch && !fits(window, largeWindowBytes) {
			t.Fatalf("%+v in batches of %d: batches of %d, windows of %d", g, asked, batch, window)
		}
	}
}
