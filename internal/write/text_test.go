package write

import (
	"encoding/csv"
	"fmt"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTextOfRandomArrays(t *testing.T) {
	for seed := range uint64(200) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			schema, records := randomRecords(t, seed, true)
			want := rowsOf(records...)
			require.Equal(t, want, parseJSONLines(t, schema, written(t, JSONL, Options{}, schema, records...)))

			lines, err := csv.NewReader(strings.NewReader(written(t, CSV, Options{RawText: true}, schema, records...))).ReadAll()
			require.NoError(t, err)
			require.Len(t, lines, 1+len(want))
			for row, cells := range lines[1:] {
				for i, cell := range cells {
					requireCell(t, want[row].(map[string]any)[lines[0][i]], schema.Field(i).Type, cell)
				}
			}
		})
	}
}

func requireCell(t *testing.T, want any, dataType arrow.DataType, cell string) {
	switch want.(type) {
	case nil:
		require.Empty(t, cell)
	case string, floatValue, timeValue:
		require.Equal(t, want, typed(t, dataType, cell))
	default:
		require.Equal(t, want, typed(t, dataType, parseJSON(t, cell)))
	}
}

func TestTextSpelling(t *testing.T) {
	record := recordOf(t, "text|x|a,b",
		arrayOf(t, textType, `["", null, "say \"hi\"", "a\rb", "\u0085\u007f"]`),
		arrayOf(t, float64Type, `["NaN", "-Inf", "-0", 1e19, 100]`),
		arrayOf(t, arrow.ListOf(float64Type), `[[], null, [1.5], [1, null], ["+Inf"]]`))
	assert.Equal(t, `text,x,"a,b"
"",NaN,[]
,-Infinity,
"say ""hi""",-0,[1.5]
`+"\"a\rb\""+`,10000000000000000000,"[1,null]"
`+"\u0085\x7f"+`,100,"[""Infinity""]"
`, written(t, CSV, Options{}, record.Schema(), record))
	assert.Equal(t, `{"text":"","x":"NaN","a,b":[]}
{"text":null,"x":"-Infinity","a,b":null}
{"text":"say \"hi\"","x":-0.0,"a,b":[1.5]}
{"text":"a\rb","x":1e+19,"a,b":[1,null]}
{"text":"\u0085\u007f","x":100,"a,b":["Infinity"]}
`, written(t, JSONL, Options{}, record.Schema(), record))
}

func TestAppendJSON(t *testing.T) {
	assert.Equal(t, `x=[2,3]`, string(AppendJSON([]byte("x="), arrayOf(t, arrow.ListOf(int32Type), `[[1], [2, 3]]`), 1)))
	assert.Equal(t, `"2020-01-02"`, string(AppendJSON(nil, arrayOf(t, arrow.FixedWidthTypes.Date32, `["2020-01-02"]`), 0)))
	assert.Equal(t, `"a\ufffdb"`, string(appendJSONString(nil, []byte("a\xffb"))))
}

func csvAndWarnings(t *testing.T, rawText bool, record arrow.Record) (text string, warnings []string) {
	o := Options{RawText: rawText, Warn: func(warning string) { warnings = append(warnings, warning) }}
	return written(t, CSV, o, record.Schema(), record), warnings
}

func TestCSVGuardsFormulas(t *testing.T) {
	for _, text := range []string{"=A1", "+a", "-1+1", "@x", "\tx", "\rx", "--", "-inf", "-0x1p2", "-1e", "-1e+", "-.", "-1_0", "=1"} {
		assert.True(t, isFormula([]byte(text)), text)
	}
	for _, text := range []string{"", "=", "-", "a=b", "-1", "+1.5", "-.5", "-5.", "-1e-9", "+2E5"} {
		assert.False(t, isFormula([]byte(text)), text)
	}
	record := recordOf(t, "=h|n",
		encodedBy(t, `[0, 1]`, arrayOf(t, textType, `["=SUM(1,2)", "-3"]`)), arrayOf(t, int32Type, `[-1, -2]`))
	text, warnings := csvAndWarnings(t, false, record)
	assert.Equal(t, "'=h,n\n\"'=SUM(1,2)\",-1\n-3,-2\n", text)
	require.Len(t, warnings, 1)
	assert.Contains(t, warnings[0], `column "=h"; --raw-text`)

	text, warnings = csvAndWarnings(t, true, record)
	assert.Equal(t, "=h,n\n\"=SUM(1,2)\",-1\n-3,-2\n", text)
	assert.Empty(t, warnings)
}

func TestCSVNullInTheOnlyColumn(t *testing.T) {
	text, warnings := csvAndWarnings(t, false, recordOf(t, "n", arrayOf(t, int32Type, `[1, null]`)))
	assert.Equal(t, "n\n1\n\n", text)
	assert.Len(t, warnings, 1)

	text, warnings = csvAndWarnings(t, false, recordOf(t, "s", arrayOf(t, textType, `["", null, null]`)))
	assert.Equal(t, "s\n\"\"\n\n\n", text)
	require.Len(t, warnings, 1)
	assert.Contains(t, warnings[0], "blank line")
}

func countingRecord(t testing.TB, rows int) arrow.Record {
	b := array.NewInt64Builder(checkedMemory(t))
	defer b.Release()
	for i := range rows {
		b.Append(int64(i))
	}
	column := b.NewArray()
	defer column.Release()
	return recordOf(t, "i", column)
}

func TestLinesStayInOrder(t *testing.T) {
	const rows = 300_000
	whole := countingRecord(t, rows)
	var want strings.Builder
	for i := range rows {
		fmt.Fprintf(&want, "{\"i\":%d}\n", i)
	}
	for _, size := range []int64{100, 2048, rows} {
		var records []arrow.Record
		for from := int64(0); from < rows; from += size {
			part := whole.NewSlice(from, min(from+size, rows))
			defer part.Release()
			records = append(records, part)
		}
		for _, threads := range []int{1, 4} {
			require.True(t, want.String() == written(t, JSONL, Options{Threads: threads}, whole.Schema(), records...),
				"batches of %d, %d threads", size, threads)
		}
	}
}

type pieceRecorder struct{ total, largest int }

func (r *pieceRecorder) Write(p []byte) (int, error) {
	r.total, r.largest = r.total+len(p), max(r.largest, len(p))
	return len(p), nil
}

func TestTextFarLargerThanItsValuesComesInPieces(t *testing.T) {
	name := strings.Repeat("n", 10_000)
	record := recordOf(t, name, array.NewNull(2048))
	var out pieceRecorder
	w, err := New(JSONL, &out, record.Schema(), Options{})
	require.NoError(t, err)
	require.NoError(t, w.Write(record))
	require.NoError(t, w.Close())
	assert.Equal(t, 2048*len(name+"{\"\":null}\n"), out.total)
	assert.Less(t, out.largest, 2*pieceSize)
}

func TestLinesDoNotAllocate(t *testing.T) {
	for seed := range uint64(30) {
		schema, records := randomRecords(t, seed, true)
		columns, err := newViews(schema.Fields(), false)
		require.NoError(t, err)
		text := make([]byte, 0, 1<<16)
		for _, format := range []lineFormat{jsonLines{}, newCSV(columns, ',', false)} {
			assert.Zero(t, testing.AllocsPerRun(2, func() {
				for _, record := range records {
					bindViews(columns, record)
					for row := range int(record.NumRows()) {
						text = format.appendLine(text[:0], columns, row)
					}
				}
			}))
		}
	}
}
