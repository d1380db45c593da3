package codec

import (
	"cmp"
	"crypto/subtle"
	"errors"
	"fmt"
	"slices"
)

// The filters of Blosc2's own pipeline.
const (
	blosc2NoFilter      = 0
	blosc2Shuffle       = 1
	blosc2BitShuffle    = 2
	blosc2Delta         = 3
	blosc2TruncateFloat = 4
	blosc2ByteDelta     = 35
	blosc2TruncateInt   = 36
)

// A blosc2Filter's meta, where it has one, is an element size in place of the chunk's.
type blosc2Filter struct{ id, meta byte }

func blosc2Filters(ids, metas []byte) (filters []blosc2Filter, err error) {
	for i, id := range ids {
		switch id {
		case blosc2NoFilter, blosc2TruncateFloat, blosc2TruncateInt:
		case blosc2Delta:
			// Blosc2 codes against the unfiltered block, and so cannot undo this itself.
			if len(filters) > 0 {
				return nil, errors.New("its delta filter follows another, which loses the values")
			}
			fallthrough
		case blosc2Shuffle, blosc2BitShuffle, blosc2ByteDelta:
			filters = append(filters, blosc2Filter{id, metas[i]})
		default:
			return nil, fmt.Errorf("its filter %d is one of Blosc2's plugins, which are not supported", id)
		}
	}
	return filters, nil
}

// undo returns its two buffers, with the result in the first. reference is the
// chunk's first block, or nil if this is that.
func (f blosc2Filter) undo(block, other, reference []byte, size int) (result, free []byte) {
	switch f.id {
	case blosc2Shuffle:
		unshuffle(other, block, cmp.Or(int(f.meta), size))
		return other, block
	case blosc2BitShuffle:
		if whole := block[:len(block)-len(block)%(8*size)]; len(whole) > 0 {
			unshuffleBits(whole, whole, other, size)
		}
	case blosc2Delta:
		undoXORDelta(block, reference, size)
	case blosc2ByteDelta:
		planes := cmp.Or(int(f.meta), size)
		for plane := range slices.Chunk(block[:len(block)-len(block)%planes], max(len(block)/planes, 1)) {
			var sum byte
			for i, delta := range plane {
				sum += delta
				plane[i] = sum
			}
		}
	}
	return block, other
}

// undoXORDelta undoes the coding of a first block's words against their
// neighbours, or of a later block against the first.
func undoXORDelta(block, reference []byte, size int) {
	word := 1
	if size%8 == 0 {
		word = 8
	} else if size == 2 || size == 4 {
		word = size
	}
	block = block[:len(block)-len(block)%word]
	if reference != nil {
		subtle.XORBytes(block, block, reference[:len(block)])
		return
	}
	for i := word; i < len(block); i++ {
		block[i] ^= block[i-word]
	}
}
