package parquet

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// roundTrip writes random batches of the given types and sizes, and compares
// every value with DuckDB's.
func roundTrip(t *testing.T, r *rand.Rand, types []arrow.DataType, sizes []int, o Options, l func(int) limits) {
	mem := memory.NewCheckedAllocator(memory.DefaultAllocator)
	g := generator{r, mem}
	schema := arrow.NewSchema(series(len(types), func(i int) arrow.Field {
		return arrow.Field{Name: fmt.Sprint("c", i), Type: types[i], Nullable: true}
	}), nil)
	var out bytes.Buffer
	w, err := newWriter(&out, schema, o, l)
	require.NoError(t, err)
	want := make([][]any, len(types))
	for _, size := range sizes {
		columns := series(len(types), func(i int) arrow.Array {
			data, values := g.array(types[i], size)
			defer data.Release()
			want[i] = append(want[i], values...)
			return array.MakeFromData(data)
		})
		record := array.NewRecord(schema, columns, int64(size))
		require.NoError(t, w.Write(record))
		record.Release()
		for _, column := range columns {
			column.Release()
		}
	}
	require.NoError(t, w.Close())
	mem.AssertSize(t, 0)

	rows := query(t, save(t, out.Bytes()), "from FILE")[0]
	require.Len(t, rows, len(want[0]))
	for i, field := range schema.Fields() {
		for j, got := range columnOf(rows, field.Name) {
			require.Equal(t, want[i][j], got, "row %d of %s", j, field)
		}
	}
}

func TestEveryTypeAndCompression(t *testing.T) {
	var types []arrow.DataType
	for _, leaf := range leafTypes {
		types = append(types, leaf, dictionaryOf(leaf), runsOf(leaf))
	}
	for seed, compression := range []string{"zstd", "snappy", "gzip", "none"} {
		t.Run(compression, func(t *testing.T) {
			t.Parallel()
			l := limited(func(l *limits) { l.groupRows, l.pageBytes = 300, 500 })
			sizes := []int{300, 0, 300, 1, 299, 200, 200}
			roundTrip(t, rand.New(rand.NewPCG(uint64(seed), 1)), types, sizes, Options{Compression: compression, Compact: seed%2 == 1}, l)
		})
	}
}

func TestNestedValuesAcrossEdges(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(seed, 2))
			types := series(32, func(i int) arrow.DataType { return generator{Rand: r}.dataType(1 + i%4) })
			sizes := series(12, func(int) int { return r.IntN(4) * r.IntN(50) })
			l := limited(func(l *limits) {
				l.groupRows, l.groupBytes = 50+r.IntN(300), 50_000<<r.IntN(5)
				// The smallest pages split rows.
				l.pageBytes, l.dictionaryBytes = 1<<(seed%4*3), 40<<r.IntN(8)
			})
			roundTrip(t, r, types, sizes, Options{Threads: 1 + r.IntN(200), Compression: "snappy", Compact: seed%2 == 1}, l)
		})
	}
}

func TestLargeTable(t *testing.T) {
	const rows = 1<<20 + 5000
	table := sensorTable(rows)
	var times, hundredths, states int64
	for i := range rows {
		weight := int64(i%1000 + 1)
		times += weight * (table.Column(0).(*array.Int64).Value(i) % 1_000_003)
		hundredths += weight * int64(float64(table.Column(1).(*array.Float32).Value(i))*100+0.5)
		states += weight * int64(table.Column(2).(*array.Int32).Value(i))
	}
	results := query(t, writeFile(t, Options{Compact: true}, defaultLimits, table),
		`select sum(w * (timestamp % 1000003)) a, sum(w * round(measurement::double * 100)::bigint) b, sum(w * state) c
		from (select *, file_row_number % 1000 + 1 w from read_parquet(FILE, file_row_number = true))`,
		"from parquet_metadata(FILE) where column_id = 0 order by row_group_id",
		"select sum(total_compressed_size) < 2.6 * 1053576 small from parquet_metadata(FILE)")
	assert.Equal(t, []row{{"a": fmt.Sprint(times), "b": fmt.Sprint(hundredths), "c": fmt.Sprint(states)}}, results[0])
	assert.Equal(t, []any{"1048576", "5000"}, columnOf(results[1], "row_group_num_rows"))
	assert.Equal(t, []any{"ZSTD", "ZSTD"}, columnOf(results[1], "compression"))
	assert.Equal(t, []row{{"small": true}}, results[2])
}

// The packing kernels have a path of their own for many bit widths.
func TestEveryPackedWidth(t *testing.T) {
	const groupRows, widths = 3001, 64
	r := rand.New(rand.NewPCG(4, 4))
	var wide int64
	var narrow int32
	wides := series(groupRows*widths, func(i int) int64 { wide += int64(r.Uint64() >> (i / groupRows)); return wide })
	narrows := series(len(wides), func(i int) int32 { narrow += int32(r.Uint32() >> (i / groupRows % 32)); return narrow })
	repeats := series(len(wides), func(i int) int64 { return wides[r.IntN(1<<(i/groupRows%12))] })
	want := [3]int64{}
	for i := range wides {
		for j, x := range []int64{wides[i], int64(narrows[i]), repeats[i]} {
			want[j] += x % 1_000_003 * int64(i+1)
		}
	}
	record := recordOf(numbers(primitive.Int64, wides...), numbers(primitive.Int32, narrows...), numbers(primitive.Int64, repeats...))
	got := query(t, writeFile(t, Options{Compression: "none", Compact: true}, groupsOf(groupRows), record),
		`select sum(columns('^[abc]$') % 1000003 * (file_row_number + 1)) from read_parquet(FILE, file_row_number = true)`,
		`select count(*) > 50 packed from parquet_metadata(FILE) where encodings similar to '.*(DELTA|DICTIONARY).*' group by column_id`)
	assert.Equal(t, []row{{"a": fmt.Sprint(want[0]), "b": fmt.Sprint(want[1]), "c": fmt.Sprint(want[2])}}, got[0])
	assert.Equal(t, []any{true, true, true}, columnOf(got[1], "packed"))
}
