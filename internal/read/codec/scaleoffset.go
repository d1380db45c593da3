package codec

import (
	"encoding/binary"
	"fmt"
	"math"
)

// A scale-offset chunk is the width of its fields (4 bytes), the size of its
// minimum (1), that minimum (16), and a field a number: its distance above the
// minimum, for floats in units of a power of ten. If there is a fill value, a
// field of all ones stands for it.
const scaleOffsetHeader = 21

// The places of the parameters.
const (
	scaleMethod = iota
	scaleFactor
	scaleCount
	scaleIsFloat
	scaleSize
	_ // the sign, which wrapping sums have no need of
	scaleIsBigEndian
	scaleHasFill
	scaleFill
	scaleParams = 20
)

// The methods. HDF5 names a third, which it never built.
const (
	scaleDecimal = 0
	scaleInteger = 2
)

// knowsScale reports whether a scale is sure to be the one that libhdf5 gets from
// the C library's pow. Larger powers of ten are inexact, and round either way.
func knowsScale(params []uint32) bool {
	digits := int32(param(params, scaleFactor))
	return param(params, scaleMethod) != scaleDecimal || -22 <= digits && digits <= 22
}

func undoScaleOffset(out output, src []byte, params []uint32) ([]byte, error) {
	if err := checkScaleOffset(params); err != nil {
		return nil, err
	}
	size, bigEndian := int(params[scaleSize]), params[scaleIsBigEndian] == 1
	if params[scaleMethod] == scaleInteger && params[scaleFactor] == 8*params[scaleSize] {
		return passThrough(out, src)
	}
	if len(src) < scaleOffsetHeader {
		return nil, errTruncated
	}
	count, width, fields := int(params[scaleCount]), int(binary.LittleEndian.Uint32(src)), src[scaleOffsetHeader:]
	if width > 8*size {
		return nil, fmt.Errorf("fields of %d bits cannot be for numbers of %d", width, 8*size)
	}
	if count*width > 8*len(fields) {
		return nil, errTruncated
	}
	dst, err := out.take(uint64(count * size))
	if err != nil {
		return nil, err
	}
	if width == 8*size { // the numbers themselves, little-endian
		if copy(dst, fields); bigEndian {
			reverseEach(dst, size)
		}
		return dst, nil
	}

	var minimum [8]byte
	copy(minimum[:], src[5:][:min(src[4], 8)])
	s := scaling{
		width: width, size: size, bigEndian: bigEndian,
		isFloat: params[scaleMethod] == scaleDecimal, scale: math.Pow10(int(int32(params[scaleFactor]))),
		minimum: binary.LittleEndian.Uint64(minimum[:]),
		fill:    uint64(params[scaleFill]) | uint64(params[scaleFill+1])<<32, fillField: math.MaxUint64,
	}
	if params[scaleHasFill] == 1 {
		s.fillField = 1<<width - 1
	}
	s.expandPlain(dst, fields, s.expandVector(dst, fields))
	return dst, nil
}

func checkScaleOffset(params []uint32) error {
	if len(params) == scaleParams {
		method, isFloat, size := params[scaleMethod], params[scaleIsFloat], params[scaleSize]
		if method == scaleDecimal && isFloat == 1 && (size == 4 || size == 8) ||
			method == scaleInteger && isFloat == 0 && (size == 1 || size == 2 || size == 4 || size == 8) &&
				int32(params[scaleFactor]) <= int32(8*size) {
			return nil
		}
	}
	return fmt.Errorf("the parameters %v are not scale-offset's", params)
}

// scaling turns fields into the bits of numbers. To agree with libhdf5 in the
// last bit, floats are divided and added in their own precision.
type scaling struct {
	// A field has width bits, and a number size bytes.
	width, size              int
	bigEndian, isFloat       bool
	scale                    float64
	minimum, fill, fillField uint64
}

// expandPlain fills dst from its number first on.
func (s *scaling) expandPlain(dst, fields []byte, first int) {
	var tile [tileNumbers]uint64
	for count := len(dst) / s.size; first < count; first += len(tile) {
		numbers := tile[:min(len(tile), count-first)]
		readFields(numbers, fields, first*s.width, s.width, s.width)
		switch {
		case !s.isFloat:
			s.toIntegers(numbers)
		case s.size == 4:
			s.toFloat32s(numbers)
		default:
			s.toFloat64s(numbers)
		}
		writeNumbers(dst[first*s.size:], numbers, s.size, s.size, s.bigEndian)
	}
}

func (s *scaling) toIntegers(fields []uint64) {
	for i, field := range fields {
		number := field + s.minimum
		if field == s.fillField {
			number = s.fill
		}
		fields[i] = number
	}
}

func (s *scaling) toFloat32s(fields []uint64) {
	minimum, scale := math.Float32frombits(uint32(s.minimum)), float32(s.scale)
	for i, field := range fields {
		number := uint64(math.Float32bits(float32(int32(field))/scale + minimum))
		if field == s.fillField {
			number = s.fill
		}
		fields[i] = number
	}
}

func (s *scaling) toFloat64s(fields []uint64) {
	minimum := math.Float64frombits(s.minimum)
	for i, field := range fields {
		number := math.Float64bits(float64(int64(field))/s.scale + minimum)
		if field == s.fillField {
			number = s.fill
		}
		fields[i] = number
	}
}
