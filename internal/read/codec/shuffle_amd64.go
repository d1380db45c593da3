//go:build !purego

package codec

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2

// interleaveVector builds a prefix of the count elements and returns its length.
func interleaveVector(dst, src []byte, size, count int) int {
	n := count &^ 31
	if !hasAVX2 || n == 0 {
		return 0
	}
	switch {
	case size == 2:
		interleave2(&dst[0], &src[0], count, n)
	case size == 4:
		interleave4(&dst[0], &src[0], count, n)
	case size == 8:
		interleave8(&dst[0], &src[0], count, n)
	case size == 16:
		interleave16(&dst[0], &src[0], count, n)
	case size > 8:
		const tile = 256
		for first := 0; first < n; first += tile {
			for next := 0; next < size; next += 8 {
				plane := min(next, size-8) // the last eight planes may overlap those before
				interleaveWide(&dst[first*size+plane], &src[plane*count+first], count, min(tile, n-first), size)
			}
		}
	default:
		return 0
	}
	return n
}

// transposeVector does transposePlain's work on a prefix of b and returns its length.
func transposeVector(b []byte) int {
	n := len(b) &^ 31
	if !hasAVX2 || n == 0 {
		return 0
	}
	transposeAVX2(&b[0], n)
	return n
}

// The kernels build n elements, a positive multiple of 32, from planes that lie
// stride bytes apart.

//go:noescape
func interleave2(dst, src *byte, stride, n int)

//go:noescape
func interleave4(dst, src *byte, stride, n int)

//go:noescape
func interleave8(dst, src *byte, stride, n int)

//go:noescape
func interleave16(dst, src *byte, stride, n int)

// interleaveWide builds eight bytes of each element of size bytes.
//
//go:noescape
func interleaveWide(dst, src *byte, stride, n, size int)

//go:noescape
func transposeAVX2(b *byte, n int)
