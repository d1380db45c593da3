package codec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/h5read/h5read/internal/alloc"
)

// A blosc2Grid is an array of the kind that Blosc2 calls b2nd. It is cut into
// chunks, and each chunk into blocks; all are in row-major order, and padded to
// their full shapes. Here the bytes of an item count into the last axis.
type blosc2Grid struct {
	shape, chunk, block []int64
	// blocks is how many of them a chunk has along each axis.
	blocks []int64
}

// parseBlosc2Grid reads a version, a rank and three lists of lengths, in MessagePack.
func parseBlosc2Grid(layer []byte, chunkSize int64) (g blosc2Grid, err error) {
	const maxRank = 16
	if len(layer) < 3 || layer[1] != 0 || layer[2] == 0 || layer[2] > maxRank {
		return g, errors.New("an unknown kind of array")
	}
	rank, rest := int(layer[2]), layer[3:]
	if len(rest) < 3+rank*(9+5+5) {
		return g, errTruncated
	}
	list := func(width int) []int64 {
		lengths := make([]int64, rank)
		for axis := range lengths {
			var digits [8]byte
			copy(digits[8-width:], rest[2+axis*(1+width):][:width])
			if lengths[axis] = int64(binary.BigEndian.Uint64(digits[:])); lengths[axis] <= 0 || lengths[axis] > math.MaxInt32 {
				err = fmt.Errorf("an array with a length of %d", lengths[axis])
			}
		}
		rest = rest[1+rank*(1+width):]
		return lengths
	}
	if g.shape, g.chunk, g.block = list(8), list(4), list(4); err != nil {
		return g, err
	}
	g.blocks = piecesAlong(g.chunk, g.block)
	// The frame has an item size too, but some writers put 1 there for any over 255.
	items := alloc.Bytes(alloc.Product(g.block...), g.blocks)
	if chunkSize == 0 || chunkSize%items != 0 {
		return g, fmt.Errorf("a chunk of %d bytes cannot hold %d items", chunkSize, items)
	}
	for _, lengths := range [][]int64{g.shape, g.chunk, g.block} {
		lengths[rank-1] *= chunkSize / items
	}
	return g, nil
}

func piecesAlong(whole, piece []int64) []int64 {
	counts := make([]int64, len(whole))
	for axis := range counts {
		counts[axis] = (whole[axis]-1)/piece[axis] + 1
	}
	return counts
}

func (f *blosc2Frame) undoGrid(out output, layer []byte) ([]byte, error) {
	g, err := parseBlosc2Grid(layer, int64(f.chunkSize))
	if err != nil {
		return nil, err
	}
	total := alloc.Product(g.shape...)
	if err := out.check(uint64(total)); err != nil {
		return nil, err
	}
	chunks, blockSize := piecesAlong(g.shape, g.chunk), alloc.Product(g.block...)
	if uint64(alloc.Bytes(int64(f.chunkSize), chunks)) != f.total {
		return nil, fmt.Errorf("an array of %v bytes in blocks of %v does not fill a frame of %d", g.shape, g.block, f.total)
	}
	// Padding takes no room in the file, but memory and time.
	const allowed = 4 << 20
	if blockSize-allowed > total || int64(f.total/256)-allowed/256 > total {
		return nil, fmt.Errorf("an array of %d bytes is padded to %d", total, f.total)
	}
	dst, err := out.take(uint64(total))
	if err != nil {
		return nil, err
	}
	first, later := alloc.Get(int(blockSize)), alloc.Get(int(blockSize))
	defer alloc.Put(first)
	defer alloc.Put(later)
	start, count := make([]int64, len(chunks)), make([]int64, len(chunks))
	return dst, f.eachChunk(func(place int, c *blosc2Chunk) error {
		inBlocks := c.repeated == nil && c.flags&bloscCopied == 0
		if inBlocks && c.blockSize != len(first) || c.repeated != nil && len(first)%len(c.repeated) != 0 {
			return fmt.Errorf("a chunk has blocks of %d bytes, and its array of %d", c.blockSize, blockSize)
		}
		for at, block := 0, first; at < c.total; at, block = at+len(block), later {
			if !g.locate(start, count, chunks, int64(place), int64(at/len(block))) {
				continue
			}
			if err := c.undoBlock(block, at, first); err != nil {
				return err
			}
			g.scatter(dst, block, start, count, 0)
		}
		return nil
	})
}

// locate sets the box of the array that a block of a chunk fills, and reports
// whether there is one.
func (g *blosc2Grid) locate(start, count, chunks []int64, chunk, block int64) bool {
	for axis := len(start) - 1; axis >= 0; axis-- {
		origin := chunk % chunks[axis] * g.chunk[axis]
		start[axis] = origin + block%g.blocks[axis]*g.block[axis]
		count[axis] = min(g.block[axis], min(origin+g.chunk[axis], g.shape[axis])-start[axis])
		if count[axis] <= 0 {
			return false
		}
		chunk, block = chunk/chunks[axis], block/g.blocks[axis]
	}
	return true
}

// scatter copies a block into its box, where both are without the axes before the given one.
func (g *blosc2Grid) scatter(dst, block []byte, start, count []int64, axis int) {
	if axis == len(start)-1 {
		copy(dst[start[axis]:], block[:count[axis]])
		return
	}
	dstStep, blockStep := int64(len(dst))/g.shape[axis], int64(len(block))/g.block[axis]
	for i := range count[axis] {
		g.scatter(dst[(start[axis]+i)*dstStep:][:dstStep], block[i*blockStep:][:blockStep], start, count, axis+1)
	}
}
