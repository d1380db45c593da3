// Package vectors gives Arrow's types and arrays as DuckDB's types and vectors.
package vectors

import (
	"fmt"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/duckdb/internal/capi"
)

// largestArray bounds the bytes of one ARRAY; a larger one is a LIST. DuckDB
// sets aside room for 2048 arrays in each vector, however few rows there are.
const largestArray = 32 << 10

var kinds = map[arrow.Type]capi.Kind{
	arrow.NULL: capi.Integer, arrow.BOOL: capi.Boolean,
	arrow.INT8: capi.TinyInt, arrow.INT16: capi.SmallInt, arrow.INT32: capi.Integer, arrow.INT64: capi.BigInt,
	arrow.UINT8: capi.UTinyInt, arrow.UINT16: capi.USmallInt, arrow.UINT32: capi.UInteger, arrow.UINT64: capi.UBigInt,
	arrow.FLOAT32: capi.Float, arrow.FLOAT64: capi.Double, arrow.DURATION: capi.Interval, arrow.DATE32: capi.Date,
	arrow.STRING: capi.Varchar, arrow.BINARY: capi.Blob, arrow.FIXED_SIZE_BINARY: capi.Blob,
}

var timestampKinds = map[arrow.TimeUnit]capi.Kind{
	arrow.Second: capi.TimestampS, arrow.Millisecond: capi.TimestampMS,
	arrow.Microsecond: capi.Timestamp, arrow.Nanosecond: capi.TimestampNS,
}

// Fields returns columns or members as DuckDB's. It ignores the case of names,
// so one that clashes with an earlier one gets a number, as in DuckDB's own readers.
func Fields(from []arrow.Field) ([]capi.Field, error) {
	fields, taken := make([]capi.Field, len(from)), map[string]bool{}
	for _, field := range from {
		taken[foldCase(field.Name)] = false
	}
	for i, field := range from {
		name := field.Name
		for n := 1; taken[foldCase(name)]; n++ {
			// A number must not take a name that a later field has by right.
			numbered := fmt.Sprintf("%s_%d", field.Name, n)
			if _, inUse := taken[foldCase(numbered)]; !inUse {
				name = numbered
			}
		}
		taken[foldCase(name)] = true
		t, err := typeOf(field.Type)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", field.Name, err)
		}
		fields[i] = capi.Field{Name: name, Type: t}
	}
	return fields, nil
}

// foldCase lowers the ASCII letters alone, as DuckDB does.
func foldCase(name string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r - 'A' + 'a'
		}
		return r
	}, name)
}

func typeOf(from arrow.DataType) (t capi.Type, err error) {
	switch from := from.(type) {
	case *arrow.DictionaryType:
		return typeOf(from.ValueType)
	case *arrow.RunEndEncodedType:
		return typeOf(from.Encoded())
	case *arrow.TimestampType:
		// TIMESTAMPTZ has microseconds, and would drop the last digits.
		if t.Kind = timestampKinds[from.Unit]; from.TimeZone != "" && from.Unit != arrow.Nanosecond {
			t.Kind = capi.TimestampTZ
		}
	case *arrow.StructType:
		if from.NumFields() == 0 {
			return typeOf(arrow.Null)
		}
		t.Kind = capi.Struct
		t.Fields, err = Fields(from.Fields())
	case *arrow.ListType, *arrow.FixedSizeListType:
		t.Kind = capi.List
		t.Fields, err = Fields(from.(arrow.NestedType).Fields())
		if fixed, ok := from.(*arrow.FixedSizeListType); ok && fixed.Len() > 0 && valueBytes(fixed) <= largestArray {
			t.Kind, t.Size = capi.Array, int(fixed.Len())
		}
	default:
		if t.Kind = kinds[from.ID()]; t.Kind == 0 {
			err = fmt.Errorf("DuckDB has no type for %s", from)
		}
	}
	return t, err
}

// RowBytes returns the room that a row takes in vectors, apart from the content
// of texts and lists. It stops counting past what an ARRAY may take.
func RowBytes(fields []arrow.Field) (bytes int64) {
	for _, field := range fields {
		bytes += valueBytes(field.Type)
	}
	return min(bytes, largestArray+1)
}

func valueBytes(t arrow.DataType) int64 {
	switch t := t.(type) {
	case *arrow.FixedSizeListType:
		return min(int64(t.Len())*valueBytes(t.Elem()), largestArray+1)
	case *arrow.StructType:
		return RowBytes(t.Fields())
	case *arrow.RunEndEncodedType:
		return valueBytes(t.Encoded())
	case *arrow.DictionaryType:
		return valueBytes(t.ValueType)
	case *arrow.FixedSizeBinaryType, *arrow.DurationType:
	case arrow.FixedWidthDataType:
		return int64(t.BitWidth()+7) / 8
	}
	return 16
}
