package fetch

import (
	"cmp"
	"sync"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
)

// BlockRows returns the rows of a block: a chunk, or where there are none, a
// stretch that is as good a unit of skipping.
func (s *Reader) BlockRows() int64 { return cmp.Or(s.ChunkRows(), 8192) }

// Blocks returns how many blocks have been read, and how many there are. On
// the route Chunks a chunk that was unfiltered twice would count twice.
func (s *Reader) Blocks() (read, total int64) {
	s.blocks.mutex.Lock()
	defer s.blocks.mutex.Unlock()
	read = s.blocks.settled + s.blocks.touched.Len() + int64(len(s.blocks.met))
	if s.Rows > 0 && s.RowBytes > 0 {
		total = (s.Rows-1)/s.BlockRows() + 1
	}
	if s.Route == Chunks && total > 0 {
		total = (s.Dataset.Shape[0]-1)/s.Dataset.Chunk[0] + 1
		total = alloc.Product(total, alloc.ChunksAcross(s.Dataset.Shape, s.Dataset.Chunk))
	}
	return read, total
}

type blockCount struct {
	mutex   sync.Mutex
	settled int64
	// touched are the blocks that may be read again, and must not count again.
	touched span.Set
	// met are the chunks of a view that are read in place, each large enough to be remembered.
	met map[chunkKey]bool
}

func (b *blockCount) meet(key chunkKey) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.met == nil {
		b.met = map[chunkKey]bool{}
	}
	b.met[key] = true
}

func (b *blockCount) add(n int64) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.settled += n
}

func (b *blockCount) touch(rows span.Set, blockRows int64) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	// Reads mostly come in order, and then only add to the end.
	blocks, inOrder := span.Set(nil), len(b.touched) == 0 || rows.Bounds().Lo/blockRows >= b.touched[len(b.touched)-1].Lo
	if inOrder {
		blocks = b.touched
	}
	for _, r := range rows {
		blocks = blocks.Add(r.Lo/blockRows, (r.Hi-1)/blockRows+1)
	}
	if !inOrder {
		blocks = b.touched.Union(blocks)
	}
	b.touched = blocks
}

func (b *blockCount) settle(below int64) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if len(b.touched) <= 1 {
		return // nothing would be freed
	}
	rest := b.touched.Subtract(span.Of(0, below))
	b.settled += b.touched.Len() - rest.Len()
	b.touched = rest
}
