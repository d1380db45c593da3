package codec

import (
	"encoding/binary"
	"fmt"

	"github.com/klauspost/compress/snappy"

	"github.com/h5read/h5read/internal/alloc"
)

const (
	bloscHeaderSize = 16
	bloscVersion    = 2 // the last of Blosc 1; higher ones are Blosc 2's

	// A block is split into a stream for each byte of its elements only within
	// these bounds. Writers older than the bloscUnsplit flag rely on them.
	bloscMaxStreams    = 16
	bloscMinStreamSize = 128
)

// Bits of the header's flags, whose top three are the compressor.
const (
	bloscByteShuffled = 1 << iota
	bloscCopied
	bloscBitShuffled
	bloscReserved
	bloscUnsplit
)

var bloscExpanders = [8]expander{expandBloscLZ, expandLZ4, expandSnappy, expandZlib, expandZstd}

// A bloscFrame is a header, the offset of each block, and the blocks in any order.
type bloscFrame struct {
	bytes       []byte
	flags       byte
	elementSize int
	blockSize   uint64
	total       uint64
}

func parseBlosc(src []byte) (bloscFrame, error) {
	if len(src) < bloscHeaderSize {
		return bloscFrame{}, errTruncated
	}
	f := bloscFrame{
		flags:       src[2],
		elementSize: int(src[3]),
		total:       uint64(binary.LittleEndian.Uint32(src[4:])),
		blockSize:   uint64(binary.LittleEndian.Uint32(src[8:])),
	}
	version, size := src[0], uint64(binary.LittleEndian.Uint32(src[12:]))
	switch {
	case version == 0 || version > bloscVersion:
		return f, fmt.Errorf("unknown format version %d", version)
	case f.flags&bloscReserved != 0:
		return f, fmt.Errorf("unknown flags %#02x", f.flags)
	case size > uint64(len(src)):
		return f, fmt.Errorf("a frame of %d bytes is cut short at %d", size, len(src))
	case f.elementSize == 0 || f.blockSize == 0:
		return f, fmt.Errorf("an element size of %d with a block size of %d", f.elementSize, f.blockSize)
	}

	needed := f.total
	if f.flags&bloscCopied == 0 {
		if bloscExpanders[f.flags>>5] == nil {
			return f, fmt.Errorf("unknown compressor %d", f.flags>>5)
		}
		needed = 4 * ((f.total + f.blockSize - 1) / f.blockSize)
	}
	if size < bloscHeaderSize+needed {
		return f, fmt.Errorf("a frame of %d bytes is too small to decode to %d", size, f.total)
	}
	f.bytes = src[:size]
	return f, nil
}

func undoBlosc(out output, src []byte, _ []uint32) ([]byte, error) {
	frame, err := parseBlosc(src)
	if err != nil {
		return nil, err
	}
	dst, err := out.take(frame.total)
	if err != nil {
		return nil, err
	}
	body := frame.bytes[bloscHeaderSize:]
	if frame.flags&bloscCopied != 0 {
		copy(dst, body)
		return dst, nil
	}

	blockSize := int(min(frame.blockSize, frame.total))
	scratch := alloc.Get(blockSize)
	defer alloc.Put(scratch)
	for at := 0; at < len(dst); at, body = at+blockSize, body[4:] {
		block := dst[at:min(at+blockSize, len(dst))]
		if err := frame.undoBlock(block, scratch[:len(block)], binary.LittleEndian.Uint32(body)); err != nil {
			return nil, blockError(at, err)
		}
	}
	return dst, nil
}

func (f *bloscFrame) undoBlock(dst, scratch []byte, offset uint32) error {
	if f.flags&bloscByteShuffled != 0 && f.elementSize > 1 {
		if err := f.expandStreams(scratch, offset); err != nil {
			return err
		}
		unshuffle(dst, scratch, f.elementSize)
		return nil
	}
	if err := f.expandStreams(dst, offset); err != nil {
		return err
	}
	// Blosc 1 shuffles no bits in a block whose elements are not a multiple of 8.
	if count := len(dst) / f.elementSize; f.flags&bloscBitShuffled != 0 && count%8 == 0 {
		whole := dst[:count*f.elementSize]
		unshuffleBits(whole, whole, scratch, f.elementSize)
	}
	return nil
}

// expandStreams fills dst from the block at offset, still shuffled.
func (f *bloscFrame) expandStreams(dst []byte, offset uint32) error {
	if offset < bloscHeaderSize || uint64(offset) > uint64(len(f.bytes)) {
		return fmt.Errorf("its offset %d is outside a frame of %d bytes", offset, len(f.bytes))
	}
	streams := 1
	if f.flags&bloscUnsplit == 0 && uint64(len(dst)) == f.blockSize &&
		f.elementSize <= bloscMaxStreams && len(dst)/f.elementSize >= bloscMinStreamSize {
		streams = f.elementSize
	}
	if len(dst)%streams != 0 {
		return fmt.Errorf("%d bytes do not split into %d streams", len(dst), streams)
	}
	src, size := f.bytes[offset:], len(dst)/streams
	for ; len(dst) > 0; dst = dst[size:] {
		stream, rest, err := cutBlock(src, binary.LittleEndian)
		if err != nil {
			return err
		}
		if err := fillOrCopy(bloscExpanders[f.flags>>5], dst[:size], stream); err != nil {
			return err
		}
		src = rest
	}
	return nil
}

func expandSnappy(dst, src []byte) (int, error) {
	n, err := snappy.DecodedLen(src)
	if err != nil {
		return 0, errDamaged
	}
	if n > len(dst) {
		return 0, errNoRoom
	}
	if _, err := snappy.Decode(dst[:n:n], src); err != nil {
		return 0, errDamaged
	}
	return n, nil
}
