package fetch

import (
	"sync"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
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

	// The cache's mutex guards the rest.
	users  int
	unread span.Set
}

// find returns a chunk's entry, if it has one, for the caller to leave.
func (c *chunkCache) find(key chunkKey) *sharedChunk {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	entry := c.chunks[key]
	if entry != nil {
		entry.users++
	}
	return entry
}

// claim is find, but makes an entry that the caller must fill if there is none,
// unless the cache would pass its limit.
func (c *chunkCache) claim(key chunkKey, firstRow, size, limit int64) (entry *sharedChunk, mine bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if entry = c.chunks[key]; entry != nil {
		entry.users++
		return entry, false
	}
	const bookkeeping = 256
	if c.bytes > 0 && c.bytes+size+bookkeeping > limit {
		return nil, true
	}
	if c.chunks == nil {
		c.chunks = map[chunkKey]*sharedChunk{}
	}
	entry = &sharedChunk{done: make(chan struct{}), size: size + bookkeeping, users: 1, unread: span.Of(firstRow, key.end)}
	c.chunks[key] = entry
	c.bytes += entry.size
	return entry, true
}

// leave notes rows that no read will want again. A chunk is freed with its last
// row, so that the chunks after it take its memory and not more.
func (c *chunkCache) leave(key chunkKey, entry *sharedChunk, read span.Set) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	// Rows that a filter passes over stay unread: forget frees such a chunk.
	if entry.users--; len(read) == 1 {
		entry.unread = entry.unread.Subtract(read)
	}
	if entry.users == 0 && len(entry.unread) == 0 {
		c.drop(key, entry)
	}
}

func (c *chunkCache) forget(row int64) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for key, entry := range c.chunks {
		if key.end <= row && entry.users == 0 {
			c.drop(key, entry)
		}
	}
}

func (c *chunkCache) drop(key chunkKey, entry *sharedChunk) {
	alloc.Put(entry.data)
	c.bytes -= entry.size
	delete(c.chunks, key)
}
