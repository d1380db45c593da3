package codec

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/h5read/h5read/internal/alloc"
)

// Blosc 1's header goes on with these, if it has the flags of both shuffles.
const (
	blosc2FiltersAt  = 16
	blosc2CodecAt    = 22
	blosc2MetasAt    = 24
	blosc2FlagsAt    = 30
	blosc2HeaderSize = 32

	blosc2FirstVersion, blosc2LastVersion = 3, 6
)

// What a chunk without blocks is full of.
const (
	specialZeros = iota + 1
	specialNaNs
	specialValue
	specialUnwritten
)

// A blosc2Chunk is laid out as a [bloscFrame], but has a pipeline of filters,
// and short forms for runs.
type blosc2Chunk struct {
	bytes                         []byte
	flags                         byte
	elementSize, blockSize, total int
	filters                       []blosc2Filter // in write order, less those that need no undoing
	// repeated, if not nil, is the value that the whole chunk is made of.
	repeated []byte
}

// parseBlosc2Chunk takes the chunk that starts src, which must hold total bytes.
func parseBlosc2Chunk(src []byte, total int) (c blosc2Chunk, err error) {
	if len(src) < blosc2HeaderSize {
		return c, errTruncated
	}
	order := binary.LittleEndian
	declared, blockSize, size := uint64(order.Uint32(src[4:])), uint64(order.Uint32(src[8:])), uint64(order.Uint32(src[12:]))
	c = blosc2Chunk{flags: src[2], elementSize: int(src[3]), total: total, blockSize: int(min(blockSize, uint64(total)+1))}
	// The others are for blocks of varying lengths, and ways that are not for storage.
	const extended, dictionary, bigEndian, special = bloscByteShuffled | bloscBitShuffled, 0x01, 0x02, 0x70
	more := src[blosc2FlagsAt+1]
	switch version := src[0]; {
	case version < blosc2FirstVersion || version > blosc2LastVersion:
		return c, fmt.Errorf("unknown format version %d", version)
	case more&dictionary != 0:
		return c, errors.New("it is compressed with a dictionary, which is not supported")
	case c.flags&extended != extended || src[blosc2FlagsAt] != 0 || more&^(special|bigEndian) != 0:
		return c, fmt.Errorf("unknown flags %#02x, %#02x", c.flags, src[blosc2FlagsAt:blosc2HeaderSize])
	case declared != uint64(total):
		return c, wrongSize(declared, total)
	case size < blosc2HeaderSize || size > uint64(len(src)):
		return c, fmt.Errorf("a chunk of %d bytes has %d", size, len(src))
	case c.elementSize == 0 || blockSize == 0:
		return c, fmt.Errorf("an element size of %d with a block size of %d", c.elementSize, blockSize)
	}
	c.bytes = src[:size]
	body, needed := c.bytes[blosc2HeaderSize:], total
	if more&special != 0 {
		return c, c.setSpecial(more&special>>4, body)
	}
	if c.flags&bloscCopied == 0 {
		if bloscExpanders[c.flags>>5] == nil {
			return c, fmt.Errorf("its codec %d is one of Blosc2's plugins, which are not supported", src[blosc2CodecAt])
		}
		needed = 4 * ((total + c.blockSize - 1) / c.blockSize)
		if c.filters, err = blosc2Filters(src[blosc2FiltersAt:blosc2CodecAt], src[blosc2MetasAt:blosc2FlagsAt]); err != nil {
			return c, err
		}
	}
	if len(body) < needed {
		return c, fmt.Errorf("a chunk of %d bytes is too small to decode to %d", size, total)
	}
	return c, nil
}

func (c *blosc2Chunk) setSpecial(kind byte, value []byte) error {
	switch {
	case kind == specialZeros || kind == specialUnwritten:
		c.repeated = []byte{0}
	case kind == specialNaNs && c.elementSize == 4:
		c.repeated = []byte{0, 0, 0xc0, 0x7f}
	case kind == specialNaNs && c.elementSize == 8:
		c.repeated = []byte{0, 0, 0, 0, 0, 0, 0xf8, 0x7f}
	case kind == specialValue:
		c.repeated = value
	}
	if len(c.repeated) == 0 || c.total%len(c.repeated) != 0 {
		return fmt.Errorf("%d bytes cannot be a run of kind %d with elements of %d", c.total, kind, c.elementSize)
	}
	return nil
}

// repeat fills dst with copies of a value.
func repeat(dst, value []byte) {
	for done := copy(dst, value); done < len(dst); {
		done += copy(dst[done:], dst[:done])
	}
}

// undo fills dst, which has the chunk's total size.
func (c *blosc2Chunk) undo(dst []byte) error {
	if c.repeated != nil {
		repeat(dst, c.repeated)
		return nil
	}
	for at := 0; at < len(dst); at += c.blockSize {
		if err := c.undoBlock(dst[at:min(at+c.blockSize, len(dst))], at, dst); err != nil {
			return err
		}
	}
	return nil
}

// undoBlock fills dst with the block that starts at a byte of the chunk. Every
// later block needs the first, which it may be coded against.
func (c *blosc2Chunk) undoBlock(dst []byte, at int, first []byte) error {
	switch {
	case c.repeated != nil:
		repeat(dst, c.repeated)
		return nil
	case c.flags&bloscCopied != 0:
		copy(dst, c.bytes[blosc2HeaderSize+at:])
		return nil
	}
	scratch := alloc.Get(len(dst))
	defer alloc.Put(scratch)
	// Each shuffle of bytes moves the block to the other buffer, and the last into dst.
	block, other := dst, scratch
	for _, f := range c.filters {
		if f.id == blosc2Shuffle {
			block, other = other, block
		}
	}
	if err := c.expandStreams(block, binary.LittleEndian.Uint32(c.bytes[blosc2HeaderSize+at/c.blockSize*4:])); err != nil {
		return blockError(at, err)
	}
	if at == 0 {
		first = nil
	}
	for i := len(c.filters) - 1; i >= 0; i-- {
		block, other = c.filters[i].undo(block, other, first, c.elementSize)
	}
	return nil
}

// expandStreams fills dst from the block at offset, still filtered.
func (c *blosc2Chunk) expandStreams(dst []byte, offset uint32) error {
	if offset < blosc2HeaderSize || uint64(offset) > uint64(len(c.bytes)) {
		return fmt.Errorf("its offset %d is outside a chunk of %d bytes", offset, len(c.bytes))
	}
	streams := 1
	if c.flags&bloscUnsplit == 0 && len(dst) == c.blockSize {
		streams = c.elementSize
	}
	if len(dst)%streams != 0 {
		return fmt.Errorf("%d bytes do not split into %d streams", len(dst), streams)
	}
	src, size := c.bytes[offset:], len(dst)/streams
	for ; len(dst) > 0; dst = dst[size:] {
		if len(src) < 4 {
			return errTruncated
		}
		// In place of a length there may be a byte that fills the stream, negated.
		switch run := -int64(int32(binary.LittleEndian.Uint32(src))); {
		case run == 0:
			clear(dst[:size])
			src = src[4:]
		case run > 255 || run > 0 && (len(src) < 5 || src[4] != 1):
			return errDamaged
		case run > 0:
			repeat(dst[:size], []byte{byte(run)})
			src = src[5:]
		default:
			stream, rest, err := cutBlock(src, binary.LittleEndian)
			if err == nil {
				err = fillOrCopy(bloscExpanders[c.flags>>5], dst[:size], stream)
			}
			if src = rest; err != nil {
				return err
			}
		}
	}
	return nil
}
