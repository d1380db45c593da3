package codec

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// N-bit and scale-offset store numbers as fields of bits with no gaps, the most
// significant first. They are unpacked a tile at a time.
const tileNumbers = 512

// readFields reads fields of up to 64 bits, the first at bit at, and one every
// stride bits. All must lie within src.
func readFields(fields []uint64, src []byte, at, stride, width int) {
	const widestInWord = 64 - 7
	i := 0
	if last := 8 * (len(src) - 8); 0 < width && width <= widestInWord {
		for drop := uint(64-width) & 63; i < len(fields) && at <= last; i, at = i+1, at+stride {
			fields[i] = binary.BigEndian.Uint64(src[at>>3:]) << (at & 7) >> drop
		}
	}
	for ; i < len(fields); i, at = i+1, at+stride {
		var window [9]byte
		copy(window[:], src[at>>3:])
		fields[i] = (binary.BigEndian.Uint64(window[:])<<(at&7) | uint64(window[8])>>(8-at&7)) >> (64 - width)
	}
}

// writeNumbers writes numbers of up to 8 bytes, one every stride bytes.
func writeNumbers(dst []byte, numbers []uint64, stride, size int, bigEndian bool) {
	if bigEndian {
		for i, v := range numbers {
			numbers[i] = bits.ReverseBytes64(v) >> (uint(64-8*size) & 63)
		}
	}
	switch size {
	case 2:
		for i, v := range numbers {
			binary.LittleEndian.PutUint16(dst[i*stride:], uint16(v))
		}
	case 4:
		for i, v := range numbers {
			binary.LittleEndian.PutUint32(dst[i*stride:], uint32(v))
		}
	case 8:
		for i, v := range numbers {
			binary.LittleEndian.PutUint64(dst[i*stride:], v)
		}
	default:
		for at := range size {
			for i, v := range numbers {
				dst[i*stride+at] = byte(v >> (uint(8*at) & 63))
			}
		}
	}
}

// passThrough is for a filter whose parameters say that it changed nothing.
func passThrough(out output, src []byte) ([]byte, error) {
	dst, err := out.take(uint64(len(src)))
	copy(dst, src)
	return dst, err
}

func reverseEach(numbers []byte, size int) {
	for number := range slices.Chunk(numbers, size) {
		slices.Reverse(number)
	}
}
