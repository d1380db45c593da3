// Package libdeflate inflates zlib streams with the C library of that name. It is
// apart from its one user because a package cannot have both cgo and Go assembly.
package libdeflate

/*
#cgo pkg-config: libdeflate
#cgo noescape inflate_zlib
#cgo nocallback inflate_zlib
#include <libdeflate.h>
#include <stdint.h>

// Returns the number of bytes made, or libdeflate's result negated. The stream
// must end within size bytes, which padding more follow.
static int64_t inflate_zlib(struct libdeflate_decompressor *d, uint8_t *dst, size_t room,
                            const uint8_t *src, size_t size, size_t padding) {
	size_t read, made;
	enum libdeflate_result r =
		libdeflate_zlib_decompress_ex(d, src, size + padding, dst, room, &read, &made);
	if (r != LIBDEFLATE_SUCCESS)
		return -(int64_t)r;
	return read <= size ? (int64_t)made : -LIBDEFLATE_BAD_DATA;
}
*/
import "C"

import (
	"errors"
	"runtime"
	"sync"
	"unsafe"

	"github.com/h5read/h5read/internal/alloc"
)

// The ways in which a stream can fail.
var (
	ErrNoRoom  = errors.New("the output is full")
	ErrDamaged = errors.New("the data is damaged or cut short")
)

// libdeflate copies matches a byte at a time once its input is nearly used up,
// and the last few bytes of a shuffled chunk often stand for most of it: the
// constant high bytes of its numbers. So short streams get padding.
const (
	padding   = 64
	maxPadded = 256 << 10
)

// An inflater owns a libdeflate decompressor, which is freed when the pool drops it.
type inflater struct {
	state *C.struct_libdeflate_decompressor
}

var inflaters sync.Pool

func getInflater() (*inflater, error) {
	if z, ok := inflaters.Get().(*inflater); ok {
		return z, nil
	}
	z := &inflater{state: C.libdeflate_alloc_decompressor()}
	if z.state == nil {
		return nil, errors.New("out of memory")
	}
	runtime.AddCleanup(z, func(state *C.struct_libdeflate_decompressor) {
		C.libdeflate_free_decompressor(state)
	}, z.state)
	return z, nil
}

// Inflate decompresses the zlib stream that starts src into the front of dst,
// checks its Adler-32, and returns the number of bytes made. It may scribble on
// the rest of dst. It is safe for concurrent use.
func Inflate(dst, src []byte) (int, error) {
	z, err := getInflater()
	if err != nil {
		return 0, err
	}
	defer inflaters.Put(z)
	if len(src) <= maxPadded {
		padded := alloc.Get(len(src) + padding)
		clear(padded[copy(padded, src):])
		n := z.inflate(dst, padded, padding)
		alloc.Put(padded)
		if n >= 0 {
			return n, nil
		}
		// Padding may have hidden the cause, which the stream alone will show.
	}
	switch n := z.inflate(dst, src, 0); {
	case n == -C.LIBDEFLATE_INSUFFICIENT_SPACE:
		return 0, ErrNoRoom
	case n < 0:
		return 0, ErrDamaged
	default:
		return n, nil
	}
}

func (z *inflater) inflate(dst, src []byte, padding int) int {
	return int(C.inflate_zlib(z.state,
		(*C.uint8_t)(unsafe.SliceData(dst)), C.size_t(len(dst)),
		(*C.uint8_t)(unsafe.SliceData(src)), C.size_t(len(src)-padding), C.size_t(padding)))
}
