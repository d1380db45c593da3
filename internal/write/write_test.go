package write

import (
	"bytes"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"syscall"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var allFormats = []Format{Table, CSV, JSONL, Arrow, Feather, parquetFormat}

// fullDisk fails once it has no room left.
type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	n := min(len(p), d.room)
	if d.room -= n; n < len(p) {
		return n, syscall.ENOSPC
	}
	return n, nil
}

func TestFailedWritesAreReported(t *testing.T) {
	record := countingRecord(t, 20_000)
	records := []arrow.Record{record, record, record, record, record, record, record}
	for _, format := range allFormats {
		size := len(written(t, format, Options{}, record.Schema(), records...))
		for _, room := range []int{0, size / 2, size - 1} {
			w, err := newWriter(format, &fullDisk{room}, record.Schema(), Options{})
			require.NoError(t, err)
			for _, record := range records {
				if err := w.Write(record); err != nil {
					assert.ErrorIs(t, err, syscall.ENOSPC)
				}
			}
			assert.ErrorIs(t, w.Close(), syscall.ENOSPC, "%s, %d of %d bytes", format, room, size)
			assert.ErrorIs(t, w.Close(), syscall.ENOSPC)
			w.Abort()
		}
	}
}

func TestAbortLeavesNothingBehind(t *testing.T) {
	record := recordOf(t, "d", encodedBy(t, `[0]`, arrayOf(t, textType, `["a"]`)))
	for _, format := range allFormats {
		for _, count := range []int{0, 100} {
			var out bytes.Buffer
			w, err := newWriter(format, &out, record.Schema(), Options{})
			require.NoError(t, err)
			for range count {
				require.NoError(t, w.Write(record))
			}
			before := out.Len()
			w.Abort()
			w.Abort()
			assert.Error(t, w.Write(record))
			assert.Error(t, w.Close())
			assert.Equal(t, before, out.Len())
			assert.True(t, count > 0 || before == 0, "%s wrote before its first record", format)
		}
	}
	stacks := make([]byte, 1<<20)
	assert.NotContains(t, string(stacks[:runtime.Stack(stacks, true)]), "newLineEncoder")
}

func TestCloseIsRepeatable(t *testing.T) {
	record := countingRecord(t, 3)
	for _, format := range allFormats {
		var out bytes.Buffer
		w, err := newWriter(format, &out, record.Schema(), Options{})
		require.NoError(t, err)
		require.NoError(t, w.Write(record))
		require.NoError(t, w.Close())
		w.Abort()
		require.NoError(t, w.Close())
		assert.Error(t, w.Write(record))
		assert.Equal(t, written(t, format, Options{}, record.Schema(), record), out.String())
	}
}

func TestWrongTypesAreRefused(t *testing.T) {
	dates := recordOf(t, "i", arrayOf(t, arrow.ListOf(arrow.FixedWidthTypes.Date32), `[]`))
	_, err := New(CSV, io.Discard, dates.Schema(), Options{})
	assert.EqualError(t, err, `column "i": cannot write the type list<date32>`)

	w, err := New(CSV, io.Discard, countingRecord(t, 0).Schema(), Options{})
	require.NoError(t, err)
	assert.EqualError(t, w.Write(dates), `column "i" is list<date32> in a batch, but int64 in the schema`)
}

// BenchmarkWrite counts rows as operations.
func BenchmarkWrite(b *testing.B) {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "timestamp", Type: arrow.PrimitiveTypes.Int64},
		{Name: "value", Type: arrow.PrimitiveTypes.Float32},
		{Name: "state", Type: int32Type},
	}, nil)
	const rows, batches = 2048, 64
	builder, random := array.NewRecordBuilder(memory.DefaultAllocator, schema), rand.New(rand.NewPCG(3, 3))
	var records [batches]arrow.Record
	for i := range records {
		for range rows {
			builder.Field(0).(*array.Int64Builder).Append(1.7e18 + random.Int64N(1e12))
			builder.Field(1).(*array.Float32Builder).Append(float32(math.Round(random.NormFloat64()*1000) / 100))
			builder.Field(2).(*array.Int32Builder).Append(int32(i))
		}
		records[i] = builder.NewRecord()
		for _, column := range records[i].Columns() {
			column.Data().Buffers()[0] = nil // a scan gives no bitmap without nulls
		}
	}
	for _, format := range []Format{CSV, JSONL, Arrow} {
		b.Run(string(format), func(b *testing.B) {
			w, err := newWriter(format, io.Discard, schema, Options{Threads: 1})
			require.NoError(b, err)
			for i := range (b.N + rows - 1) / rows {
				require.NoError(b, w.Write(records[i%batches]))
			}
			require.NoError(b, w.Close())
		})
	}
}
