package parquet

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	pq "github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var primitive = arrow.PrimitiveTypes

const allChunks = "from parquet_metadata(FILE) order by row_group_id, column_id"

func TestStatistics(t *testing.T) {
	long, last := strings.Repeat("€", 100), strings.Repeat("\U0010ffff", 100)
	negativeZero := math.Copysign(0, -1)
	cases := []struct {
		column          arrow.Array
		min, max, nulls any
	}{
		{parse(t, primitive.Int8, `[null, -128, 127]`), "-128", "127", "1"},
		{parse(t, primitive.Uint8, `[255, null, 3]`), "3", "255", "1"},
		{parse(t, primitive.Uint32, `[4294967295, null, 7]`), "7", "4294967295", "1"},
		{numbers[uint64](primitive.Uint64, 1<<63, 5, math.MaxUint64), "5", "18446744073709551615", "0"},
		{numbers[int64](primitive.Int64, math.MinInt64, 0, -1), "-9223372036854775808", "0", "0"},
		{parse(t, primitive.Int32, `[null, null, null]`), nil, nil, "3"},
		{parse(t, arrow.FixedWidthTypes.Boolean, `[true, null, false]`), "false", "true", "1"},
		{numbers(primitive.Float64, 0.0, 0, 2), "-0.0", "2.0", "0"},
		{numbers(primitive.Float64, negativeZero, -2, negativeZero), "-2.0", "0.0", "0"},
		{numbers(primitive.Float32, float32(math.NaN()), 1, 2), nil, nil, "0"},
		{numbers(primitive.Float64, 1, 2, math.NaN()), nil, nil, "0"},
		{texts("z", "", "é"), "", "é", "0"},
		{texts(long, long, long+"x"), long[:126], long[:123] + "₭", "0"},
		{texts("a", "b", "c"+last), "a", "d", "0"},
		{texts("a", "b", last), nil, nil, "0"},
		{parse(t, arrow.ListOf(primitive.Int16), `[[4, null, -4], [9], [2]]`), "-4", "9", "1"},
		{parse(t, &arrow.FixedSizeBinaryType{ByteWidth: 1}, `["/w==", "QQ==", null]`), "A", `\xFF`, "1"},
		{numbers[int64](&arrow.TimestampType{Unit: arrow.Second}, 60, -1, 0), "1969-12-31 23:59:59", "1970-01-01 00:01:00", "0"},
	}
	record := recordOf(series(len(cases), func(i int) arrow.Array { return cases[i].column })...)
	results := query(t, writeFile(t, Options{}, defaultLimits, record), allChunks,
		"select len(column_orders) n from parquet_file_metadata(FILE)")
	require.Len(t, results[0], len(cases))
	for i, got := range results[0] {
		c := cases[i]
		assert.Equal(t, []any{c.min, c.max, c.nulls},
			[]any{got["stats_min_value"], got["stats_max_value"], got["stats_null_count"]}, "%s", c.column)
	}
	assert.Equal(t, []row{{"n": fmt.Sprint(len(cases))}}, results[1])
}

func TestFiltersThatSkipRowGroups(t *testing.T) {
	const rows = 1000
	prefix := strings.Repeat("x", 200)
	floats := series(rows, func(i int) float64 { return float64(i) })
	floats[150] = math.NaN()
	record := recordOf(
		numbers(primitive.Uint64, series(rows, func(i int) uint64 { return 1<<63 - 550 + uint64(i) })...),
		numbers(primitive.Float64, floats...),
		texts(series(rows, func(i int) string { return fmt.Sprintf("%s%03d", prefix, i) })...),
		parse(t, primitive.Int32, "["+strings.Repeat("1,", rows-1)+"null]"))
	var statements []string
	var want [][]row
	for filter, count := range map[string]string{
		"a >= 9223372036854775808": "450",
		"a < 9223372036854775808":  "550",
		"b > 989":                  "11", // DuckDB sorts NaN last
		"b = 0":                    "1",
		"c = '" + prefix + "999'":  "1",
		"d is null":                "1",
	} {
		statements = append(statements, "select count(*) n from FILE where "+filter)
		want = append(want, []row{{"n": count}})
	}
	assert.Equal(t, want, query(t, writeFile(t, Options{}, groupsOf(100), record), statements...), statements)
}

