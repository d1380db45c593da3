package meaning

import (
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/internal/read/arrays"
)

// lh5Rule is for LEGEND's booleans: bytes whose datatype is "bool", or such as "array<1>{bool}".
var lh5Rule = rule{read: readLH5}

func readLH5(r *reading) error {
	if !arrow.IsInteger(r.value.ID()) || r.clock != nil {
		return nil
	}
	if datatype := r.get("datatype").text(); datatype == "bool" || strings.HasSuffix(datatype, ">{bool}") {
		r.applies(true, "datatype")
		r.add(truth)
	}
	return nil
}

// truth is the step from integers to whether they are non-zero.
var truth = step{gives: arrow.FixedWidthTypes.Boolean, apply: func(b Batch, data *array.Data) (*array.Data, error) {
	buffer, bits := arrays.NewBuffer[byte](b.Memory, (data.Len()+7)/8)
	memory.Set(bits, 0xff)
	switch arrays.RowBytes(data.DataType()) {
	case 1:
		clearEqual(bits, arrays.Values[uint8](data), 0)
	case 2:
		clearEqual(bits, arrays.Values[uint16](data), 0)
	case 4:
		clearEqual(bits, arrays.Values[uint32](data), 0)
	default:
		clearEqual(bits, arrays.Values[uint64](data), 0)
	}
	return withValues(data, arrow.FixedWidthTypes.Boolean, buffer), nil
}}
