package write

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/internal/write/parquet"
)

var (
	textType    = arrow.BinaryTypes.String
	int32Type   = arrow.PrimitiveTypes.Int32
	float64Type = arrow.PrimitiveTypes.Float64
)

func dictionaryOf(values arrow.DataType) arrow.DataType {
	return &arrow.DictionaryType{IndexType: int32Type, ValueType: values}
}

func checkedMemory(t testing.TB) memory.Allocator {
	mem := memory.NewCheckedAllocator(memory.NewGoAllocator())
	t.Cleanup(func() { mem.AssertSize(t, 0) })
	return mem
}

func arrayOf(t testing.TB, dataType arrow.DataType, values string) arrow.Array {
	a, _, err := array.FromJSON(checkedMemory(t), dataType, strings.NewReader(values), array.WithUseNumber())
	require.NoError(t, err)
	t.Cleanup(a.Release)
	return a
}

func encodedBy(t testing.TB, codes string, values arrow.Array) arrow.Array {
	a := array.NewDictionaryArray(dictionaryOf(values.DataType()), arrayOf(t, int32Type, codes), values)
	t.Cleanup(a.Release)
	return a
}

// recordOf takes the columns' names separated by "|".
func recordOf(t testing.TB, names string, columns ...arrow.Array) arrow.Record {
	var fields []arrow.Field
	for i, name := range strings.Split(names, "|") {
		fields = append(fields, arrow.Field{Name: name, Type: columns[i].DataType(), Nullable: true})
	}
	record := array.NewRecord(arrow.NewSchema(fields, nil), columns, -1)
	t.Cleanup(record.Release)
	return record
}

// parquetFormat lets the tests hold that package's writer to the same life cycle.
const parquetFormat Format = "parquet"

func newWriter(format Format, w io.Writer, schema *arrow.Schema, o Options) (Writer, error) {
	if format == parquetFormat {
		return parquet.NewWriter(w, schema, parquet.Options{Threads: o.Threads})
	}
	return New(format, w, schema, o)
}

func written(t testing.TB, format Format, o Options, schema *arrow.Schema, records ...arrow.Record) string {
	var out bytes.Buffer
	w, err := newWriter(format, &out, schema, o)
	require.NoError(t, err)
	defer w.Abort()
	for _, record := range records {
		require.NoError(t, w.Write(record))
	}
	require.NoError(t, w.Close())
	return out.String()
}

func parseJSON(t testing.TB, text string) any {
	require.True(t, json.Valid([]byte(text)), text)
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var value any
	require.NoError(t, decoder.Decode(&value))
	return value
}

// typed turns decoded JSON into what valueOf gives for the type.
func typed(t testing.TB, dataType arrow.DataType, value any) any {
	if value == nil {
		return nil
	}
	switch dataType := dataType.(type) {
	case *arrow.DictionaryType:
		return typed(t, dataType.ValueType, value)
	case *arrow.RunEndEncodedType:
		return typed(t, dataType.Encoded(), value)
	case *arrow.StructType:
		members := value.(map[string]any)
		for name, member := range members {
			field, _ := dataType.FieldByName(name)
			members[name] = typed(t, field.Type, member)
		}
	case arrow.ListLikeType:
		for i, item := range value.([]any) {
			value.([]any)[i] = typed(t, dataType.Elem(), item)
		}
	case *arrow.Float32Type, *arrow.Float64Type:
		width := dataType.(arrow.FixedWidthDataType).BitWidth()
		x, err := strconv.ParseFloat(fmt.Sprint(value), width)
		require.NoError(t, err)
		return newFloat(x, width)
	case *arrow.TimestampType:
		if ticks, ok := value.(json.Number); ok {
			n, err := ticks.Int64()
			require.NoError(t, err)
			return timeValue(n)
		}
		instant, err := time.Parse("2006-01-02T15:04:05.000000000", value.(string))
		require.NoError(t, err)
		return timeValue(instant.UnixNano())
	}
	return value
}

func parseJSONLines(t testing.TB, schema *arrow.Schema, text string) []any {
	rows := []any{}
	for line := range strings.Lines(text) {
		rows = append(rows, typed(t, arrow.StructOf(schema.Fields()...), parseJSON(t, line)))
	}
	return rows
}
