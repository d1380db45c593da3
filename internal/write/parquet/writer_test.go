package parquet

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"testing"
	"testing/synctest"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var errFull = errors.New("disk full")

// A smallDisk fails once it has taken its bytes.
type smallDisk struct{ room int }

func (d *smallDisk) Write(p []byte) (int, error) {
	n := min(len(p), d.room)
	if d.room -= n; n < len(p) {
		return n, errFull
	}
	return n, nil
}

func writeAll(t *testing.T, out io.Writer, record arrow.Record, o Options, l func(int) limits) error {
	w, err := newWriter(out, record.Schema(), o, l)
	require.NoError(t, err)
	writeErr, closeErr := w.Write(record), w.Close()
	if writeErr != nil {
		assert.Equal(t, writeErr, closeErr)
	}
	assert.Equal(t, closeErr, w.Close())
	return closeErr
}

// synctest.Test fails if a worker outlives the test.
func TestFailedWriteAtAnyPoint(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		o := Options{Compression: "none"}
		for rows, step := range map[int]int{3: 1, 40_000: 9973} {
			record, l := sensorTable(rows), groupsOf(rows/20+2)
			var whole bytes.Buffer
			require.NoError(t, writeAll(t, &whole, record, o, l))
			require.NoError(t, writeAll(t, &smallDisk{whole.Len()}, record, o, l))
			for room := whole.Len() - 1; room >= 0; room -= step {
				require.ErrorIs(t, writeAll(t, &smallDisk{room}, record, o, l), errFull, "room for %d bytes", room)
			}
		}
	})
}

func TestAbortAndClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		record := sensorTable(100_000)
		var out bytes.Buffer
		w, err := newWriter(&out, record.Schema(), Options{}, groupsOf(9000))
		require.NoError(t, err)
		require.NoError(t, w.Write(record))
		size := out.Len()
		require.Positive(t, size, "row groups are written as they fill")
		w.Abort()
		w.Abort()
		assert.ErrorIs(t, w.Write(record), errAborted)
		assert.ErrorIs(t, w.Close(), errAborted)
		assert.Equal(t, size, out.Len())

		w, err = NewWriter(io.Discard, record.Schema(), Options{})
		require.NoError(t, err)
		require.NoError(t, w.Close())
		w.Abort()
		assert.ErrorIs(t, w.Write(record), errClosed)
		assert.NoError(t, w.Close())
	})
}

func TestThreadsChangeNoByte(t *testing.T) {
	record := sensorTable(100_000)
	l := limited(func(l *limits) { l.groupRows, l.pageBytes = 15_000, 16_000 })
	var one, many bytes.Buffer
	require.NoError(t, writeAll(t, &one, record, Options{Threads: 1}, l))
	require.NoError(t, writeAll(t, &many, record, Options{Threads: 16}, l))
	assert.True(t, bytes.Equal(one.Bytes(), many.Bytes()))
}

func TestRefusedSchemas(t *testing.T) {
	deep := primitive.Int8
	for range 128 {
		deep = arrow.ListOf(deep)
	}
	for want, dataType := range map[string]arrow.DataType{
		`column "x": type date64 cannot be written`: primitive.Date64,
		"struct with no members":                    arrow.StructOf(),
		"binary values of 0 bytes":                  &arrow.FixedSizeBinaryType{},
		"nested too deeply":                         deep,
	} {
		_, err := NewWriter(io.Discard, arrow.NewSchema([]arrow.Field{{Name: "x", Type: dataType}}, nil), Options{})
		assert.ErrorContains(t, err, want)
	}
	_, err := NewWriter(io.Discard, arrow.NewSchema(nil, nil), Options{})
	assert.ErrorContains(t, err, "at least one column")
	assert.EqualError(t, CheckCompression("lzo"), `unknown compression "lzo": use zstd, snappy, gzip or none`)
	assert.NoError(t, CheckCompression(""))
}

func TestRefusedRecords(t *testing.T) {
	seconds := &arrow.TimestampType{Unit: arrow.Second}
	for want, column := range map[string]arrow.Array{
		"9223372036854776 s overflows":        numbers[int64](seconds, math.MaxInt64/1000, math.MaxInt64/1000+1),
		"-9223372036854775808 s overflows":    numbers[int64](seconds, math.MinInt64),
		"code 1 is outside a dictionary of 1": array.NewDictionaryArray(dictionaryOf(arrow.BinaryTypes.String), numbers[int32](primitive.Int32, 1), texts("a")),
		"the most for Parquet is 100":         texts(string(make([]byte, 200))),
	} {
		l := limited(func(l *limits) { l.groupBytes, l.rowBytes = 50, 100 })
		assert.ErrorContains(t, writeAll(t, io.Discard, recordOf(column), Options{}, l), want)
	}
	for want, record := range map[string]arrow.Record{
		"has type int8, but the schema has utf8": recordOf(numbers[int8](primitive.Int8, 1)),
		"has 2 columns, but the schema has 1":    recordOf(texts("a"), texts("b")),
	} {
		w, err := NewWriter(io.Discard, recordOf(texts("a")).Schema(), Options{})
		require.NoError(t, err)
		assert.ErrorContains(t, w.Write(record), want)
	}
}

func TestStoredFramesDecode(t *testing.T) {
	decoder, err := zstd.NewReader(nil)
	require.NoError(t, err)
	defer decoder.Close()
	for _, size := range []int{0, 1, 255, 256, 65_791, 65_792, 128 << 10, 128<<10 + 1, 300_000} {
		content := series(size, func(i int) byte { return byte(i % 251) })
		frame, err := storeZstd(nil, content)
		require.NoError(t, err)
		got, err := decoder.DecodeAll(frame, nil)
		require.NoError(t, err)
		assert.True(t, bytes.Equal(content, got), "%d bytes", size)
	}
}

func TestCompressionResumesAfterNoise(t *testing.T) {
	const rows, noisy = 200_000, 10_000
	r := rand.New(rand.NewPCG(3, 3))
	// The later values pack to the same size as the noise, but repeat.
	values := series(rows, func(int) int64 { return r.Int64N(256) << 40 })
	for i := noisy; i < rows; i++ {
		values[i] = values[i-500]
	}
	var out bytes.Buffer
	l := limited(func(l *limits) { l.pageBytes = 8 * 5000 })
	require.NoError(t, writeAll(t, &out, recordOf(numbers(primitive.Int64, values...)), Options{}, l))
	assert.Less(t, out.Len(), rows/3)
}
