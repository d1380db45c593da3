package write

import (
	"encoding/binary"
	"math/bits"
)

const asciiZeros = 0x3030303030303030

var powersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12}

// fourDigits has the digits of each number as bytes of 0 to 9, the first lowest.
var fourDigits = func() (table [1e4]uint32) {
	for n := range uint32(len(table)) {
		table[n] = n/1000 | n/100%10<<8 | n/10%10<<16 | n%10<<24
	}
	return table
}()

// eightDigits is fourDigits for n < 1e8.
func eightDigits(n uint64) uint64 {
	high := uint32(n) / 1e4
	return uint64(fourDigits[high]) | uint64(fourDigits[uint32(n)-high*1e4])<<32
}

// appendDigits appends the first count of eight digits.
func appendDigits(dst []byte, digits uint64, count int) []byte {
	return binary.LittleEndian.AppendUint64(dst, digits|asciiZeros)[:len(dst)+count]
}

// appendPadded appends n as exactly width digits, of which there are 1 to 16.
func appendPadded(dst []byte, n uint64, width int) []byte {
	if width > 8 {
		dst = appendDigits(dst, eightDigits(n/1e8)>>(8*uint(16-width)), width-8)
		n, width = n%1e8, 8
	}
	return appendDigits(dst, eightDigits(n)>>(8*uint(8-width)), width)
}

// appendSignificant appends eight digits less their leading zeros.
func appendSignificant(dst []byte, digits uint64) []byte {
	shift := bits.TrailingZeros64(digits|1<<56) & 56
	return binary.LittleEndian.AppendUint64(dst, digits>>shift|asciiZeros)[:len(dst)+8-shift>>3]
}

func appendUint(dst []byte, n uint64) []byte {
	if n < 1e4 {
		return appendSignificant(dst, uint64(fourDigits[n])<<32)
	}
	if n < 1e8 {
		return appendSignificant(dst, eightDigits(n))
	}
	high := n / 1e8
	if high < 1e8 {
		dst = appendSignificant(dst, eightDigits(high))
	} else {
		top := n / 1e16
		dst = appendDigits(appendSignificant(dst, uint64(fourDigits[top])<<32), eightDigits(high-top*1e8), 8)
	}
	return appendDigits(dst, eightDigits(n-high*1e8), 8)
}

// appendSign appends a minus if the top bit is set. It has no branch, as signs
// in measured data are hard to predict.
func appendSign(dst []byte, raw uint64) []byte {
	return append(dst, '-')[:len(dst)+int(raw>>63)]
}

func appendInt(dst []byte, n int64) []byte {
	return appendUint(appendSign(dst, uint64(n)), uint64(max(n, -n)))
}
