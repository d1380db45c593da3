package phrase

import (
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
)

func TestTypeName(t *testing.T) {
	text, number := arrow.BinaryTypes.String, arrow.PrimitiveTypes.Float32
	dictionary := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: text}
	for want, dataType := range map[string]arrow.DataType{
		"null":          arrow.Null,
		"bool":          arrow.FixedWidthTypes.Boolean,
		"binary(3)":     &arrow.FixedSizeBinaryType{ByteWidth: 3},
		"timestamp[ns]": &arrow.TimestampType{Unit: arrow.Nanosecond},
		"duration[s]":   arrow.FixedWidthTypes.Duration_s,
		"float32[2][3]": arrow.FixedSizeListOf(2, arrow.FixedSizeListOf(3, number)),
		"struct<x: float32, y: list<utf8>>": arrow.StructOf(
			arrow.Field{Name: "x", Type: number}, arrow.Field{Name: "y", Type: arrow.ListOf(text)}),
		"run_end_encoded<dictionary<utf8>>": arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int32, dictionary),
	} {
		assert.Equal(t, want, TypeName(dataType))
	}
}
