package write

import (
	"io"
	"os"
	"strconv"
	"syscall"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"
)

// spoiling makes the use of a released buffer show.
type spoiling struct{ memory.Allocator }

func (s spoiling) Free(b []byte) {
	clear(b)
	s.Allocator.Free(b)
}

var lendingSchema = arrow.NewSchema([]arrow.Field{
	{Name: "number", Type: int32Type, Nullable: true}, {Name: "text", Type: textType},
	{Name: "flag", Type: arrow.FixedWidthTypes.Boolean}, {Name: "label", Type: dictionaryOf(textType)},
}, nil)

// lendingRecord differs in all its buffers from one of another size.
func lendingRecord(t *testing.T, mem memory.Allocator, rows int) arrow.Record {
	b := array.NewRecordBuilder(mem, lendingSchema)
	defer b.Release()
	for i := rows; i < 2*rows; i++ {
		b.Field(0).(*array.Int32Builder).AppendValues([]int32{int32(i)}, []bool{i%7 > 0})
		b.Field(1).(*array.StringBuilder).Append(strconv.Itoa(i))
		b.Field(2).(*array.BooleanBuilder).Append(i%3 == 0)
		require.NoError(t, b.Field(3).AppendValueFromString(strconv.Itoa(rows+i%600)))
	}
	return b.NewRecord()
}

func TestAFileGetsTheSameBytesAsAnyWriter(t *testing.T) {
	sizes := []int{700, 3, 701, 1500, 1501, 1502, 17000, 10, 600}
	var records []arrow.Record
	for _, rows := range sizes {
		records = append(records, lendingRecord(t, memory.DefaultAllocator, rows))
	}
	for _, format := range []Format{Arrow, Feather, CSV} {
		// A pipe takes only a part of a large write.
		r, w, err := os.Pipe()
		require.NoError(t, err)
		received := make(chan string)
		go func() {
			all, _ := io.ReadAll(r)
			received <- string(all)
		}()
		writer, err := New(format, w, lendingSchema, Options{})
		require.NoError(t, err)
		for _, rows := range sizes {
			record := lendingRecord(t, spoiling{checkedMemory(t)}, rows)
			require.NoError(t, writer.Write(record))
			record.Release()
		}
		require.NoError(t, writer.Close())
		require.NoError(t, w.Close())
		require.True(t, written(t, format, Options{}, lendingSchema, records...) == <-received, format)
		require.NoError(t, r.Close())
	}
}

func TestLentRecordsAreReleasedAfterAFailure(t *testing.T) {
	for _, abort := range []bool{false, true} {
		r, w, err := os.Pipe()
		require.NoError(t, err)
		require.NoError(t, r.Close())
		writer, err := New(Arrow, w, lendingSchema, Options{})
		require.NoError(t, err)
		record := lendingRecord(t, checkedMemory(t), 700)
		require.NoError(t, writer.Write(record))
		if record.Release(); abort {
			writer.Abort()
		} else {
			require.ErrorIs(t, writer.Close(), syscall.EPIPE)
		}
		require.NoError(t, w.Close())
	}
}
