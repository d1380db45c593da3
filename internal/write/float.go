package write

import (
	"math"
	"math/bits"
	"slices"
	"strconv"
)

// appendFloat appends the shortest text that reads back as x at a width of 32
// or 64 bits, with an exponent below 1e-6 and from 1e21.
func appendFloat(dst []byte, x float64, width int) []byte {
	if width == 32 {
		return appendFloat32(dst, float32(x))
	}
	// No two decimals of 15 digits share a float64, so if a number of millionths
	// reads back as x, there is nothing shorter.
	if size := math.Abs(x); size < 1e9 {
		if n := int64(size*1e6 + 0.5); float64(n)/1e6 == size {
			return appendDecimal(appendSign(dst, math.Float64bits(x)), uint64(n)/1e6, uint64(n)%1e6, 6)
		}
	}
	return appendAnyFloat(dst, x, 64)
}

// The float32 values in [2^minShortExponent, 2^maxShortExponent) need at most 12
// places, and 24 bits times 10^12 fits in 64.
const minShortExponent, maxShortExponent = -16, 23

func appendFloat32(dst []byte, x float32) []byte {
	raw := math.Float32bits(x)
	exponent := int(raw>>23&0xff) - 127
	if exponent < minShortExponent || exponent >= maxShortExponent {
		return appendAnyFloat(dst, float64(x), 32)
	}
	// The size of x is mantissa / one, and the gap to the next float is 1 / one.
	mantissa, shift := uint64(raw&(1<<23-1)|1<<23), uint(23-exponent)&63
	one := uint64(1) << shift

	// With floor(log10(one)) places, decimals lie further apart than floats, so
	// at most one reads back as x. With another place, the nearest always does.
	places := int(shift * 1233 >> 12)
	gap := powersOfTen[places]
	scaled := mantissa & (one - 1) * gap
	fraction := (scaled + one/2) >> shift
	miss := int64(fraction<<shift - scaled)
	if mantissa == 1<<23 && miss != 0 { // the gap below a power of two is narrower
		return appendAnyFloat(dst, float64(x), 32)
	}
	if uint64(2*miss)+gap-1 >= 2*gap-1 { // |miss| >= gap/2
		scaled = scaled*10 + one/2
		if scaled&(one-1) == 0 { // a tie
			return appendAnyFloat(dst, float64(x), 32)
		}
		fraction, places = scaled>>shift, places+1
	}
	return appendDecimal(appendSign(dst, uint64(raw)<<32), mantissa>>shift, fraction, places)
}

// appendDecimal appends whole + fraction / 10^places without trailing zeros.
func appendDecimal(dst []byte, whole, fraction uint64, places int) []byte {
	dst = appendUint(dst, whole)
	if fraction == 0 {
		return dst
	}
	dst = append(dst, '.')
	if places <= 8 {
		digits := eightDigits(fraction) >> (8 * uint(8-places) & 63)
		return appendDigits(dst, digits, (bits.Len64(digits)+7)>>3)
	}
	dst = appendPadded(dst, fraction, places)
	for dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	return dst
}

// appendAnyFloat is appendFloat without its fast paths.
func appendAnyFloat(dst []byte, x float64, width int) []byte {
	smallest, largest := 1e-6, 1e21
	if width == 32 {
		smallest, largest = float64(float32(1e-6)), float64(float32(1e21))
	}
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return append(dst, "NaN"...)
	case math.IsInf(x, 0):
		return append(appendSign(dst, math.Float64bits(x)), "Infinity"...)
	case x == 0:
		return append(appendSign(dst, math.Float64bits(x)), '0')
	case size >= smallest && size < largest:
		return strconv.AppendFloat(dst, x, 'f', -1, width)
	}
	dst = strconv.AppendFloat(dst, x, 'e', -1, width)
	if end := len(dst); string(dst[end-3:end-1]) == "-0" {
		dst = slices.Delete(dst, end-2, end-1)
	}
	return dst
}
