// Package libaec expands CCSDS 121 streams, which SZIP writes, with the C library
// of that name. It is apart from its one user because a package cannot have both
// cgo and Go assembly.
package libaec

/*
#cgo LDFLAGS: -laec
#cgo noescape expand_aec
#cgo nocallback expand_aec
#include <libaec.h>
#include <stddef.h>
#include <stdint.h>

// Returns the number of bytes made, or libaec's negative result.
static int64_t expand_aec(uint8_t *dst, size_t room, const uint8_t *src, size_t size,
                          unsigned bits, unsigned block, unsigned interval, unsigned flags) {
	struct aec_stream stream = {
		.next_in = src, .avail_in = size, .next_out = dst, .avail_out = room,
		.bits_per_sample = bits, .block_size = block, .rsi = interval, .flags = flags,
	};
	int result = aec_buffer_decode(&stream);
	return result == AEC_OK ? (int64_t)stream.total_out : result;
}
*/
import "C"

import (
	"errors"
	"unsafe"
)

// Format says how a stream was made.
type Format struct {
	// A sample has 1 to 32 bits, and is given in 1, 2 or 4 bytes.
	SampleBits int
	// A block has an even number of samples, and a line is a number of blocks.
	BlockSamples, LineBlocks int
	BigEndian                bool
	// Predicted is set if each sample is coded against the one before in its line.
	Predicted bool
}

// ErrDamaged is for a stream that the format cannot have made.
var ErrDamaged = errors.New("the data is damaged")

// Expand writes samples until dst is full or src ends, and returns the number of
// bytes made. It is safe for concurrent use.
func Expand(dst, src []byte, f Format) (int, error) {
	var flags C.uint
	if f.BigEndian {
		flags |= C.AEC_DATA_MSB
	}
	if f.Predicted {
		flags |= C.AEC_DATA_PREPROCESS
	}
	n := C.expand_aec((*C.uint8_t)(unsafe.SliceData(dst)), C.size_t(len(dst)),
		(*C.uint8_t)(unsafe.SliceData(src)), C.size_t(len(src)),
		C.uint(f.SampleBits), C.uint(f.BlockSamples), C.uint(f.LineBlocks), flags)
	if n < 0 {
		return 0, ErrDamaged
	}
	return int(n), nil
}