func TestEncodingsFollowTheData(t *testing.T) {
	const rows = 20_000
	r, sensors := rand.New(rand.NewPCG(1, 1)), sensorTable(rows)
	const dictionary = "RLE, PLAIN, RLE_DICTIONARY"
	cases := []struct {
		column arrow.Array
		want   string
	}{
		{sensors.Column(0), "RLE, DELTA_BINARY_PACKED"},
		{sensors.Column(1), dictionary},
		{numbers(primitive.Int32, series(rows, func(i int) int32 { return int32(i) * 7 })...), "RLE, DELTA_BINARY_PACKED"},
		{numbers(primitive.Uint64, series(rows, func(int) uint64 { return r.Uint64() })...), "RLE, PLAIN"},
		{numbers(primitive.Float32, series(rows, func(i int) float32 { return float32(math.Sin(float64(i) / 1e4)) })...), "RLE, BYTE_STREAM_SPLIT"},
		{numbers(primitive.Float64, series(rows, func(i int) float64 { return 1e9 + float64(i)/8 })...), "RLE, BYTE_STREAM_SPLIT"},
		{texts(series(rows, func(int) string { return fmt.Sprint("label ", r.IntN(9)) })...), dictionary},
		// The dictionary looks good at first, and then outgrows its limit.
		{texts(series(rows, func(i int) string { return fmt.Sprintf("%0200d", max(i, rows/2)) })...), "RLE, PLAIN"},
	}
	record := recordOf(series(len(cases), func(i int) arrow.Array { return cases[i].column })...)
	results := query(t, writeFile(t, Options{Compact: true}, defaultLimits, record), allChunks, "select e, f, h from FILE")
	assert.Equal(t, series(len(cases), func(i int) any { return cases[i].want }), columnOf(results[0], "encodings"))
	require.Len(t, results[1], rows)
	for i, got := range results[1] {
		require.Equal(t, row{
			"e": floatText(float64(record.Column(4).(*array.Float32).Value(i))),
			"f": floatText(record.Column(5).(*array.Float64).Value(i)),
			"h": record.Column(7).(*array.String).Value(i),
		}, got)
	}
}

func TestRunsTakeLittleRoomUncompressed(t *testing.T) {
	const rows = 100_000
	flags := "[" + strings.Repeat("true,", rows-1) + "false]"
	record := recordOf(sensorTable(rows).Column(2), parse(t, arrow.FixedWidthTypes.Boolean, flags))
	got := query(t, writeFile(t, Options{Compression: "none", Compact: true}, defaultLimits, record),
		"select compression, total_compressed_size < 2000 small from parquet_metadata(FILE)",
		"select count(*) n from FILE where b")
	assert.Equal(t, series(2, func(int) row { return row{"compression": "UNCOMPRESSED", "small": true} }), got[0])
	assert.Equal(t, []row{{"n": "99999"}}, got[1])
}

// DuckDB shows no pages and checks no checksums, so parquet-go's reader does.
func TestGroupsAndPagesAreBounded(t *testing.T) {
	const rows, groupBytes, pageBytes = 2048, 100_000, 4000
	constant := array.NewRunEndEncodedArray(numbers[int32](primitive.Int32, rows), texts(strings.Repeat("x", 1000)), rows, 0)
	lists := parse(t, arrow.ListOf(primitive.Int64), "["+strings.Repeat("[1,2,3,4,5,6,7],", rows-1)+"[1,2,3,4,5,6,7]]")
	l := limited(func(l *limits) { l.groupBytes, l.pageBytes = groupBytes, pageBytes })
	content, err := os.ReadFile(writeFile(t, Options{}, l, recordOf(constant, lists)))
	require.NoError(t, err)
	file, err := pq.OpenFile(bytes.NewReader(content), int64(len(content)))
	require.NoError(t, err)

	var values [2]int64
	for _, group := range file.RowGroups() {
		assert.LessOrEqual(t, group.NumRows(), int64(groupBytes/1000))
		for i, chunk := range group.ColumnChunks() {
			pages := chunk.Pages()
			for page, err := pages.ReadPage(); err != io.EOF; page, err = pages.ReadPage() {
				require.NoError(t, err)
				values[i] += page.NumValues()
				assert.LessOrEqual(t, page.NumValues(), []int64{pageBytes / 1000, pageBytes/8 + 7}[i])
				assert.Zero(t, page.NumValues()%[]int64{1, 7}[i], "a page holds whole rows")
			}
			require.NoError(t, pages.Close())
		}
	}
	assert.Equal(t, [2]int64{rows, 7 * rows}, values)
}

