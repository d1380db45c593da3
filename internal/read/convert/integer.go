package convert

import (
	"fmt"
	"math/bits"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/arrays"
)

var (
	signedTypes   = [...]arrow.DataType{arrow.PrimitiveTypes.Int8, arrow.PrimitiveTypes.Int16, arrow.PrimitiveTypes.Int32, arrow.PrimitiveTypes.Int64}
	unsignedTypes = [...]arrow.DataType{arrow.PrimitiveTypes.Uint8, arrow.PrimitiveTypes.Uint16, arrow.PrimitiveTypes.Uint32, arrow.PrimitiveTypes.Uint64}
)

func newInteger(t *h5.Type) *Converter {
	log := min(bits.Len(uint(t.Size-1)), 3)
	arrowType, width := unsignedTypes[log], 1<<log
	if t.Signed {
		arrowType = signedTypes[log]
	}
	if t.Size == width && t.Precision == 8*width {
		return newPlain(arrowType, width, width > 1 && t.Order != hostOrder)
	}
	if t.Size > 8 || t.Order == h5.VAXEndian {
		return newComputed(arrowType, t.Size, func(element []byte) (uint64, error) { return integerOf(t, element) })
	}
	p := packingOf(t, width)
	isolate := [...]func([]byte, *h5.Type){isolateBits[uint8], isolateBits[uint16], isolateBits[uint32], isolateBits[uint64]}[log]
	return &Converter{arrowType, func(c Context, e Elements) (*array.Data, error) {
		buffer, dst := arrays.NewBuffer[byte](c.Memory, e.N*width)
		p.pack(dst, e)
		isolate(dst, t)
		return arrays.New(arrowType, e.N, buffer), nil
	}}
}

// isolateBits drops the padding bits of packed integers, and extends their sign.
func isolateBits[T uint8 | uint16 | uint32 | uint64](packed []byte, t *h5.Type) {
	offset, mask, sign := uint(t.Offset)&63, T(1)<<t.Precision-1, T(0)
	if t.Signed {
		sign = 1 << (t.Precision - 1)
	}
	values := arrays.Cast[T](packed)
	for i, v := range values {
		values[i] = (v>>offset&mask ^ sign) - sign
	}
}

// newComputed converts elements one by one into the low bits of what value returns.
func newComputed(t arrow.DataType, size int, value func(element []byte) (uint64, error)) *Converter {
	width := int(arrays.RowBytes(t))
	return &Converter{t, func(c Context, e Elements) (*array.Data, error) {
		buffer, dst := arrays.NewBuffer[byte](c.Memory, e.N*width)
		for i := range e.N {
			v, err := value(e.at(i, size))
			if err != nil {
				buffer.Release()
				return nil, err
			}
			switch width {
			case 1:
				dst[i] = byte(v)
			case 2:
				arrays.Cast[uint16](dst)[i] = uint16(v)
			case 4:
				arrays.Cast[uint32](dst)[i] = uint32(v)
			default:
				arrays.Cast[uint64](dst)[i] = v
			}
		}
		return arrays.New(t, e.N, buffer), nil
	}}
}

// integerOf reads an integer of any layout, sign-extended to 64 bits.
func integerOf(t *h5.Type, element []byte) (uint64, error) {
	low := min(t.Precision, 64)
	v := field(element, t.Order, t.Offset, low)
	var extension uint64
	if t.Signed {
		v = uint64(int64(v<<(64-low)) >> (64 - low))
		extension = uint64(int64(v) >> 63)
	}
	for at := 64; at < t.Precision; at += 64 {
		count := min(t.Precision-at, 64)
		if field(element, t.Order, t.Offset+at, count) != extension>>(64-count) {
			return 0, fmt.Errorf("a %d-bit integer (bytes %x) does not fit Arrow's 64 bits", t.Precision, element)
		}
	}
	return v, nil
}

// field returns up to 64 bits of a number, from bit at above its least significant.
func field(element []byte, order h5.Order, at, count int) (v uint64) {
	for got := 0; got < count; {
		i, shift := (at+got)/8, (at+got)%8
		switch {
		case order == h5.BigEndian:
			i = len(element) - 1 - i
		case order == h5.VAXEndian && len(element)%2 == 0:
			i = len(element) - 2 - i&^1 + i&1
		}
		v |= uint64(element[i]>>shift) << got
		got += 8 - shift
	}
	return v & (1<<count - 1)
}
