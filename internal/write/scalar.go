package write

import (
	"encoding/base64"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
)

// appendScalar appends, without quotes, a value that is neither text nor nested.
func (v *view) appendScalar(dst []byte, slot int) []byte {
	switch v.id {
	case arrow.BOOL:
		return strconv.AppendBool(dst, bitutil.BitIsSet(v.values, slot))
	case arrow.INT8:
		return appendInt(dst, int64(int8(v.values[slot])))
	case arrow.INT16:
		return appendInt(dst, int64(int16(v.uint16(slot))))
	case arrow.INT32:
		return appendInt(dst, int64(int32(v.uint32(slot))))
	case arrow.INT64, arrow.DURATION:
		return appendInt(dst, int64(v.uint64(slot)))
	case arrow.UINT8:
		return appendUint(dst, uint64(v.values[slot]))
	case arrow.UINT16:
		return appendUint(dst, uint64(v.uint16(slot)))
	case arrow.UINT32:
		return appendUint(dst, uint64(v.uint32(slot)))
	case arrow.UINT64:
		return appendUint(dst, v.uint64(slot))
	case arrow.FLOAT32:
		return appendFloat32(dst, math.Float32frombits(v.uint32(slot)))
	case arrow.FLOAT64:
		return appendFloat(dst, v.float(slot), 64)
	case arrow.TIMESTAMP:
		if dst = appendTimestamp(dst, int64(v.uint64(slot)), v.unit); v.isInstant {
			return append(dst, 'Z')
		}
		return dst
	}
	return base64.StdEncoding.AppendEncode(dst, v.bytes(slot))
}

func (v *view) uint16(slot int) uint16 { return binary.NativeEndian.Uint16(v.values[2*slot:]) }
func (v *view) uint32(slot int) uint32 { return binary.NativeEndian.Uint32(v.values[4*slot:]) }
func (v *view) uint64(slot int) uint64 { return binary.NativeEndian.Uint64(v.values[8*slot:]) }

func (v *view) float(slot int) float64 {
	if v.id == arrow.FLOAT32 {
		return float64(math.Float32frombits(v.uint32(slot)))
	}
	return math.Float64frombits(v.uint64(slot))
}

// appendBare appends any value as a cell holds it: a nested one as JSON, cut
// short as by appendJSON, and others without quotes or escapes.
func (v *view) appendBare(dst []byte, slot, limit int) []byte {
	switch v.id {
	case arrow.STRING:
		text := v.bytes(slot)
		return append(dst, text[:min(len(text), limit)]...)
	case arrow.STRUCT, arrow.LIST, arrow.FIXED_SIZE_LIST:
		return v.appendJSONSlot(dst, slot, limit)
	}
	return v.appendScalar(dst, slot)
}
