package codec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/h5read/h5read/internal/alloc"
)

// Places in a frame's header. It is MessagePack with integers of fixed widths,
// so these follow the bytes that give their types.
const (
	frameMagic        = "b2frame\x00"
	frameMagicAt      = 2
	frameHeaderSizeAt = 11
	frameSizeAt       = 16
	frameFlagsAt      = 25
	frameTotalAt      = 30
	frameChunksSizeAt = 39
	frameItemSizeAt   = 48
	frameChunkSizeAt  = 58
	frameLayersAt     = 92
)

// A blosc2Frame is what the filter makes of an HDF5 chunk: a header with named
// layers, chunks of Blosc2's own, and a chunk of their offsets.
type blosc2Frame struct {
	header, chunks, index      []byte
	total, itemSize, chunkSize uint64
}

func parseBlosc2Frame(src []byte) (f blosc2Frame, err error) {
	if len(src) < frameLayersAt+2 {
		return f, errTruncated
	}
	if !bytes.HasPrefix(src[frameMagicAt:], []byte(frameMagic)) {
		return f, errors.New("the data is not a Blosc2 frame")
	}
	order := binary.BigEndian
	headerSize, size := uint64(order.Uint32(src[frameHeaderSizeAt:])), order.Uint64(src[frameSizeAt:])
	chunksSize, flags, kind := order.Uint64(src[frameChunksSizeAt:]), src[frameFlagsAt], src[frameFlagsAt+1]
	const lastVersion, wideOffsets = 3, 1
	switch {
	case size > uint64(len(src)):
		return f, fmt.Errorf("a frame of %d bytes is cut short at %d", size, len(src))
	case flags&15 > lastVersion || flags>>4 != wideOffsets || kind != 0:
		return f, fmt.Errorf("unknown flags %#02x of a frame of kind %d", flags, kind)
	case headerSize < frameLayersAt+2 || headerSize > size || chunksSize > size-headerSize:
		return f, fmt.Errorf("a header of %d bytes and chunks of %d do not fit a frame of %d", headerSize, chunksSize, size)
	}
	return blosc2Frame{
		header: src[:headerSize], chunks: src[headerSize:][:chunksSize], index: src[headerSize+chunksSize : size],
		total:    order.Uint64(src[frameTotalAt:]),
		itemSize: uint64(order.Uint32(src[frameItemSizeAt:])), chunkSize: uint64(order.Uint32(src[frameChunkSizeAt:])),
	}, nil
}

// gridLayer returns the layer that makes the frame n-dimensional, or nil.
func (f *blosc2Frame) gridLayer() ([]byte, error) {
	entries := f.header[frameLayersAt+2:]
	for range binary.BigEndian.Uint16(f.header[frameLayersAt:]) {
		// A short string, then the offset of a string of bytes.
		if len(entries) == 0 || entries[0]>>5 != 5 || len(entries) < int(entries[0]&31)+6 {
			return nil, errDamaged
		}
		name, rest := entries[1:][:entries[0]&31], entries[entries[0]&31+2:]
		if string(name) != "b2nd" && string(name) != "caterva" {
			entries = rest[4:]
			continue
		}
		at := uint64(binary.BigEndian.Uint32(rest)) + 1
		if at > uint64(len(f.header)) {
			return nil, errDamaged
		}
		layer, _, err := cutBlock(f.header[at:], binary.BigEndian)
		return layer, err
	}
	return nil, nil
}

func undoBlosc2(out output, src []byte, _ []uint32) ([]byte, error) {
	f, err := parseBlosc2Frame(src)
	if err != nil {
		return nil, err
	}
	layer, err := f.gridLayer()
	if err != nil {
		return nil, err
	}
	if layer != nil {
		return f.undoGrid(out, layer)
	}
	dst, err := out.take(f.total)
	if err != nil || f.total == 0 {
		return dst, err
	}
	return dst, f.eachChunk(func(place int, c *blosc2Chunk) error { return c.undo(dst[uint64(place)*f.chunkSize:][:c.total]) })
}

// eachChunk visits the chunks in order. Each has the frame's chunkSize, but the
// last only what is left of its total.
func (f *blosc2Frame) eachChunk(visit func(place int, c *blosc2Chunk) error) error {
	const offsetSize, mostChunks = 8, 1 << 20
	if f.chunkSize == 0 || (f.total-1)/f.chunkSize >= mostChunks {
		return fmt.Errorf("%d bytes cannot be in chunks of %d", f.total, f.chunkSize)
	}
	offsets := alloc.Get(int((f.total-1)/f.chunkSize+1) * offsetSize)
	defer alloc.Put(offsets)
	c, err := parseBlosc2Chunk(f.index, len(offsets))
	if err == nil {
		err = c.undo(offsets)
	}
	if err != nil {
		return fmt.Errorf("the index of the frame: %w", err)
	}
	for place := range len(offsets) / offsetSize {
		offset, size := binary.LittleEndian.Uint64(offsets[place*offsetSize:]), int(min(f.chunkSize, f.total-uint64(place)*f.chunkSize))
		switch {
		case offset>>63 != 0: // a chunk of one value takes no room at all
			c = blosc2Chunk{total: size, blockSize: size, elementSize: int(f.itemSize)}
			err = c.setSpecial(byte(offset>>56&7), nil)
		case offset > uint64(len(f.chunks)):
			err = fmt.Errorf("a chunk at %d lies outside the %d bytes of chunks", offset, len(f.chunks))
		default:
			c, err = parseBlosc2Chunk(f.chunks[offset:], size)
		}
		if err == nil {
			err = visit(place, &c)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
