package arrays

import (
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
)

// Widen converts an array of integers, floats or booleans into dst, which has
// an element a row. If an unsigned value is too large for an int64 dst, it is
// saturated, and the first such row is returned; otherwise -1.
func Widen[T int64 | float64](dst []T, data *array.Data) (saturated int) {
	switch data.DataType().ID() {
	case arrow.BOOL:
		for i := range dst {
			if dst[i] = 0; bitutil.BitIsSet(Bytes(data, 1), data.Offset()+i) {
				dst[i] = 1
			}
		}
	case arrow.INT8:
		convert(dst, Values[int8](data))
	case arrow.INT16:
		convert(dst, Values[int16](data))
	case arrow.INT32:
		convert(dst, Values[int32](data))
	case arrow.INT64:
		convert(dst, Values[int64](data))
	case arrow.UINT8:
		convert(dst, Values[uint8](data))
	case arrow.UINT16:
		convert(dst, Values[uint16](data))
	case arrow.UINT32:
		convert(dst, Values[uint32](data))
	case arrow.FLOAT32:
		convert(dst, Values[float32](data))
	case arrow.FLOAT64:
		convert(dst, Values[float64](data))
	case arrow.UINT64:
		convert(dst, Values[uint64](data))
		saturated = -1
		for i := len(dst) - 1; i >= 0; i-- {
			if dst[i] < 0 {
				dst[i], saturated = math.MaxInt64, i
			}
		}
		return saturated
	}
	return -1
}

func convert[T int64 | float64, S int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64](dst []T, src []S) {
	for i, v := range src {
		dst[i] = T(v)
	}
}

// ValueText returns one value as a message would show it.
func ValueText(data *array.Data, row int) string {
	a := array.MakeFromData(data)
	defer a.Release()
	return a.ValueStr(row)
}
