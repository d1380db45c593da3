package codec

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// FuzzBlosc2 spends all its time on frames, and checks that whatever it accepts
// fills the output, with no bytes of an earlier chunk left in it.
func FuzzBlosc2(f *testing.F) {
	for _, c := range loadChunks(f) {
		if strings.HasPrefix(c.Name, "blosc2/") && len(c.Pipeline) == 1 && len(c.stored) < 3000 {
			f.Add(c.stored)
		}
	}
	f.Fuzz(func(t *testing.T, stored []byte) {
		filter := Filter{ID: idBlosc2}
		pooled, err := UnfilterOne(filter, stored, 1<<16)
		if err != nil {
			return
		}
		clean := make([]byte, len(pooled))
		require.NoError(t, Unfilter(clean, stored, []Filter{filter}, 0))
		dirty, err := undoGuarded(t, len(pooled), stored, []Filter{filter}, 0)
		require.NoError(t, err)
		require.Equal(t, clean, dirty)
	})
}
