package convert

import (
	"fmt"
	"math"
	"math/big"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/arrays"
)

var ieee = map[int]h5.FloatFormat{
	4: {SignAt: 31, ExponentAt: 23, ExponentBits: 8, MantissaBits: 23, Bias: 127, ImpliedBit: true},
	8: {SignAt: 63, ExponentAt: 52, ExponentBits: 11, MantissaBits: 52, Bias: 1023, ImpliedBit: true},
}

func newFloat(t *h5.Type) *Converter {
	arrowType := arrow.PrimitiveTypes.Float64
	if t.Size <= 4 {
		arrowType = arrow.PrimitiveTypes.Float32
	}
	if t.Float == ieee[t.Size] && t.Order != h5.VAXEndian {
		return newPlain(arrowType, t.Size, t.Order != hostOrder)
	}
	general := newComputed(arrowType, t.Size, func(element []byte) (uint64, error) {
		if t.Size <= 4 {
			return uint64(math.Float32bits(float32(floatOf(t, element)))), nil
		}
		return math.Float64bits(floatOf(t, element)), nil
	})
	switch {
	case t.Size == 2:
		return withTable(t, general)
	case t.Size > 8:
		return withWarning(general, fmt.Sprintf("its %d-bit floats are rounded to float64", t.Precision))
	}
	return general
}

// withTable looks 2-byte floats up, once there are enough to pay for the table.
func withTable(t *h5.Type, general *Converter) *Converter {
	table := sync.OnceValue(func() *[1 << 16]float32 {
		var table [1 << 16]float32
		for i := range table {
			table[i] = float32(floatOf(t, []byte{byte(i), byte(i >> 8)}))
		}
		return &table
	})
	return &Converter{general.Type, func(c Context, e Elements) (*array.Data, error) {
		if e.N < 2048 {
			return general.Convert(c, e)
		}
		buffer, dst := arrays.NewBuffer[float32](c.Memory, e.N)
		for i, values := 0, table(); i < len(dst); i++ {
			element := e.at(i, 2)
			dst[i] = values[uint16(element[0])|uint16(element[1])<<8]
		}
		return arrays.New(general.Type, e.N, buffer), nil
	}}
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
	case exponent == 1<<f.ExponentBits-1 && t.Order != h5.VAXEndian:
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
