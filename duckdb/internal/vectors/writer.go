package vectors

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/duckdb/internal/capi"
)

// Writer fills the vectors of one column, batch after batch.
type Writer struct {
	as       capi.Type
	warn     func(message string)
	children []*Writer
	// entries has the values of dictionary, which is retained, and then a null.
	dictionary arrow.ArrayData
	entries    capi.Vector
}

// NewWriter returns a writer of a type from [Fields], for the caller to close.
func NewWriter(as capi.Type, warn func(message string)) *Writer {
	w := &Writer{as: as, warn: warn}
	for _, field := range as.Fields {
		w.children = append(w.children, NewWriter(field.Type, warn))
	}
	return w
}

// Close frees what the writer keeps between batches.
func (w *Writer) Close() {
	w.forgetDictionary()
	for _, child := range w.children {
		child.Close()
	}
}

// Write gives n rows of an array to an empty column, which unlike a part of one need not be flat.
func (w *Writer) Write(chunk capi.Chunk, place int, data arrow.ArrayData, from, n int) error {
	r := rows{data, data.Offset() + from, n}
	switch id := data.DataType().ID(); {
	case isPlainNumbers(data):
		chunk.SetBytes(place, r.fixedWidthBytes())
		return nil
	case id == arrow.RUN_END_ENCODED:
		return w.writeRuns(chunk.Vector(place), r)
	case id == arrow.DICTIONARY:
		return w.writeCodes(r, r.validity(nil), chunk.Vector(place).Show)
	}
	return w.write(chunk.Vector(place), r, nil)
}

// WriteNull gives an empty column one null.
func (w *Writer) WriteNull(column capi.Vector) { setNulls(column, w.as, 0, 1) }

// rows is a part of an array. from counts from the start of its buffers.
type rows struct {
	data    arrow.ArrayData
	from, n int
}

func (r rows) child(i, from, n int) rows {
	child := r.data.Children()[i]
	return rows{child, child.Offset() + from, n}
}

func (r rows) buffer(i int) []byte {
	if buffers := r.data.Buffers(); i < len(buffers) && buffers[i] != nil {
		return buffers[i].Bytes()
	}
	return nil
}

func (r rows) fixedWidthBytes() []byte {
	width := r.data.DataType().(arrow.FixedWidthDataType).Bytes()
	return r.buffer(1)[r.from*width:][:r.n*width]
}

func valuesOf[T int32 | int64](r rows, extra int) []T {
	return arrow.GetData[T](r.buffer(1))[r.from:][:r.n+extra]
}

// validity returns the bits of the rows that are not null, here or in an outer
// value, or nil if that is all of them. DuckDB wants every part of a null to be null.
func (r rows) validity(outer []byte) []byte {
	t, isStruct := r.data.DataType().(*arrow.StructType)
	void := r.data.DataType().ID() == arrow.NULL || isStruct && t.NumFields() == 0
	if !void && (r.data.NullN() == 0 || r.buffer(0) == nil) {
		return outer
	}
	valid := make([]byte, (r.n+7)/8)
	if !void {
		bitutil.CopyBitmap(r.buffer(0), r.from, r.n, valid, 0)
	}
	for i := range outer {
		valid[i] &= outer[i]
	}
	return valid
}

func isValid(valid []byte, row int) bool { return valid == nil || bitutil.BitIsSet(valid, row) }

func (w *Writer) write(v capi.Vector, r rows, outer []byte) (err error) {
	if r.n == 0 {
		return nil
	}
	valid := r.validity(outer)
	switch t := r.data.DataType().(type) {
	case *arrow.DictionaryType:
		return w.writeCodes(r, valid, v.Copy)
	case *arrow.StructType:
		for i := 0; i < len(w.children) && err == nil; i++ {
			err = w.children[i].write(v.Member(i), r.child(i, r.from, r.n), valid)
		}
	case *arrow.FixedSizeListType:
		err = w.writeArrays(v, r, int(t.Len()), valid)
	case *arrow.ListType:
		offsets := valuesOf[int32](r, 1)
		err = w.writeLists(v, r, func(row int) int { return int(offsets[row]) })
	default:
		err = w.writePlain(v, r, valid)
	}
	if valid != nil {
		bitutil.CopyBitmap(valid, 0, r.n, v.Validity(r.n), 0)
	}
	return err
}

func (w *Writer) writeArrays(v capi.Vector, r rows, size int, valid []byte) error {
	if w.as.Kind == capi.List {
		return w.writeLists(v, r, func(row int) int { return (r.from + row) * size })
	}
	var validItems []byte
	if valid != nil {
		validItems = make([]byte, (r.n*size+7)/8)
		for row := range r.n {
			bitutil.SetBitsTo(validItems, int64(row*size), int64(size), isValid(valid, row))
		}
	}
	return w.children[0].write(v.ArrayItems(), r.child(0, r.from*size, r.n*size), validItems)
}

// writeLists is told where each row's items start, and the last one's end.
func (w *Writer) writeLists(v capi.Vector, r rows, start func(row int) int) error {
	entries, first := capi.Values[capi.ListEntry](v, r.n), start(0)
	for row := range entries {
		entries[row] = capi.ListEntry{Offset: uint64(start(row) - first), Length: uint64(start(row+1) - start(row))}
	}
	items, err := v.ListItems(start(r.n) - first)
	if err != nil {
		return err
	}
	return w.children[0].write(items, r.child(0, first, start(r.n)-first), nil)
}
