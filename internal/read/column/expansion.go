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
func segments(cursor *rse.Cursor, rows span.Set) iter.Seq2[int, int] {
	return func(yield func(run, count int) bool) {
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

// passage is a window's way through the runs.
type passage struct {
	cursor rse.Cursor
	// repeated, if not nil, is rows of one run, whose buffers batches within that run share.
	repeated *array.Data
	run      int
}

func (p *passage) release() {
	if p.repeated != nil {
		p.repeated.Release()
	}
}

func (w *Window) passage(x *expansion) *passage {
	p := w.passages[x]
	if p == nil {
		if w.passages == nil {
			w.passages = map[*expansion]*passage{}
		}
		p = &passage{cursor: x.runs.Cursor()}
		w.passages[x] = p
	}
	return p
}

// Read implements Column.
func (x *expansion) Read(w *Window, rows span.Set) (*array.Data, error) {
	p, bounds := w.passage(x), rows.Bounds()
	p.cursor.MoveTo(bounds.Lo)
	run, _ := p.cursor.Next(0)
	withinOne := run != rse.Uncovered && bounds.Hi <= x.runs.Ends()[run]
	if withinOne && p.repeated != nil && p.run == run && int64(p.repeated.Len()) == rows.Len() {
		return arrays.Share(p.repeated), nil
	}
	data, err := x.fillFlat(w, &p.cursor, rows)
	switch {
	case err != nil:
		return nil, err
	case data == nil:
		return x.gather(w, &p.cursor, rows)
	case withinOne:
		p.release()
		p.repeated, p.run = arrays.Share(data), run
	case bounds.Lo < x.runs.First() || bounds.Hi > x.runs.End():
		buffer, valid := arrays.NewBitmap(x.env.Memory, data.Len())
		var at int64
		for run, count := range segments(&p.cursor, rows) {
			bitutil.SetBitsTo(valid, at, int64(count), run != rse.Uncovered)
			at += int64(count)
		}
		arrays.SetValidity(data, buffer)
	}
	return data, nil
}

// fillFlat expands numbers and text that have no nulls, and returns nil for other values.
func (x *expansion) fillFlat(w *Window, cursor *rse.Cursor, rows span.Set) (*array.Data, error) {
	_, fixed := x.valueType.(arrow.FixedWidthDataType)
	switch id := x.valueType.ID(); {
	case x.values.NullN() != 0 || id == arrow.BOOL || id == arrow.DICTIONARY:
	case id == arrow.STRING:
		size := x.contentBytes(*cursor, rows)
		if err := w.allow("its text", size); err != nil {
			return nil, x.env.Blame(x.name, err)
		}
		return x.fillText(cursor, rows, int(size)), nil
	case fixed:
		return x.fillNumbers(cursor, rows), nil
	}
	return nil, nil
}

func (x *expansion) contentBytes(cursor rse.Cursor, rows span.Set) (size int64) {
	for run, count := range segments(&cursor, rows) {
		if run != rse.Uncovered {
			size += arrays.ContentBytes(x.values, run, run+1) * int64(count)
		}
	}
	return size
}

// gather expands values of any type.
func (x *expansion) gather(w *Window, cursor *rse.Cursor, rows span.Set) (*array.Data, error) {
	if err := w.allow("its data", x.contentBytes(*cursor, rows)); err != nil {
		return nil, x.env.Blame(x.name, err)
	}
	pieces := make([]arrays.Piece, 0, rows.Len())
	for run, count := range segments(cursor, rows) {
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
	for run, count := range segments(&w.passage(x).cursor, rows) {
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
