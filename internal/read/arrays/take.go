package arrays

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// IsPlain reports whether each value of a type is just so many bytes of one buffer.
func IsPlain(t arrow.DataType) bool {
	_, fixed := t.(arrow.FixedWidthDataType)
	return fixed && t.ID() != arrow.BOOL && t.ID() != arrow.DICTIONARY && RowBytes(t) > 0
}

// Take copies some rows of an array, in any order. A negative row gives null.
// The caller sees to it that the result's offsets fit 32 bits.
func Take(mem memory.Allocator, data *array.Data, rows []int64) *array.Data {
	t := data.DataType()
	if IsPlain(t) {
		switch RowBytes(t) {
		case 1:
			return takeFixed[uint8](mem, data, rows)
		case 2:
			return takeFixed[uint16](mem, data, rows)
		case 4:
			return takeFixed[uint32](mem, data, rows)
		case 8:
			return takeFixed[uint64](mem, data, rows)
		}
	}
	pieces := make([]Piece, 0, len(rows))
	for _, row := range rows {
		pieces = AddRow(pieces, data, int(row))
	}
	return Gather(mem, t, pieces)
}

func takeFixed[T uint8 | uint16 | uint32 | uint64](mem memory.Allocator, data *array.Data, rows []int64) *array.Data {
	buffer, dst := NewBuffer[T](mem, len(rows))
	values, nullable := Values[T](data), data.NullN() != 0
	for i, row := range rows {
		if uint64(row) < uint64(len(values)) {
			dst[i] = values[row]
		} else {
			dst[i], nullable = 0, true
		}
	}
	taken := New(data.DataType(), len(rows), buffer)
	if nullable {
		bitmap, valid := NewBitmap(mem, len(rows))
		for i, row := range rows {
			bitutil.SetBitTo(valid, i, row >= 0 && IsValid(data, int(row)))
		}
		SetValidity(taken, bitmap)
	}
	return taken
}

// TakenBytes returns the variable-length content of what [Take] would give.
func TakenBytes(data *array.Data, rows []int64) (size int64) {
	if ContentBytes(data, 0, data.Len()) == 0 {
		return 0
	}
	for _, row := range rows {
		if row >= 0 {
			size += ContentBytes(data, int(row), int(row)+1)
		}
	}
	return size
}
