package vectors

import (
	"fmt"
	"math"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/duckdb/internal/capi"
)

// interval is a value of an INTERVAL vector.
type interval struct {
	_, _         int32 // months and days
	microseconds int64
}

// writePlain writes the values of a type that has no parts.
func (w *Writer) writePlain(v capi.Vector, r rows, valid []byte) error {
	switch t := r.data.DataType().(type) {
	case *arrow.NullType:
	case *arrow.BooleanType:
		bits, values := r.buffer(1), capi.Values[bool](v, r.n)
		for row := range values {
			values[row] = bitutil.BitIsSet(bits, r.from+row)
		}
	case arrow.BinaryDataType:
		v.SetStrings(r.buffer(2), valuesOf[int32](r, 1))
	case *arrow.FixedSizeBinaryType:
		for row := range r.n {
			v.SetString(row, r.buffer(1)[(r.from+row)*t.ByteWidth:][:t.ByteWidth])
		}
	case *arrow.DurationType:
		values := capi.Values[interval](v, r.n)
		return w.toMicroseconds(r, t.Unit, valid, func(row int, count int64) { values[row] = interval{microseconds: count} })
	case arrow.FixedWidthDataType:
		if stamp, ok := t.(*arrow.TimestampType); ok && w.as.Kind == capi.TimestampTZ && stamp.Unit != arrow.Microsecond {
			values := capi.Values[int64](v, r.n)
			return w.toMicroseconds(r, stamp.Unit, valid, func(row int, count int64) { values[row] = count })
		}
		copy(capi.Values[byte](v, r.n*t.Bytes()), r.fixedWidthBytes())
	}
	return nil
}

func (w *Writer) toMicroseconds(r rows, unit arrow.TimeUnit, valid []byte, set func(row int, count int64)) error {
	factor, divisor := max(int64(unit.Multiplier()/time.Microsecond), 1), max(int64(time.Microsecond/unit.Multiplier()), 1)
	cut := false
	for row, count := range valuesOf[int64](r, 0) {
		if !isValid(valid, row) {
			count = 0
		}
		if count > math.MaxInt64/factor || count < -math.MaxInt64/factor {
			return fmt.Errorf("the time %d%s is beyond DuckDB's range", count, unit)
		}
		cut = cut || count%divisor != 0
		set(row, count*factor/divisor)
	}
	if cut {
		w.warn("an INTERVAL holds microseconds, so nanoseconds are cut off")
	}
	return nil
}
