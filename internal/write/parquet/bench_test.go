package parquet

import (
	"math"
	"math/rand/v2"
	"syscall"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"
)

// sensorTable has a rising int64, a noisy float32 of two decimals, and an
// int32 in runs of about 1000.
func sensorTable(rows int) arrow.Record {
	b := array.NewRecordBuilder(memory.DefaultAllocator, arrow.NewSchema([]arrow.Field{
		{Name: "timestamp", Type: arrow.PrimitiveTypes.Int64, Nullable: true},
		{Name: "measurement", Type: arrow.PrimitiveTypes.Float32, Nullable: true},
		{Name: "state", Type: arrow.PrimitiveTypes.Int32, Nullable: true},
	}, nil))
	defer b.Release()
	b.Reserve(rows)
	r := rand.New(rand.NewPCG(7, 0))
	timestamp, state := int64(1_700_000_000_000_000_000), int32(0)
	for range rows {
		timestamp += 900 + r.Int64N(200)
		if r.IntN(1000) == 0 {
			state = r.Int32N(100)
		}
		b.Field(0).(*array.Int64Builder).Append(timestamp)
		b.Field(1).(*array.Float32Builder).Append(float32(math.Round(2000+300*r.NormFloat64()) / 100))
		b.Field(2).(*array.Int32Builder).Append(state)
	}
	return b.NewRecord()
}

type byteCounter int

func (c *byteCounter) Write(p []byte) (int, error) {
	*c += byteCounter(len(p))
	return len(p), nil
}

func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkWrite writes 20M rows in records of 2048.
func BenchmarkWrite(b *testing.B) {
	const rows, batch = 20_000_000, 2048
	table := sensorTable(1000 * batch)
	var records []arrow.Record
	for from := int64(0); from < table.NumRows(); from += batch {
		records = append(records, table.NewSlice(from, from+batch))
	}
	for _, compression := range []string{"zstd", "snappy", "gzip", "none"} {
		b.Run(compression, func(b *testing.B) {
			b.ReportAllocs()
			var size byteCounter
			start := cpuTime(b)
			for b.Loop() {
				size = 0
				w, err := NewWriter(&size, table.Schema(), Options{Compression: compression})
				require.NoError(b, err)
				for i := range rows / batch {
					require.NoError(b, w.Write(records[i%len(records)]))
				}
				require.NoError(b, w.Close())
			}
			b.ReportMetric((cpuTime(b)-start).Seconds()/float64(b.N), "cpu-s/op")
			b.ReportMetric(float64(size)/1e6, "file-MB")
		})
	}
}
