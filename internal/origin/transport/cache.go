package transport

import (
	"slices"
	"sync"
)

const (
	// BlockSize is the unit in which small reads are fetched and cached.
	BlockSize    = 64 << 10
	cachedBlocks = 128
)

// blockCache keeps the blocks used last, and loads a block once however many
// goroutines ask for it at a time.
type blockCache struct {
	mu     sync.Mutex
	blocks []cachedBlock // the most recently used is last
}

type cachedBlock struct {
	index   int64
	content func() ([]byte, error)
}

func (c *blockCache) has(index int64) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.find(index) >= 0
}

func (c *blockCache) find(index int64) int {
	return slices.IndexFunc(c.blocks, func(b cachedBlock) bool { return b.index == index })
}

// get returns a block, which the caller must not change.
func (c *blockCache) get(index int64, load func() ([]byte, error)) ([]byte, error) {
	c.mu.Lock()
	block := cachedBlock{index: index}
	if i := c.find(index); i >= 0 {
		block = c.blocks[i]
		c.blocks = slices.Delete(c.blocks, i, i+1)
	} else {
		block.content = sync.OnceValues(load)
	}
	if len(c.blocks) == cachedBlocks {
		c.blocks = slices.Delete(c.blocks, 0, 1)
	}
	c.blocks = append(c.blocks, block)
	c.mu.Unlock()
	return block.content()
}
