package codec

import (
	"encoding/binary"
	"fmt"

	"github.com/h5read/h5read/internal/alloc"
)

// Places among the bitshuffle filter's parameters, which start with its version.
const (
	bitshuffleElementSize = 2
	bitshuffleBlockLength = 3
	bitshuffleCompressor  = 4
)

// Values of bitshuffleCompressor.
const (
	bitshufflePlain = 0
	bitshuffleLZ4   = 2
	bitshuffleZstd  = 3
)

func undoBitshuffle(out output, src []byte, params []uint32) ([]byte, error) {
	size := uint64(param(params, bitshuffleElementSize))
	if size == 0 {
		return nil, fmt.Errorf("the parameters %v give no element size", params)
	}
	var expand expander
	switch compressor := param(params, bitshuffleCompressor); compressor {
	case bitshufflePlain:
	case bitshuffleLZ4:
		expand = expandLZ4
	case bitshuffleZstd:
		expand = expandZstd
	default:
		return nil, fmt.Errorf("unknown compressor %d", compressor)
	}

	total, blockLength := uint64(len(src)), uint64(param(params, bitshuffleBlockLength))
	if expand != nil {
		var blockSize uint64
		var err error
		if total, blockSize, src, err = cutSizes(src); err != nil {
			return nil, err
		}
		blockLength = blockSize / size
	}
	if blockLength == 0 {
		blockLength = max((8192/size)&^7, 128) // the format's default
	}
	if blockLength%8 != 0 {
		return nil, fmt.Errorf("a block of %d elements is not a multiple of 8", blockLength)
	}
	if total%size != 0 {
		return nil, fmt.Errorf("%d bytes are not a whole number of %d-byte elements", total, size)
	}
	dst, err := out.take(total)
	if err != nil {
		return nil, err
	}

	// Elements after the last multiple of 8 are stored as they are.
	shuffled := total - total%(8*size)
	rest, err := unshuffleBlocks(dst[:shuffled], src, expand, int(size), int(min(blockLength*size, shuffled)))
	if err != nil {
		return nil, err
	}
	if copy(dst[shuffled:], rest) < len(dst[shuffled:]) {
		return nil, errTruncated
	}
	return dst, nil
}

// unshuffleBlocks fills dst from the blocks that start src, and returns the rest
// of src. The blocks are not compressed if expand is nil.
func unshuffleBlocks(dst, src []byte, expand expander, size, blockSize int) ([]byte, error) {
	scratch := alloc.Get(blockSize)
	defer alloc.Put(scratch)
	for at := 0; at < len(dst); at += blockSize {
		block := dst[at:min(at+blockSize, len(dst))]
		if expand == nil {
			unshuffleBits(block, src[:len(block)], scratch, size)
			src = src[len(block):]
			continue
		}
		packed, rest, err := cutBlock(src, binary.BigEndian)
		if err == nil {
			err = fill(expand, block, packed)
		}
		if err != nil {
			return nil, blockError(at, err)
		}
		unshuffleBits(block, block, scratch, size)
		src = rest
	}
	return src, nil
}

// unshuffleBits rebuilds a multiple of 8 elements of size bytes from one row for
// each of their bits. dst may be src; scratch is at least as long.
func unshuffleBits(dst, src, scratch []byte, size int) {
	planes, count := scratch[:len(src)], len(src)/size
	for at := 0; at < len(src); at += count {
		unshuffle(planes[at:at+count], src[at:at+count], 8)
	}
	transposePlain(planes[transposeVector(planes):])
	unshuffle(dst, planes, size)
}

// transposePlain transposes every 8 bytes of b as a square of bits.
func transposePlain(b []byte) {
	for ; len(b) >= 8; b = b[8:] {
		square := binary.LittleEndian.Uint64(b)
		square = swapBits(square, 0x00aa00aa00aa00aa, 7)
		square = swapBits(square, 0x0000cccc0000cccc, 14)
		square = swapBits(square, 0x00000000f0f0f0f0, 28)
		binary.LittleEndian.PutUint64(b, square)
	}
}

// swapBits exchanges the bits of x under mask with those shift places higher.
func swapBits(x, mask uint64, shift uint) uint64 {
	differ := (x ^ x>>shift) & mask
	return x ^ differ ^ differ<<shift
}
