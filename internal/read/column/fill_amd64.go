//go:build !purego

package column

import (
	"math/bits"

	"golang.org/x/sys/cpu"
)

// Each function here does a prefix of the work of its plain twin, and returns
// how many elements that was.

var hasAVX2 = cpu.X86.HasAVX2

// fillVector expands runs of values that are width bytes wide, from the row
// first, which lies in the first of them.
func fillVector(dst, values []byte, width int, ends []int64, first int64) int {
	// The kernel loads eight bytes for each value, and stores in bursts that pass a run's end.
	const loaded, burst = 8, 128
	if !hasAVX2 || len(dst) < 2*burst || len(values) < loaded {
		return 0
	}
	shift := bits.TrailingZeros(uint(width))
	runs := min(len(ends), (len(values)-loaded)>>shift+1)
	// Byte i of a burst is byte i%width of the value.
	order := 0x0706050403020100 & (0x0101010101010101 * uint64(width-1))
	return fillRuns(&dst[0], &values[0], &ends[0], runs, first, (len(dst)-burst)>>shift, shift, order)
}

func countUpVector(dst []int32, first, step int32) int {
	n := len(dst) &^ 15
	if !hasAVX2 || n == 0 {
		return 0
	}
	countUp32(&dst[0], n, first, step)
	return n
}

// fillRuns stops after so many runs, or rows, and returns the rows.
//
//go:noescape
func fillRuns(dst, values *byte, ends *int64, runs int, first int64, rows, shift int, order uint64) int

// countUp32 needs n to be a positive multiple of 16.
//
//go:noescape
func countUp32(dst *int32, n int, first, step int32)
