package arrowout_test

import (
	"bytes"
	"context"
	"math"
	"os"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
)

// sevens defines a function that writes a dataset of sevens, in compressed chunks of 8 MB.
const sevens = `
import zlib
chunk = zlib.compress(np.full(10**6, 7, 'i8').tobytes(), 1)
def sevens(name, chunks):
    d = f.create_dataset(name, (chunks * 10**6,), 'i8', chunks=(10**6,), compression='gzip')
    for i in range(chunks):
        d.id.write_direct_chunk((i * 10**6,), chunk)
    return d
`

// metered reads a query's file through a source that counts how many times over it is read.
func metered(t *testing.T, q *arrowout.Query) (passes func() float64) {
	content, err := os.ReadFile(q.Files[0])
	require.NoError(t, err)
	var total atomic.Int64
	q.Files, q.Sources = nil, []arrowout.Source{arrowout.ReaderAt("metered", readerFunc(func(p []byte, offset int64) (int, error) {
		total.Add(int64(len(p)))
		return bytes.NewReader(content).ReadAt(p, offset)
	}), int64(len(content)))}
	return func() float64 { return float64(total.Load()) / float64(len(content)) }
}

func TestLibhdf5DecodesLargeChunksOnce(t *testing.T) {
	file := written(t, sevens+`
layout = h5py.VirtualLayout((20 * 10**6,), 'i8')
for i in range(20):
    layout[i * 10**6:(i + 1) * 10**6] = h5py.VirtualSource(sevens('source%d' % i, 1))
f.create_virtual_dataset('virtual', layout)`)
	q := query(file, arrowout.Dataset("virtual"))
	q.MaxMemory, q.Threads = 64<<20, 1
	passes := metered(t, &q)
	sum, err := sumOfFirstColumn(q)
	require.NoError(t, err)
	require.EqualValues(t, 7*20e6, sum)
	require.Less(t, passes(), 1.5)
	q.Hyperslab = true
	sum, err = sumOfFirstColumn(q)
	require.NoError(t, err)
	require.EqualValues(t, 7*20e6, sum)
	require.Less(t, passes(), 4.0, "twice more: by libhdf5, and to check their size")

	q = query(written(t, sevens+"f['alias'] = sevens('x', 1)"), arrowout.Dataset("x"), arrowout.Dataset("alias"))
	// Asking where a chunk lies drops it from libhdf5's cache, and workers that start together each ask.
	q.Hyperslab, q.Threads = true, 1
	passes = metered(t, &q)
	sum, err = sumOfFirstColumn(q)
	require.NoError(t, err)
	require.EqualValues(t, 7e6, sum)
	require.Less(t, passes(), 4.5, "a name: once by libhdf5 at most, and once to check its size")
}

func TestLongListsLetGoOfTheirChunks(t *testing.T) {
	q := query(written(t, sevens+"sevens('values', 30); f['ends'] = np.arange(1, 100_001) * 300"), arrowout.List("ends", "values"))
	live := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the buffer pools
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	before, most, items := live(), 0, 0
	eachRecord(t, q, func(column any, _ int64) {
		items, most = items+column.(*array.List).ListValues().Len(), max(most, live())
	})
	require.EqualValues(t, 30e6, items)
	require.Less(t, most-before, 120<<20, "the values take 240 MB")
}

func TestRunEndsFitWhateverTheBatchSize(t *testing.T) {
	q := query(written(t, "f['lengths'] = [2**31, 5]; f['values'] = [1, 2]"), arrowout.RLE("lengths", "values"))
	q.Encoding, q.BatchRows = arrowout.Keep, math.MaxInt
	reader, err := arrowout.Open(context.Background(), q)
	require.NoError(t, err)
	defer reader.Release()
	rows := map[int64]int64{}
	for record, err := range reader.All() {
		require.NoError(t, err)
		runs, start := record.Column(0).(*array.RunEndEncoded), int64(0)
		for i, end := range runs.RunEndsArr().(*array.Int32).Int32Values() {
			rows[runs.Values().(*array.Int64).Value(i)] += int64(end) - start
			start = int64(end)
		}
	}
	require.Equal(t, map[int64]int64{1: 1 << 31, 2: 5}, rows)
}

func TestThousandsOfColumnsAlignAcrossFiles(t *testing.T) {
	folder := h5py(t, `
with h5py.File('reversed.h5', 'w', track_order=True) as other:
    for i in range(2000):
        f['c%04d' % i], other['c%04d' % (1999 - i)] = [i], [i - 1999]`)
	q := query(folder+"/t.h5", arrowout.Dataset("/"))
	q.Files, q.Encoding = append(q.Files, folder+"/reversed.h5"), arrowout.Auto
	got := read(t, q)
	require.Len(t, got.reports, 2000)
	require.Equal(t, []string{"1234", "-1234"}, got.column(1234))
}
