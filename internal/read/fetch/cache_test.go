package fetch

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/internal/filter/span"
)

func TestAChunkIsFreedWithItsLastRowButNeverInUse(t *testing.T) {
	var cache chunkCache
	key := chunkKey{end: 20}
	entry, mine := cache.claim(key, 10, 100, 1<<20)
	require.True(t, mine)
	require.Same(t, entry, cache.find(key))
	require.Same(t, entry, cache.find(key))

	cache.leave(key, entry, span.Of(15, 20))
	cache.leave(key, entry, span.Of(10, 15))
	cache.forget(20)
	require.Len(t, cache.chunks, 1)
	cache.leave(key, entry, nil)
	require.Empty(t, cache.chunks)
	require.Zero(t, cache.bytes)

	entry, _ = cache.claim(key, 10, 100, 1<<20)
	cache.leave(key, entry, span.Of(10, 19))
	cache.forget(19)
	require.Len(t, cache.chunks, 1)
	cache.forget(20)
	require.Empty(t, cache.chunks)
}
