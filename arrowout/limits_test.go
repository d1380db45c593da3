package arrowout_test

import (
	"context"
	"fmt"
	"io/fs"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/rse"
)

func TestHugeDeclarationsAreRefused(t *testing.T) {
	d := arrowout.Dataset
	for _, hyperslab := range []bool{false, true} {
		for _, columns := range [][]arrowout.Column{
			{d("chunk")}, {d("fixed_string")}, {d("fixed_string_row")}, {d("row")}, {d("row_overflowing")},
			{d("timestamp"), arrowout.RSE("runs/state_run_starts", "runs/state_values")},
			{d("timestamp"), arrowout.RSE("wide_runs/state_run_starts", "wide_runs/state_values")},
			{arrowout.RLE("runs/state_run_starts", "runs/state_values")},
			{arrowout.Dict("timestamp", "runs/state_values")},
			{d("variable_string")}, {d("sequence")},
		} {
			q := query(fixture("oversized.h5"), columns...)
			q.MaxMemory, q.Hyperslab = 1<<20, hyperslab
			got := try(t, q)
			require.ErrorIs(t, got.err, h5.ErrTooLarge, "%v, hyperslab %v", columns, hyperslab)
			require.Empty(t, got.rows)
		}
	}
}

func TestChunksThatAreNotWhatTheyClaimAreErrors(t *testing.T) {
	for path, reason := range map[string]string{
		"bad_fletcher32": "fletcher", "inflates_past": "deflate", "inflates_short": "deflate", "not_deflate": "deflate",
		"deep_array": "more than 64 deep", "deep_compound": "more than 64 deep",
	} {
		for _, hyperslab := range []bool{false, true} {
			q := query(fixture("oversized.h5"), arrowout.Dataset(path))
			q.Hyperslab = hyperslab
			got := try(t, q)
			require.Error(t, got.err, path)
			require.Regexp(t, "(?i)oversized.h5: "+path+": .*"+reason, got.err.Error())
			require.Empty(t, got.rows)
		}
	}

	file := written(t, `
import zlib
f.create_dataset('ragged', (10,), h5py.vlen_dtype('i4'), chunks=(10,), compression='gzip').id.write_direct_chunk((0,), zlib.compress(bytes(16)))
f.create_dataset('lzf', (10,), 'i4', chunks=(10,), compression='lzf').id.write_direct_chunk((0,), b'\x03abcd')`)
	require.ErrorContains(t, try(t, query(file, arrowout.Dataset("ragged"))).err, "the chunk at [0] is damaged")
	q := query(file, arrowout.Dataset("lzf"))
	q.Hyperslab = true
	require.ErrorContains(t, try(t, q).err, "4 bytes for a chunk of 40")
}

func TestRowNumbersPast32Bits(t *testing.T) {
	q := query(fixture("layouts.h5"), arrowout.Dataset("huge/past_2_32"), arrowout.RowNumber())
	q.Where = "row_number IN (4294967293, 4294967296, 4294967298)"
	require.Equal(t, [][]string{{"0", "4294967293"}, {"3", "4294967296"}, {"5", "4294967298"}}, read(t, q).rows)
	for _, path := range []string{"huge/chunked", "huge/contiguous"} {
		q = query(fixture("layouts.h5"), arrowout.Dataset(path))
		n, err := arrowout.Count(context.Background(), q)
		require.NoError(t, err)
		require.EqualValues(t, 1<<40, n)
		q.Rows = &arrowout.Range{Start: n - 2, End: n + 5}
		require.Len(t, read(t, q).rows, 2)
	}
}

func bufferBytes(data arrow.ArrayData) (n int) {
	for _, buffer := range data.Buffers() {
		if buffer != nil {
			n += buffer.Len()
		}
	}
	for _, child := range data.Children() {
		n += bufferBytes(child)
	}
	return n
}

// eachRecord scans without keeping anything, and checks the byte bound.
func eachRecord(t *testing.T, q arrowout.Query, look func(column any, rows int64)) {
	reader, err := arrowout.Open(context.Background(), q)
	require.NoError(t, err)
	defer reader.Release()
	for record, err := range reader.All() {
		require.NoError(t, err)
		require.Less(t, bufferBytes(record.Column(0).Data()), 64<<20)
		look(record.Column(0), record.NumRows())
	}
}

