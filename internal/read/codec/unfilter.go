// Package codec undoes the filters of HDF5 chunks, bytes to bytes.
//
// Every function is safe for concurrent use, and keeps none of its arguments.
package codec

import (
	"fmt"
	"math"

	"github.com/h5read/h5read/internal/alloc"
)

// maxFilters is the longest pipeline that a chunk's mask can describe.
const maxFilters = 32

// A decoder undoes one filter, into a buffer that it takes from out.
type undoer func(out output, src []byte, params []uint32) ([]byte, error)

func undoerOf(id int) undoer {
	switch id {
	case idDeflate:
		return undoDeflate
	case idShuffle:
		return undoShuffle
	case idFletcher32:
		return undoFletcher32
	case idSZIP:
		return undoSZIP
	case idNBit:
		return undoNBit
	case idScale:
		return undoScaleOffset
	case idBzip2:
		return undoBzip2
	case idLZF:
		return undoLZF
	case idBlosc:
		return undoBlosc
	case idLZ4:
		return undoLZ4
	case idBitshuffle:
		return undoBitshuffle
	case idZstd:
		return undoZstd
	case idBlosc2:
		return undoBlosc2
	}
	return nil
}

// Unfilter undoes pipeline, which is in write order, leaving out filter i if bit
// i of mask is set. It is an error unless the result fills dst exactly; dst
// then holds unspecified bytes. stored is not modified and must not overlap dst.
func Unfilter(dst, stored []byte, pipeline []Filter, mask uint32) error {
	if len(pipeline) > maxFilters {
		return fmt.Errorf("a pipeline of %d filters is longer than the %d that HDF5 allows", len(pipeline), maxFilters)
	}
	var steps [maxFilters]step
	n := plan(&steps, pipeline, mask, len(dst))

	data := stored
	var scratch []byte // the pooled buffer that data lies in, if any
	for i := n - 1; i >= 0; i-- {
		f := pipeline[steps[i].filter]
		if f.ID == idFletcher32 {
			var err error
			if data, err = checkFletcher32(data); err != nil {
				return filterError(f, err)
			}
			continue
		}
		out := output{limit: steps[i].size, exact: steps[i].exact}
		if i == 0 {
			out.buffer = dst
		}
		decoded, err := undo(f, out, data)
		alloc.Put(scratch)
		if err != nil || i == 0 {
			return err
		}
		data, scratch = decoded, decoded
	}

	defer alloc.Put(scratch)
	if len(data) != len(dst) {
		return fmt.Errorf("the chunk %w", wrongSize(uint64(len(data)), len(dst)))
	}
	copy(dst, data)
	return nil
}

// UnfilterOne undoes one filter whose output size is not known, and refuses to
// make more than limit bytes. The result is the caller's, from alloc.Get.
func UnfilterOne(f Filter, stored []byte, limit int) ([]byte, error) {
	return undo(f, output{limit: max(limit, 0)}, stored)
}

// A step is a filter that was applied, and the size of what it was applied to.
type step struct {
	size   int
	filter uint8
	exact  bool // whether size is the size itself or only a bound
}

// plan follows a chunk of size bytes through the pipeline as its writer did,
// and returns the number of steps.
func plan(steps *[maxFilters]step, pipeline []Filter, mask uint32, size int) int {
	n, exact := 0, true
	for i, f := range pipeline {
		shufflesNothing := f.ID == idShuffle && len(f.Params) == 1 && f.Params[0] == 1
		if mask>>i&1 != 0 || shufflesNothing {
			continue
		}
		steps[n] = step{size: size, filter: uint8(i), exact: exact}
		n++
		switch {
		case f.ID == idFletcher32:
			size += checksumSize
		case exact && !keepsSize(f):
			size, exact = compressedBound(size), false
		}
	}
	return n
}

func keepsSize(f Filter) bool {
	return f.ID == idShuffle || f.ID == idBitshuffle && param(f.Params, bitshuffleCompressor) == bitshufflePlain
}

// compressedBound is more than compressors make of size bytes, even with tiny
// blocks of noise.
func compressedBound(size int) int {
	return int(min(2*uint64(size)+1<<16, math.MaxInt-maxFilters*checksumSize))
}

func undo(f Filter, out output, src []byte) ([]byte, error) {
	decode := undoerOf(f.ID)
	if decode == nil {
		return nil, Missing(f)
	}
	decoded, err := decode(out, src, f.Params)
	if err != nil {
		return nil, filterError(f, err)
	}
	return decoded, nil
}

func filterError(f Filter, err error) error {
	return fmt.Errorf("%s: %w", Name(f), err)
}

// param returns a filter's i-th parameter, or 0 if the writer left it out.
func param(params []uint32, i int) uint32 {
	if i < len(params) {
		return params[i]
	}
	return 0
}
