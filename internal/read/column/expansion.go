package column

import (
	"iter"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/rse"
)

// expansion turns runs that are in memory into rows.
type expansion struct {
	unstreamed
	env       *Env
	name      string
	valueType arrow.DataType
	runs      *rse.Runs
	values    *array.Data
}

// Type implements Column.
func (x *expansion) Type() arrow.DataType { return x.valueType }

// Release implements Column.
func (x *expansion) Release() {
	if x.values != nil {
		x.values.Release()
	}
	x.runs, x.values = nil, nil
}

// Known implements Known.
func (x *expansion) Known() (values *array.Data, ends []int64) {
	if x.runs.First() == 0 {
		x.values.Retain()
		return x.values, x.runs.Ends()
	}
	values = arrays.Gather(x.env.Memory, x.valueType, []arrays.Piece{{To: 1}, {Data: x.values, To: x.values.Len()}})
	return values, append([]int64{x.runs.First()}, x.runs.Ends()...)
}

// segments yields each run that meets the rows, or rse.Uncovered, with how many.
func (x *expansion) segments(rows span.Set) iter.Seq2[int, int] {
	return func(yield func(run, count int) bool) {
		cursor := x.runs.Cursor()
		for _, r := range rows {
			cursor.MoveTo(r.Lo)
			for left := int(r.Len()); left > 0; {
				run, count := cursor.Next(left)
				if left -= count; !yield(run, count) {
					return
				}
			}
		}
	}
}

// Read implements Column.
func (x *expansion) Read(w *Window, rows span.Set) (*array.Data, error) {
	var data *array.Data
	_, fixed := x.valueType.(arrow.FixedWidthDataType)
	switch id := x.valueType.ID(); {
	case x.values.NullN() != 0 || id == arrow.BOOL || id == arrow.DICTIONARY:
	case id == arrow.STRING:
		size := x.contentBytes(rows)
		if err := w.allow("its text", size); err != nil {
			return nil, x.env.Blame(x.name, err)
		}
		data = x.fillText(rows, int(size))
	case fixed && fillers[arrays.RowBytes(x.valueType)] != nil:
		data = fillers[arrays.RowBytes(x.valueType)](x, rows)
	}
	if data == nil {
		return x.gather(w, rows)
	}
	if bounds := rows.Bounds(); bounds.Lo < x.runs.First() || bounds.Hi > x.runs.End() {
		buffer, valid := arrays.NewBitmap(x.env.Memory, data.Len())
		var at int64
		for run, count := range x.segments(rows) {
			bitutil.SetBitsTo(valid, at, int64(count), run != rse.Uncovered)
			at += int64(count)
		}
		arrays.SetValidity(data, buffer)
	}
	return data, nil
}

func (x *expansion) contentBytes(rows span.Set) (size int64) {
	for run, count := range x.segments(rows) {
		if run != rse.Uncovered {
			size += arrays.ContentBytes(x.values, run, run+1) * int64(count)
		}
	}
	return size
}

// fillers are by the width of a value.
var fillers = map[int64]func(*expansion, span.Set) *array.Data{1: fill[uint8], 2: fill[uint16], 4: fill[uint32], 8: fill[uint64]}

func fill[T any](x *expansion, rows span.Set) *array.Data {
	n := int(rows.Len())
	buffer, dst := arrays.NewBuffer[T](x.env.Memory, n)
	cursor, values := x.runs.Cursor(), arrays.Values[T](x.values)
	for _, r := range rows {
		cursor.MoveTo(r.Lo)
		rse.Fill(&cursor, dst[:r.Len()], values)
		dst = dst[r.Len():]
	}
	return arrays.New(x.valueType, n, buffer)
}

func (x *expansion) fillText(rows span.Set, size int) *array.Data {
	n := int(rows.Len())
	offsetBuffer, offsets := arrays.NewBuffer[int32](x.env.Memory, n+1)
	textBuffer, text := arrays.NewText(x.env.Memory, size)
	offsets[0], offsets = 0, offsets[1:]
	at := 0
	for run, count := range x.segments(rows) {
		var value []byte
		if run != rse.Uncovered {
			from := arrays.Offsets(x.values)
			value = arrays.Bytes(x.values, 2)[from[run]:from[run+1]]
		}
		repeated := text[at:][:len(value)*count]
		for done := copy(repeated, value); done < len(repeated); done *= 2 {
			copy(repeated[done:], repeated[:done])
		}
		countUp(offsets[:count], int32(at+len(value)), int32(len(value)))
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

// gather expands values of any type.
func (x *expansion) gather(w *Window, rows span.Set) (*array.Data, error) {
	if err := w.allow("its data", x.contentBytes(rows)); err != nil {
		return nil, x.env.Blame(x.name, err)
	}
	pieces := make([]arrays.Piece, 0, rows.Len())
	for run, count := range x.segments(rows) {
		for range count {
			pieces = arrays.AddRow(pieces, x.values, run)
		}
	}
	return arrays.Gather(x.env.Memory, x.valueType, pieces), nil
}

// ReadEncoded implements Encoded, in time and space that grow with the runs alone.
func (x *expansion) ReadEncoded(w *Window, rows span.Set) (*array.Data, error) {
	var ends []int32
	var pieces []arrays.Piece
	var size int64
	at, previous := 0, 0
	for run, count := range x.segments(rows) {
		if len(ends) == 0 || run != previous {
			ends, pieces, previous = append(ends, 0), arrays.AddRow(pieces, x.values, run), run
			if run != rse.Uncovered {
				size += arrays.ContentBytes(x.values, run, run+1)
			}
		}
		at += count
		ends[len(ends)-1] = int32(at)
	}
	if err := w.allow("its data", size); err != nil {
		return nil, x.env.Blame(x.name, err)
	}
	return arrays.NewRuns(x.env.Memory, at, ends, arrays.Gather(x.env.Memory, x.valueType, pieces)), nil
}
