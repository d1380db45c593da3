//go:build !purego

package convert

import (
	"golang.org/x/sys/cpu"

	"github.com/h5read/h5read/h5"
)

// Each function here does a prefix of the work of its plain twin, and returns
// how many elements that was.

// Every processor with these also has F16C.
var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

// lane is the bytes that one shuffle can rearrange.
const lane = 16

func (p packing) packVector(dst []byte, e Elements) int {
	if !hasAVX2 || p.width > lane || e.N < 2*lane || len(e.Data) < lane {
		return 0
	}
	// A step shuffles one lane of elements, or gathers four that lie further apart.
	perStep := min(lane/p.width, (lane-p.size)/e.Stride+1)
	kernel, spacing, srcStep := shuffleLanes, e.Stride, perStep*e.Stride
	reads := lane
	if perStep < 4 && p.width <= 4 {
		kernel, perStep, spacing, srcStep = gatherLanes, 4, 4, e.Stride
		reads = 3*e.Stride + 4
	}
	var order [lane]byte
	for i := range order {
		order[i] = 0x80 // gives a zero
	}
	for from := range p.size {
		for i, to := 0, p.place(from); i < perStep; i++ {
			order[i*p.width+to] = byte(i*spacing + from)
		}
	}
	steps := min((len(e.Data)-reads)/(perStep*e.Stride), (e.N*p.width-lane)/(perStep*p.width)) &^ 3
	if steps <= 0 {
		return 0
	}
	kernel(&dst[0], &e.Data[0], steps, perStep*p.width, srcStep, order)
	return steps * perStep
}

func widenHalvesVector(dst []uint32, src []byte) int {
	n := len(dst) &^ 7
	if !hasAVX2 || n == 0 {
		return 0
	}
	widenHalvesAVX2(&dst[0], &src[:2*n][0], n)
	return n
}

func lookUpVector(values []uint32, lowest uint32, table []uint32) (done int, bits uint32) {
	n := len(values) &^ 7
	if !hasAVX2 || n == 0 {
		return 0, 0
	}
	return n, lookUpAVX2(&values[0], n, &table[0], lowest, uint32(len(table)-1))
}

func markOthersVector(bits, src []byte, want byte) int {
	n := len(src) &^ (vectorBytes - 1)
	if !hasAVX2 || n == 0 {
		return 0
	}
	markOthersAVX2(&bits[:n/8][0], &src[0], n, want)
	return n
}

// trimVector also returns the size of the text so far. It needs vectorBytes of
// room past the untrimmed strings.
func trimVector(text []byte, ends []int32, e Elements, t *h5.Type) (done, size int) {
	reads := (t.Size + vectorBytes - 1) &^ (vectorBytes - 1)
	if !hasAVX2 || e.N == 0 || len(e.Data) < reads {
		return 0, 0
	}
	n := min(e.N, (len(e.Data)-reads)/e.Stride+1)
	_, _ = text[n*t.Size+vectorBytes-1], ends[n-1]
	kernel := trimAVX2
	if t.SpacePadded {
		kernel = trimSpacesAVX2
	}
	return n, kernel(&text[0], &ends[0], &e.Data[0], n, e.Stride, t.Size)
}

func skipASCIIVector(text []byte) int {
	n := len(text) &^ (2*vectorBytes - 1)
	if !hasAVX2 || n == 0 {
		return 0
	}
	return skipASCIIAVX2(&text[0], n)
}

// validUTF8Vector takes a last character that is cut off for valid.
func validUTF8Vector(text []byte) (checked int, valid bool) {
	n := len(text) &^ (vectorBytes - 1)
	if !hasAVX2 || n == 0 {
		return 0, true
	}
	return n, validUTF8AVX2(&text[0], n, &utf8Faults)
}

// utf8Faults is for Keiser and Lemire's way of checking UTF-8. Three nibbles of
// each pair of bytes look up the faults that they could be part of, a bit each,
// and a fault that all three name is real.
var utf8Faults = func() (tables [3][lane]byte) {
	for bit, nibbles := range [8][3]string{
		// The first byte's high and low nibble, and the second's high one.
		{"cdef", "0123456789abcdef", "01234567cdef"}, // a character ends early
		{"01234567", "0123456789abcdef", "89ab"},     // ASCII is continued
		{"c", "01", "89ab"},                          // two bytes where one would do
		{"e", "0", "89"},                             // three where two would do
		{"e", "d", "ab"},                             // a surrogate
		{"f", "056789abcdef", "8"},                   // four where three would do, or past U+10FFFF
		{"f", "456789abcdef", "9ab"},                 // past U+10FFFF
		{"89ab", "0123456789abcdef", "89ab"},         // right only as a third or fourth byte
	} {
		for table, digits := range nibbles {
			for _, digit := range digits {
				tables[table][digit&15+digit>>6*9] |= 1 << bit
			}
		}
	}
	return tables
}()

// shuffleLanes reorders a lane at each of a multiple of 4 steps.
//
//go:noescape
func shuffleLanes(dst, src *byte, steps, dstStep, srcStep int, order [lane]byte)

// gatherLanes is shuffleLanes for lanes made of 4 bytes from each of 4 elements.
//
//go:noescape
func gatherLanes(dst, src *byte, steps, dstStep, stride int, order [lane]byte)

//go:noescape
func widenHalvesAVX2(dst *uint32, src *byte, n int)

//go:noescape
func lookUpAVX2(values *uint32, n int, table *uint32, lowest, last uint32) uint32

//go:noescape
func markOthersAVX2(bits, src *byte, n int, want byte)

//go:noescape
func trimAVX2(text *byte, ends *int32, src *byte, n, stride, size int) int

//go:noescape
func trimSpacesAVX2(text *byte, ends *int32, src *byte, n, stride, size int) int

//go:noescape
func skipASCIIAVX2(text *byte, n int) int

//go:noescape
func validUTF8AVX2(text *byte, n int, faults *[3][lane]byte) bool
