package output

import (
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// adapter gives a reader's records in types that a format's writer takes.
type adapter struct {
	array.RecordReader
	schema *arrow.Schema
	record arrow.Record
	err    error
}

// adapt returns a reader, and the function to call when done with it.
func adapt(r array.RecordReader, f Format) (array.RecordReader, func()) {
	fields, about := r.Schema().Fields(), r.Schema().Metadata()
	isForeign := func(field arrow.Field) bool { return !f.takes(field.Type) }
	if !slices.ContainsFunc(fields, isForeign) {
		return r, func() {}
	}
	for i, field := range fields {
		if isForeign(field) {
			fields[i].Type = f.nearest(field.Type)
		}
	}
	a := &adapter{RecordReader: r, schema: arrow.NewSchema(fields, &about)}
	return a, a.release
}

func (f Format) takes(t arrow.DataType) bool {
	switch t := t.(type) {
	case arrow.ExtensionType:
		return false
	case *arrow.StructType, *arrow.ListType, *arrow.FixedSizeListType:
		return !slices.ContainsFunc(t.(arrow.NestedType).Fields(), func(field arrow.Field) bool { return !f.takes(field.Type) })
	case *arrow.DictionaryType:
		return t.IndexType.ID() == arrow.INT32 && f.takes(t.ValueType)
	case *arrow.RunEndEncodedType:
		return t.RunEnds().ID() == arrow.INT32 && f.takes(t.Encoded())
	}
	return f.nearestLeaf(t).ID() == t.ID()
}

// nearest returns a type without encodings that the format takes.
func (f Format) nearest(t arrow.DataType) arrow.DataType {
	switch t := t.(type) {
	case arrow.ExtensionType:
		return f.nearest(t.StorageType())
	case *arrow.StructType:
		fields := t.Fields()
		for i := range fields {
			fields[i].Type = f.nearest(fields[i].Type)
		}
		return arrow.StructOf(fields...)
	case arrow.ListLikeType:
		return arrow.ListOf(f.nearest(t.Elem()))
	case *arrow.DictionaryType:
		return f.nearest(t.ValueType)
	case *arrow.RunEndEncodedType:
		return f.nearest(t.Encoded())
	}
	return f.nearestLeaf(t)
}

func (f Format) nearestLeaf(t arrow.DataType) arrow.DataType {
	_, isFixedWidth := t.(arrow.FixedWidthDataType)
	switch t.ID() {
	case arrow.NULL, arrow.BOOL, arrow.FLOAT32, arrow.FLOAT64, arrow.STRING, arrow.FIXED_SIZE_BINARY, arrow.TIMESTAMP, arrow.DURATION:
		return t
	case arrow.BINARY, arrow.DATE32, arrow.DECIMAL128:
		if f.IsBinary() {
			return t
		}
	case arrow.LARGE_BINARY, arrow.BINARY_VIEW:
		return f.nearestLeaf(arrow.BinaryTypes.Binary)
	case arrow.FLOAT16:
		return arrow.PrimitiveTypes.Float32
	}
	if arrow.IsInteger(t.ID()) || isFixedWidth && (f == Arrow || f == Feather) {
		return t
	}
	return arrow.BinaryTypes.String
}

func (a *adapter) Schema() *arrow.Schema { return a.schema }
func (a *adapter) Record() arrow.Record  { return a.record }

func (a *adapter) Err() error {
	if a.err != nil {
		return a.err
	}
	return a.RecordReader.Err()
}

// release lets go of the columns that the record shares with the reader's own.
func (a *adapter) release() {
	if a.record != nil {
		a.record.Release()
		a.record = nil
	}
}

func (a *adapter) Next() bool {
	if a.release(); a.err != nil || !a.RecordReader.Next() {
		return false
	}
	given := a.RecordReader.Record()
	columns := make([]arrow.Array, a.schema.NumFields())
	for i, field := range a.schema.Fields() {
		if columns[i] = given.Column(i); arrow.TypeEqual(columns[i].DataType(), field.Type) {
			continue
		}
		rows := make([]int, given.NumRows())
		for row := range rows {
			rows[row] = row
		}
		if columns[i], a.err = rebuild(given.Column(i), rows, field.Type); a.err != nil {
			a.err = fmt.Errorf("column %q: %w", field.Name, a.err)
			return false
		}
	}
	a.record = array.NewRecord(a.schema, columns, given.NumRows())
	return true
}
