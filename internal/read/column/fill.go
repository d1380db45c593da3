package column

import (
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/rse"
)

// fillNumbers expands values of a fixed width, or returns nil if it has no loop for theirs.
func (x *expansion) fillNumbers(cursor *rse.Cursor, rows span.Set) *array.Data {
	switch arrays.RowBytes(x.valueType) {
	case 1:
		return fill[uint8](x, cursor, rows)
	case 2:
		return fill[uint16](x, cursor, rows)
	case 4:
		return fill[uint32](x, cursor, rows)
	case 8:
		return fill[uint64](x, cursor, rows)
	}
	return nil
}

type word interface {
	uint8 | uint16 | uint32 | uint64
}

func fill[T word](x *expansion, cursor *rse.Cursor, rows span.Set) *array.Data {
	n := int(rows.Len())
	buffer, dst := arrays.NewBuffer[T](x.env.Memory, n)
	values := arrays.Values[T](x.values)
	for _, r := range rows {
		fillRange(cursor, x.runs.Ends(), dst[:r.Len()], values, r.Lo)
		dst = dst[r.Len():]
	}
	return arrays.New(x.valueType, n, buffer)
}

// fillRange sets dst to the values of the rows from first on.
func fillRange[T word](cursor *rse.Cursor, ends []int64, dst, values []T, first int64) {
	cursor.MoveTo(first)
	if run, _ := cursor.Next(0); run != rse.Uncovered {
		done := fillVector(arrow.GetBytes(dst), arrow.GetBytes(values[run:]), int(unsafe.Sizeof(dst[0])), ends[run:], first)
		dst = dst[done:]
		cursor.MoveTo(first + int64(done))
	}
	rse.Fill(cursor, dst, values)
}

func (x *expansion) fillText(cursor *rse.Cursor, rows span.Set, size int) *array.Data {
	n := int(rows.Len())
	offsetBuffer, offsets := arrays.NewBuffer[int32](x.env.Memory, n+1)
	textBuffer, text := arrays.NewText(x.env.Memory, size)
	offsets[0], offsets = 0, offsets[1:]
	from, all := arrays.Offsets(x.values), arrays.Bytes(x.values, 2)
	at := 0
	for run, count := range segments(cursor, rows) {
		var value []byte
		if run != rse.Uncovered {
			value = all[from[run]:from[run+1]]
		}
		repeated := text[at:][:len(value)*count]
		for done := copy(repeated, value); done < len(repeated); done *= 2 {
			copy(repeated[done:], repeated[:done])
		}
		first, step := int32(at+len(value)), int32(len(value))
		done := countUpVector(offsets[:count], first, step)
		countUp(offsets[done:count], first+int32(done)*step, step)
		offsets, at = offsets[count:], at+len(repeated)
	}
	return arrays.New(x.valueType, n, offsetBuffer, textBuffer)
}

func countUp[T int32 | int64](dst []T, first, step T) {
	for ; len(dst) >= 4; dst, first = dst[4:], first+4*step {
		dst[0], dst[1], dst[2], dst[3] = first, first+step, first+2*step, first+3*step
	}
	for i := range dst {
		dst[i] = first + T(i)*step
	}
}
