//go:build !purego

package meaning

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// These are for 16-bit integers, as most packed data is. Each does a prefix of
// the work of its plain twin, and returns how many values that was.

func clearEqualVector[T number](valid []byte, values []T, mark T) int {
	n := len(values) &^ 31
	if !cpu.X86.HasAVX2 || unsafe.Sizeof(mark) != 2 || n == 0 {
		return 0
	}
	clearEqual16(&valid[:n/8][0], unsafe.Pointer(&values[0]), n, uint16(mark))
	return n
}

func scaleVector[T number](dst []float64, values []T, scale, offset float64) int {
	var zero T
	n := len(values) &^ 7
	if !cpu.X86.HasAVX2 || unsafe.Sizeof(zero) != 2 || n == 0 {
		return 0
	}
	// Values are widened with their sign, which unsigned ones then lose again.
	keep := uint32(0xffff)
	if zero-1 < 0 {
		keep = 0xffffffff
	}
	scale16(&dst[:n][0], unsafe.Pointer(&values[0]), n, scale, offset, keep)
	return n
}

//go:noescape
func clearEqual16(valid *byte, values unsafe.Pointer, n int, mark uint16)

//go:noescape
func scale16(dst *float64, values unsafe.Pointer, n int, scale, offset float64, keep uint32)