func TestSchemaWithoutRows(t *testing.T) {
	names := []string{"z.y", "a,b", " two words ", `"quoted'`, "größe"}
	want := []any{
		"INTEGER", "BOOLEAN", "VARCHAR", "TINYINT", "SMALLINT", "INTEGER", "BIGINT", "UTINYINT", "USMALLINT", "UINTEGER",
		"UBIGINT", "FLOAT", "DOUBLE", "BIGINT", "BLOB", "BLOB", "TIMESTAMP", "TIMESTAMP", "TIMESTAMP", "TIMESTAMP_NS",
	}
	fields := series(len(leafTypes), func(i int) arrow.Field {
		return arrow.Field{Name: fmt.Sprint(names[i%len(names)], i), Type: leafTypes[i]}
	})
	var out bytes.Buffer
	w, err := NewWriter(&out, arrow.NewSchema(fields, nil), Options{})
	require.NoError(t, err)
	assert.Zero(t, out.Len())
	require.NoError(t, w.Close())

	got := query(t, save(t, out.Bytes()), "describe from FILE", "from FILE", "from parquet_schema(FILE)")
	assert.Equal(t, series(len(fields), func(i int) any { return fields[i].Name }), columnOf(got[0], "column_name"))
	assert.Equal(t, want, columnOf(got[0], "column_type"))
	assert.Empty(t, got[1])
	assert.Equal(t, "NullType()", got[2][1]["logical_type"], "DuckDB describes a null column as INTEGER")
}

func TestArrowSchemaDescribesWhatIsStored(t *testing.T) {
	pair, item := arrow.FixedSizeListOf(2, primitive.Int8), arrow.Field{Name: "element", Type: primitive.Int8, Nullable: true}
	inStruct := func(t arrow.DataType) arrow.DataType {
		return arrow.StructOf(arrow.Field{Name: "m", Type: t, Nullable: true})
	}
	columns := []arrow.Array{
		parse(t, pair, `[[1, null]]`),
		parse(t, pair, `[null]`),
		parse(t, inStruct(pair), `[null]`),
		parse(t, dictionaryOf(arrow.BinaryTypes.String), `["on"]`),
		numbers[int64](arrow.FixedWidthTypes.Duration_s, 1),
		numbers[int64](&arrow.TimestampType{Unit: arrow.Second}, 1),
	}
	want := []arrow.DataType{
		arrow.FixedSizeListOfField(2, item), arrow.ListOfField(item), inStruct(arrow.ListOfField(item)),
		arrow.BinaryTypes.String, primitive.Int64, &arrow.TimestampType{Unit: arrow.Millisecond},
	}
	fields, about := recordOf(columns...).Schema().Fields(), arrow.MetadataFrom(map[string]string{"title": "run 1"})
	fields[3].Metadata = arrow.MetadataFrom(map[string]string{"units": "µs"})
	path := writeFile(t, Options{}, defaultLimits, array.NewRecord(arrow.NewSchema(fields, &about), columns, 1))

	pairs := query(t, path, "select decode(key) k, decode(value) v from parquet_kv_metadata(FILE)")[0]
	require.Equal(t, []any{"title", "ARROW:schema"}, columnOf(pairs, "k"))
	assert.Equal(t, "run 1", pairs[0]["v"])
	message, err := base64.StdEncoding.DecodeString(pairs[1]["v"].(string))
	require.NoError(t, err)
	reader, err := ipc.NewReader(bytes.NewReader(message))
	require.NoError(t, err)
	defer reader.Release()
	for i := range fields {
		fields[i].Type = want[i]
	}
	fields[4].Metadata = arrow.MetadataFrom(map[string]string{"duration_unit": "s"})
	assert.Equal(t, arrow.NewSchema(fields, &about).String(), reader.Schema().String())
}
