package convert

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/libhdf5"
	"github.com/h5read/h5read/internal/read/arrays"
)

// binaryFormat returns the IEEE 754 style of format with fields of these widths.
func binaryFormat(exponentBits, mantissaBits int) h5.FloatFormat {
	return h5.FloatFormat{
		SignAt: exponentBits + mantissaBits, ExponentAt: mantissaBits, ExponentBits: exponentBits,
		MantissaBits: mantissaBits, Bias: 1<<(exponentBits-1) - 1, ImpliedBit: true,
	}
}

var (
	half     = binaryFormat(5, 10)
	bfloat16 = binaryFormat(8, 7)
	ieee     = map[int]h5.FloatFormat{4: binaryFormat(8, 23), 8: binaryFormat(11, 52)}
)

func newFloat(t *h5.Type) *Converter {
	arrowType := arrow.PrimitiveTypes.Float64
	if t.Size <= 4 {
		arrowType = arrow.PrimitiveTypes.Float32
	}
	switch {
	case t.Order == h5.VAXEndian:
	case t.Float == ieee[t.Size]:
		return newPlain(arrowType, t.Size, t.Order != hostOrder)
	case t.Size == 2 && t.Float == half:
		return newFloat32(func(dst []byte, e Elements) {
			halves, scratch := packingOf(t, 2).packed(e)
			widenHalves(arrays.Cast[uint32](dst), halves)
			alloc.Put(scratch)
		})
	case t.Size == 2 && t.Float == bfloat16:
		p := packingOf(t, 4)
		p.below = 2 // it is the upper half of a float32
		return newFloat32(p.pack)
	}
	general := newComputed(arrowType, t.Size, func(element []byte) (uint64, error) {
		if t.Size <= 4 {
			return uint64(math.Float32bits(float32(floatOf(t, element)))), nil
		}
		return math.Float64bits(floatOf(t, element)), nil
	})
	switch {
	case t.Size <= 2:
		return withTable(t, general)
	case t.Size > 8:
		return withWarning(general, fmt.Sprintf("its %d-bit floats are rounded to float64", t.Precision))
	}
	return general
}

func newFloat32(fill func(dst []byte, e Elements)) *Converter {
	return &Converter{arrow.PrimitiveTypes.Float32, func(c Context, e Elements) (*array.Data, error) {
		buffer, dst := arrays.NewBuffer[byte](c.Memory, 4*e.N)
		fill(dst, e)
		return arrays.New(arrow.PrimitiveTypes.Float32, e.N, buffer), nil
	}}
}

// withTable looks floats of 1 or 2 bytes up, once there are enough to pay for the table.
func withTable(t *h5.Type, general *Converter) *Converter {
	entries := 1 << (8 * t.Size)
	table := sync.OnceValue(func() []uint32 {
		table := make([]uint32, entries)
		for i := range table {
			table[i] = math.Float32bits(float32(floatOf(t, []byte{byte(i), byte(i >> 8)}[:t.Size])))
		}
		return table
	})
	asIndex := packing{size: t.Size, width: 4, swap: hostOrder != h5.LittleEndian}
	tabled := newFloat32(func(dst []byte, e Elements) {
		asIndex.pack(dst, e)
		lookUp(arrays.Cast[uint32](dst), 0, table())
	})
	return &Converter{general.Type, func(c Context, e Elements) (*array.Data, error) {
		if e.N < entries/32 {
			return general.Convert(c, e)
		}
		return tabled.Convert(c, e)
	}}
}

// widenHalves turns IEEE half floats into the bits of float32s.
func widenHalves(dst []uint32, src []byte) {
	done := widenHalvesVector(dst, src)
	widenHalvesPlain(dst[done:], src[2*done:])
}

func widenHalvesPlain(dst []uint32, src []byte) {
	const infinity, smallestNormal, rebias = 0x7c00, 0x400, (127 - 15) << 23
	for i := range dst {
		h := uint32(binary.NativeEndian.Uint16(src[2*i:]))
		sign, magnitude := h>>15<<31, h&0x7fff
		switch {
		case magnitude >= infinity: // a NaN keeps its payload
			dst[i] = sign | 0xff<<23 | magnitude<<13
		case magnitude >= smallestNormal:
			dst[i] = sign | (magnitude<<13 + rebias)
		default:
			dst[i] = sign | math.Float32bits(float32(magnitude)*0x1p-24)
		}
	}
}

// isSpecial reports whether a float with the highest exponent is an infinity or
// a NaN.
func isSpecial(t *h5.Type, mantissa uint64) bool {
	f := t.Float
	if f.ImpliedBit && libhdf5.LacksInfinity(f.ExponentBits, f.MantissaBits, f.Bias) {
		return f.ExponentBits == 4 && mantissa == 0b111 // FP8 E4M3 has one NaN of each sign
	}
	return t.Order != h5.VAXEndian
}

// floatOf reads a float of any layout, rounded to nearest.
func floatOf(t *h5.Type, element []byte) float64 {
	f := t.Float
	exponent := int64(field(element, t.Order, f.ExponentAt, f.ExponentBits))

	// Keep the top 64 bits; the rest can only break a tie.
	kept := min(f.MantissaBits, 64)
	if f.ImpliedBit {
		kept = min(kept, 63)
	}
	dropped := f.MantissaBits - kept
	mantissa := field(element, t.Order, f.MantissaAt+dropped, kept)
	for at := 0; at < dropped; at += 64 {
		mantissa |= min(field(element, t.Order, f.MantissaAt+at, min(dropped-at, 64)), 1)
	}
	fractionBits := kept
	if !f.ImpliedBit {
		fractionBits--
	}

	var v float64
	switch {
	case exponent == 1<<f.ExponentBits-1 && isSpecial(t, mantissa):
		if mantissa&(1<<fractionBits-1) != 0 {
			return math.NaN()
		}
		v = math.Inf(1)
	case exponent == 0:
		v = scale(mantissa, 1-f.Bias-int64(fractionBits))
	case f.ImpliedBit:
		v = scale(mantissa|1<<kept, exponent-f.Bias-int64(fractionBits))
	default:
		v = scale(mantissa, exponent-f.Bias-int64(fractionBits))
	}
	if field(element, t.Order, f.SignAt, 1) == 1 {
		return -v
	}
	return v
}

// scale returns mantissa × 2^exponent.
func scale(mantissa uint64, exponent int64) float64 {
	power := int(min(max(exponent, -2000), 2000))
	if power < -1022 {
		// A subnormal result would be rounded twice.
		exact := new(big.Float).SetUint64(mantissa)
		v, _ := exact.SetMantExp(exact, power).Float64()
		return v
	}
	return math.Ldexp(float64(mantissa), power)
}
