package vectors

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/duckdb/internal/capi"
)

// Lane returns an array as a lane, if it is plain numbers or long runs of text.
func (w *Writer) Lane(data arrow.ArrayData) (lane capi.Lane, ok bool) {
	if isPlainNumbers(data) {
		values := rows{data, data.Offset(), data.Len()}.fixedWidthBytes()
		return capi.Lane{Values: values, Kind: w.as.Kind, Width: len(values) / data.Len()}, true
	}
	if data.DataType().ID() != arrow.RUN_END_ENCODED || data.Offset() != 0 {
		return lane, false
	}
	ends := runEnds(data)
	texts := rows{data: data}.child(1, 0, len(ends))
	if texts.data.DataType().ID() != arrow.STRING || texts.data.NullN() != 0 || len(ends)*longRun > data.Len() {
		return lane, false
	}
	return capi.Lane{Values: texts.buffer(2), Ends: ends, Offsets: valuesOf[int32](texts, 1)}, true
}

func isPlainNumbers(data arrow.ArrayData) bool {
	id := data.DataType().ID()
	return (arrow.IsInteger(id) || arrow.IsFloating(id)) && data.NullN() == 0
}