func TestTextPast2GiBStaysWithinOffsetsAndTheByteBound(t *testing.T) {
	const size, rows = 1 << 20, 2100
	file := written(t, fmt.Sprintf(`
f.create_dataset('text', data=['x' * %d], dtype=h5py.string_dtype())
f['lengths'] = [%d]
many = f.create_dataset('many', (100,), h5py.string_dtype())
many[0] = f['text'][0]
f.flush()
with open('t.h5', 'r+b') as raw:  # all rows share the first one's string
    raw.seek(many.id.get_offset())
    raw.write(raw.read(16) * 99)`, size, rows))
	total := func(q arrowout.Query) (bytes int) {
		eachRecord(t, q, func(column any, _ int64) { bytes += len(column.(*array.String).ValueBytes()) })
		return bytes
	}
	require.Equal(t, size*rows, total(query(file, arrowout.RLE("lengths", "text"))))
	q := query(file, arrowout.Dataset("many"))
	require.Equal(t, size*100, total(q))
	q.Hyperslab = true
	require.Equal(t, size*100, total(q))
}

func TestWideRowsGiveSmallerBatches(t *testing.T) {
	file := written(t, `
d = f.create_dataset('frames', (40, 1024, 1024), 'u4', chunks=(1, 512, 1024), compression='lzf', fillvalue=9)
d[39, 1023, 1023] = 7`)
	var sizes []int64
	var last uint32
	eachRecord(t, query(file, arrowout.Dataset("frames")), func(column any, rows int64) {
		pixels := column.(*array.FixedSizeList).ListValues().(*array.FixedSizeList).ListValues().(*array.Uint32)
		require.EqualValues(t, 9, pixels.Value(0))
		sizes, last = append(sizes, rows), pixels.Value(pixels.Len()-1)
	})
	require.Equal(t, slices.Repeat([]int64{1}, 40), sizes)
	require.EqualValues(t, 7, last)
}

func TestANarrowColumnOfWideRowsKeepsFullBatches(t *testing.T) {
	file := written(t, "f.create_dataset('t', (2100,), [('id', 'i4'), ('image', 'u1', 40_000)])")
	require.Equal(t, []int64{2048, 52}, read(t, query(file, arrowout.Dataset("t/id"))).sizes)
}

func TestErrorsCanBeToldApart(t *testing.T) {
	d := arrowout.Dataset
	for want, q := range map[error]arrowout.Query{
		fs.ErrNotExist:           query("absent.h5", d("x")),
		h5.ErrNotHDF5:            query("reader.go", d("x")),
		h5.ErrNotFound:           query(fixture("run.h5"), d("timestmp")),
		h5.ErrExternal:           query(fixture("links/inside/source.h5"), d("virtual/outside")),
		h5.ErrDangling:           query(fixture("links/inside/source.h5"), d("soft/dangling")),
		arrowout.ErrInvalidQuery: {Files: []string{"absent.h5"}, Columns: []arrowout.Column{d("x")}, Where: "x <"},
	} {
		require.ErrorIs(t, try(t, q).err, want)
	}

	err := try(t, query(fixture("invalid.h5"), d("falling/timestamp"), arrowout.RSE("falling/state_run_starts", "falling/state_values"))).err
	var inRuns *rse.Error
	var inFile *h5.Error
	require.ErrorAs(t, err, &inRuns)
	require.ErrorAs(t, err, &inFile)
	require.Equal(t, 2, inRuns.Position)
	require.Equal(t, fixture("invalid.h5"), inFile.File)
}

func TestQueriesThatMakeNoSenseAreInvalid(t *testing.T) {
	for reason, change := range map[string]func(*arrowout.Query){
		"no files":       func(q *arrowout.Query) { q.Files = nil },
		"empty Source":   func(q *arrowout.Query) { q.Sources = make([]arrowout.Source, 1) },
		"no columns":     func(q *arrowout.Query) { q.Columns = nil },
		"negative":       func(q *arrowout.Query) { q.BatchRows = -1 },
		"rows 5:2":       func(q *arrowout.Query) { q.Rows = &arrowout.Range{Start: 5, End: 2} },
		"no shard 2/2":   func(q *arrowout.Query) { q.Shard = arrowout.Shard{Index: 2, Count: 2} },
		"selected twice": func(q *arrowout.Query) { q.Select = []string{"a", "a"} },
		"named \"x\"":    func(q *arrowout.Query) { q.Columns = append(q.Columns, arrowout.RowNumber().As("x")) },
		"for run ends":   func(q *arrowout.Query) { q.Columns = append(q.Columns, arrowout.RSE("a", "b", arrowout.Exclusive)) },
	} {
		q := query(fixture("run.h5"), arrowout.Dataset("timestamp").As("x"))
		change(&q)
		err := try(t, q).err
		require.ErrorIs(t, err, arrowout.ErrInvalidQuery, reason)
		require.ErrorContains(t, err, reason)
	}
}
