package fetch

import (
	"sync"

	"github.com/h5read/h5read/internal/alloc"
)

// chunkCache holds unfiltered chunks that neighbouring reads share, so that each
// is unfiltered once, however large it is.
type chunkCache struct {
	mutex  sync.Mutex
	chunks map[chunkKey]*sharedChunk
	bytes  int64
}

type chunkKey struct {
	// end is the row after the chunk; place counts the chunks that share its rows.
	end, place int64
}

// sharedChunk is filled in by the reader that claimed it, which then closes done.
type sharedChunk struct {
	done chan struct{}
	size int64
	data []byte
	err  error
}

func (c *chunkCache) find(key chunkKey) *sharedChunk {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.chunks[key]
}

// claim returns a chunk's entry, and whether the caller must fill it. There is
// no entry if the cache would pass its limit.
func (c *chunkCache) claim(key chunkKey, size, limit int64) (entry *sharedChunk, mine bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if entry = c.chunks[key]; entry != nil {
		return entry, false
	}
	const bookkeeping = 256
	if c.bytes > 0 && c.bytes+size+bookkeeping > limit {
		return nil, true
	}
	if c.chunks == nil {
		c.chunks = map[chunkKey]*sharedChunk{}
	}
	entry = &sharedChunk{done: make(chan struct{}), size: size + bookkeeping}
	c.chunks[key] = entry
	c.bytes += entry.size
	return entry, true
}

func (c *chunkCache) forget(row int64) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for key, entry := range c.chunks {
		if key.end <= row {
			alloc.Put(entry.data)
			c.bytes -= entry.size
			delete(c.chunks, key)
		}
	}
}
