package arrays

import (
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// RowBytes returns what every row of a type takes, apart from the content of
// strings and lists. It saturates far below the largest int64.
func RowBytes(t arrow.DataType) int64 {
	const most = math.MaxInt64 >> 10
	switch t := t.(type) {
	case *arrow.StringType, *arrow.ListType:
		return 4
	case *arrow.FixedSizeListType:
		return min(RowBytes(t.Elem()), most/int64(t.Len())) * int64(t.Len())
	case *arrow.StructType:
		var sum int64
		for _, field := range t.Fields() {
			sum = min(sum+RowBytes(field.Type), most)
		}
		return sum
	case arrow.FixedWidthDataType:
		return int64(t.BitWidth()+7) / 8
	}
	return 0
}

// ContentBytes returns what the rows [from, to) take beyond RowBytes each.
// A dictionary's values, which batches share, do not count.
func ContentBytes(data *array.Data, from, to int) int64 {
	if from == to {
		return 0
	}
	switch t := data.DataType().(type) {
	case *arrow.StringType:
		offsets := Offsets(data)
		return int64(offsets[to] - offsets[from])
	case *arrow.ListType:
		offsets := Offsets(data)
		return Size(Child(data, 0), int(offsets[from]), int(offsets[to]))
	case *arrow.FixedSizeListType:
		width := int(t.Len())
		return ContentBytes(Child(data, 0), (data.Offset()+from)*width, (data.Offset()+to)*width)
	case *arrow.StructType:
		var sum int64
		for i := range data.Children() {
			sum += ContentBytes(Child(data, i), data.Offset()+from, data.Offset()+to)
		}
		return sum
	case *arrow.RunEndEncodedType:
		first, last := runAt(data, from), runAt(data, to-1)+1
		return Size(Child(data, 0), first, last) + Size(Child(data, 1), first, last)
	}
	return 0
}

// Size returns the bytes of the rows [from, to).
func Size(data *array.Data, from, to int) int64 {
	return RowBytes(data.DataType())*int64(to-from) + ContentBytes(data, from, to)
}
