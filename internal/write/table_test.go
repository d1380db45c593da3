package write

import (
	"errors"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/mattn/go-runewidth"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTableLayout(t *testing.T) {
	record := recordOf(t, "name|x|note|ta\ngs",
		arrayOf(t, textType, `["日本語", "", null, "null"]`),
		arrayOf(t, float64Type, `[1.5, "NaN", null, -0.30000000000000004]`),
		arrayOf(t, textType, `["a long note that goes on and on", "\u001b[2J", "b", "c"]`),
		arrayOf(t, arrow.ListOf(int32Type), `[[1, 2], [], null, [3]]`))
	assert.Equal(t, `
name                       x  note                             ta\ngs
utf8                 float64  utf8                             list<int32>
──────  ────────────────────  ───────────────────────────────  ───────────
日本語                   1.5  a long note that goes on and on  [1,2]
""                       NaN  \x1b[2J                          []
null                    null  b                                null
"null"  -0.30000000000000004  c                                [3]
`, "\n"+written(t, Table, Options{}, record.Schema(), record))
	assert.Equal(t, `
name                       x  note
utf8                 float64  utf8
──────  ────────────────────  ────────────────────
日本語                   1.5  a long note that go…
""                       NaN  \x1b[2J
null                    null  b
"null"  -0.30000000000000004  c
… 1 more column: ta\ngs
`, "\n"+written(t, Table, Options{Width: 50}, record.Schema(), record))
}

func TestTableFitsAnyWidth(t *testing.T) {
	cells := runewidth.Condition{}
	for seed := range uint64(100) {
		schema, records := randomRecords(t, seed, true)
		width := 1 + int(seed)
		for line := range strings.SplitSeq(written(t, Table, Options{Width: width}, schema, records...), "\n") {
			require.LessOrEqual(t, cells.StringWidth(line), width, line)
			require.NotContains(t, line, "\x1b")
		}
	}
}

func TestTableCountsTheRest(t *testing.T) {
	record := countingRecord(t, 2)
	const header = "    i\nint64\n─────\n"
	errCount := errors.New("cannot count")
	for _, countErr := range []error{nil, errCount} {
		o := Options{TableRows: 2, CountRest: func() (int64, error) { return 1234565, countErr }}
		assert.Equal(t, header+"(no rows)\n", written(t, Table, o, record.Schema()))
		assert.Equal(t, header+"    0\n    1\n", written(t, Table, o, record.Schema(), record))

		var out strings.Builder
		w, err := New(Table, &out, record.Schema(), o)
		require.NoError(t, err)
		require.NoError(t, w.Write(record))
		require.ErrorIs(t, w.Write(record), ErrEnough)
		require.ErrorIs(t, w.Close(), countErr)
		if countErr == nil {
			assert.Equal(t, header+"    0\n    1\n… 1,234,567 more rows\n", out.String())
		}
	}
}

func TestLongTableComesInPages(t *testing.T) {
	wide := strings.Repeat("x", pageBytes/8)
	first := recordOf(t, "n|s", arrayOf(t, int32Type, `[1]`), arrayOf(t, textType, `["`+wide+`"]`))
	last := recordOf(t, "n|s", arrayOf(t, int32Type, `[1234567]`), arrayOf(t, textType, `["y"]`))
	var out strings.Builder
	w, err := New(Table, &out, first.Schema(), Options{})
	require.NoError(t, err)
	for range 8 {
		require.NoError(t, w.Write(first))
	}
	assert.Greater(t, out.Len(), pageBytes)
	require.NoError(t, w.Write(last))
	require.NoError(t, w.Close())
	assert.Equal(t, 2, strings.Count(out.String(), "int32"))
	assert.Equal(t, 8, strings.Count(out.String(), "    1  x"))
	assert.True(t, strings.HasSuffix(out.String(), "\n1234567  y\n"))
}
