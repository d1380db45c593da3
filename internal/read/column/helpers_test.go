package column_test

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/fetch"
)

// What scripts/fixtures/runs.py puts in the datasets that these tests use.
const (
	counting = "edges/timestamp"        // 0, 1, 2... in chunks of 1,000
	sevens   = "delta_long/time_deltas" // 0 to 6 over and over
	rows     = 10_000                   // sevens has one fewer
)

var edgeStarts = []int{0, 1, 999, 1000, 1001, 2047, 2048, 2049, 4096, 9000, 9999}

// bench is runs.h5, with memory that must all be given back.
type bench struct {
	*testing.T
	file *h5.File
	env  *column.Env
}

func newBench(t *testing.T) bench {
	f, err := h5.Open("../../../testdata/runs.h5", h5.Options{})
	require.NoError(t, err)
	mem := memory.NewCheckedAllocator(memory.DefaultAllocator)
	t.Cleanup(func() {
		mem.AssertSize(t, 0)
		require.NoError(t, f.Close())
	})
	return bench{t, f, &column.Env{File: "runs.h5", Memory: mem, MaxMemory: 1 << 20, Warn: func(_, _, cause string) { t.Error(cause) }}}
}

func (b bench) part(path string, part column.Part) *column.Dataset {
	d, err := b.file.Dataset(path)
	require.NoError(b, err)
	c, err := column.NewDataset(b.env, path, fetch.New(d, fetch.Options{MaxMemory: b.env.MaxMemory}), part)
	require.NoError(b, err)
	return c
}

func (b bench) dataset(path string) *column.Dataset { return b.part(path, column.Part{}) }

// listed returns a column of values that are given as a function of the row.
func (b bench) listed(t arrow.DataType, n int, value func(row int) any) column.Sized {
	maker := func(rows span.Set, _ int64) (*array.Data, error) {
		values := b.arrayOf(t, rows, value).Data().(*array.Data)
		return arrays.Gather(b.env.Memory, t, []arrays.Piece{{Data: values, To: values.Len()}}), nil
	}
	return column.NewComputed(t, int64(n), func() (column.RowMaker, error) { return maker, nil })
}

func (b bench) arrayOf(t arrow.DataType, rows span.Set, value func(row int) any) arrow.Array {
	values := []any{}
	for _, r := range rows {
		for row := r.Lo; row < r.Hi; row++ {
			values = append(values, value(int(row)))
		}
	}
	text, err := json.Marshal(values)
	require.NoError(b, err)
	result, _, err := array.FromJSON(memory.DefaultAllocator, t, strings.NewReader(string(text)))
	require.NoError(b, err)
	return result
}

// someOf picks stretches of rows, some short and some across chunks.
func someOf(random *rand.Rand, all span.Set) (some span.Set) {
	bounds := all.Bounds()
	for at := bounds.Lo; at < bounds.Hi; {
		length := 1 + random.Int64N(max(bounds.Len()>>(1+random.IntN(8)), 2))
		if random.IntN(3) > 0 {
			some = some.Add(at, at+length)
		}
		at += length
	}
	return some.Intersect(all)
}

// agrees reads a column as a scan does, in windows with gaps, and compares it
// with a function of the row. It releases the column.
func (b bench) agrees(c column.Column, n int, want func(row int) any) {
	defer c.Release()
	require.NoError(b, c.Prepare(b.Context(), int64(n)))
	random, compared := rand.New(rand.NewPCG(1, uint64(n))), int64(0)
	for lo, size := 0, min(n, 2600); lo < n; lo += size {
		whole := span.Of(int64(lo), int64(min(lo+size, n)))
		if n > size {
			whole = someOf(random, whole)
		}
		w := column.NewWindow(whole)
		w.Limit = b.env.MaxMemory
		if sequential, ok := c.(column.Sequential); ok {
			require.NoError(b, sequential.Advance(b.Context(), w))
		}
		for _, picked := range []span.Set{whole, someOf(random, whole), someOf(random, whole)} {
			b.compare(c, w, picked, want)
			compared += picked.Len()
		}
		w.Release()
		c.Forget(int64(lo + size))
	}
	require.Greater(b, compared, int64(n/2))
}

func (b bench) compare(c column.Column, w *column.Window, picked span.Set, want func(row int) any) {
	if picked.Len() == 0 {
		return
	}
	expected := b.arrayOf(c.Type(), picked, want)
	data, err := c.Read(w, picked)
	require.NoError(b, err)
	got := array.MakeFromData(data)
	data.Release()
	defer got.Release()
	require.True(b, array.Equal(expected, got), "rows %v", picked)

	if encoded, ok := c.(column.Encoded); ok && encoded.EncodedType() != nil {
		data, err := encoded.ReadEncoded(w, picked)
		require.NoError(b, err)
		kept := array.MakeFromData(data)
		data.Release()
		defer kept.Release()
		require.Equal(b, expected.Len(), kept.Len())
		for i := range kept.Len() {
			if got, want := kept.ValueStr(i), expected.ValueStr(i); got != want && expected.IsValid(i) {
				require.Equal(b, want, got, "encoded row %d", picked.Nth(int64(i)))
			}
		}
	}
}

// failure returns the error of reading all rows, in so many bytes. It releases the column.
func (b bench) failure(c column.Column, n, limit int64) error {
	defer c.Release()
	if err := c.Prepare(b.Context(), n); err != nil {
		return err
	}
	w := column.NewWindow(span.Of(0, n))
	defer w.Release()
	w.Limit = limit
	if sequential, ok := c.(column.Sequential); ok {
		if err := sequential.Advance(b.Context(), w); err != nil {
			return err
		}
	}
	data, err := c.Read(w, w.Rows)
	if err == nil {
		data.Release()
	}
	return err
}
