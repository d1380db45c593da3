package output_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/output"
)

func ExampleWrite() {
	r, err := arrowout.Open(context.Background(), arrowout.Query{
		Files:   []string{"../testdata/run.h5"},
		Columns: []arrowout.Column{arrowout.Dataset("timestamp"), arrowout.RSE("state_run_starts", "state_values")},
		Limit:   2,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Release()
	if err := output.Write(os.Stdout, r, output.Options{Format: output.JSONL}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"timestamp":0,"state":100}
	// {"timestamp":1,"state":100}
}

func readerOf(t *testing.T, dataType arrow.DataType, values string, copies int) array.RecordReader {
	checked := memory.NewCheckedAllocator(memory.NewGoAllocator())
	column, _, err := array.FromJSON(checked, dataType, strings.NewReader(values), array.WithUseNumber())
	require.NoError(t, err)
	defer column.Release()
	schema := arrow.NewSchema([]arrow.Field{{Name: "x", Type: dataType, Nullable: true}}, nil)
	whole := array.NewRecord(schema, []arrow.Array{column}, -1)
	defer whole.Release()
	// The first value is left out, so that offsets count.
	record := whole.NewSlice(1, whole.NumRows())
	defer record.Release()
	records := make([]arrow.Record, copies)
	for i := range records {
		records[i] = record
	}
	r, err := array.NewRecordReader(schema, records)
	require.NoError(t, err)
	t.Cleanup(func() {
		r.Release()
		checked.AssertSize(t, 0)
	})
	return r
}

func written(t *testing.T, r array.RecordReader, o output.Options) string {
	var out bytes.Buffer
	require.NoError(t, output.Write(&out, r, o))
	return out.String()
}

func TestNamesOfFiles(t *testing.T) {
	for path, want := range map[string]string{
		"a.CSV": "csv ", "a.b.jsonl": "jsonl ", "a.arrows": "arrow ", "a.arrow": "feather ", "a.feather": "feather ",
		"a.parquet": "parquet ", "a.tsv": "tsv ", "a.tsv.GZ": "tsv gzip", "a.jsonl.zst": "jsonl zstd",
		"a.csv/b": " ", "csv": " ", "a.gz": " ", "a.parquet.gz": " ", "a.csv.gz.gz": " ",
	} {
		o := output.Options{}.ForPath(path)
		assert.Equal(t, want, fmt.Sprint(o.Format, " ", o.Compressor), path)
	}
	assert.Equal(t, output.Gzip, output.Options{Format: output.JSONL}.ForPath("a.gz").Compressor)
	assert.Empty(t, output.Options{Format: output.Parquet}.ForPath("a.gz").Compressor)
	_, err := output.ParseFormat("xml")
	assert.ErrorContains(t, err, `unknown format "xml"`)
}

func TestTSVQuotesTabsAndNotCommas(t *testing.T) {
	r := readerOf(t, arrow.BinaryTypes.String, `["", "a,b", "a\tb", "", "say \"x\""]`, 1)
	assert.Equal(t, "x\na,b\n\"a\tb\"\n\"\"\n\"say \"\"x\"\"\"\n", written(t, r, output.Options{Format: output.TSV}))
}

func TestWarningsNameTheOption(t *testing.T) {
	var warning string
	written(t, readerOf(t, arrow.BinaryTypes.String, `["", "=1+1"]`, 1), output.Options{Warn: func(w string) { warning = w }})
	assert.Contains(t, warning, "; RawText leaves")
}

func TestATableCountsWhatAnyReaderHasLeft(t *testing.T) {
	r := readerOf(t, arrow.PrimitiveTypes.Int8, `[0, 1, 2, 3]`, 5)
	assert.Contains(t, written(t, r, output.Options{Format: output.Table, TableRows: 2}), "13 more")
}

func inflate(c output.Compressor, packed string) (string, error) {
	var text []byte
	var r io.Reader
	var err error
	if c == output.Gzip {
		var member *gzip.Reader
		if member, err = gzip.NewReader(strings.NewReader(packed)); err == nil {
			member.Multistream(false)
			r = member
		}
	} else {
		r, err = zstd.NewReader(strings.NewReader(packed), zstd.WithDecoderConcurrency(1))
	}
	if err == nil {
		text, err = io.ReadAll(r)
	}
	return string(text), err
}

type failingAtTheEnd struct{ array.RecordReader }

var errLate = errors.New("a late fault")

func (failingAtTheEnd) Err() error { return errLate }

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, syscall.ENOSPC }

func TestCompressors(t *testing.T) {
	line := strings.Repeat("0123456789", 500)
	for _, compressor := range []output.Compressor{output.Gzip, output.Zstd} {
		o := output.Options{Compressor: compressor}
		lines := func(n int) array.RecordReader { return readerOf(t, arrow.BinaryTypes.String, `["", "`+line+`"]`, n) }
		for _, n := range []int{0, 1500} {
			text, err := inflate(compressor, written(t, lines(n), o))
			require.NoError(t, err)
			assert.True(t, text == "x\n"+strings.Repeat(line+"\n", n), "%s, %d lines", compressor, n)
			assert.ErrorIs(t, output.Write(fullDisk{}, lines(n), o), syscall.ENOSPC)
		}
		var cut bytes.Buffer
		require.ErrorIs(t, output.Write(&cut, failingAtTheEnd{lines(3000)}, o), errLate)
		_, err := inflate(compressor, cut.String())
		assert.Error(t, err, "%s: a stream that was cut short must not look whole", compressor)
	}
}

func TestTypesThatHDF5NeverGives(t *testing.T) {
	primitive, fixed := arrow.PrimitiveTypes, arrow.FixedWidthTypes
	smallCodes := &arrow.DictionaryType{IndexType: primitive.Int8, ValueType: arrow.BinaryTypes.String}
	pair := arrow.StructOf(arrow.Field{Name: "d", Type: fixed.Date32, Nullable: true}, arrow.Field{Name: "b", Type: fixed.Boolean, Nullable: true})
	// python is what pyarrow reads from the binary formats, in its own words.
	cases := []struct {
		arrow.DataType
		values, json, python string
	}{
		{arrow.BinaryTypes.LargeString, `["z", "é", null]`, `"é" null`, `['é', None]`},
		{arrow.BinaryTypes.StringView, `["z", "longer than twelve bytes"]`, `"longer than twelve bytes"`, `['longer than twelve bytes']`},
		{arrow.BinaryTypes.Binary, `["", "/wA=", null]`, `"/wA=" null`, `[b'\xff\x00', None]`},
		{arrow.BinaryTypes.LargeBinary, `["", "QQ=="]`, `"QQ=="`, `[b'A']`},
		{fixed.Float16, `[1, -0.5, null]`, `-0.5 null`, `[-0.5, None]`},
		{fixed.Date32, `["2000-01-01", "1969-12-31"]`, `"1969-12-31"`, `[datetime.date(1969, 12, 31)]`},
		{&arrow.Decimal128Type{Precision: 30, Scale: 2}, `["0", "-1234567890123456789012.25"]`,
			`"-1234567890123456789012.25"`, `[Decimal('-1234567890123456789012.25')]`},
		{&arrow.TimestampType{Unit: arrow.Millisecond, TimeZone: "UTC"}, `[0, 1500]`, `"1970-01-01T00:00:01.500Z"`,
			`[datetime.datetime(1970, 1, 1, 0, 0, 1, 500000, tzinfo=UTC)]`},
		{smallCodes, `["a", "b", null, "a"]`, `"b" null "a"`, `['b', None, 'a']`},
		{arrow.RunEndEncodedOf(primitive.Int64, primitive.Int8), `[1, 1, 2, null]`, `1 2 null`, `[1, 2, None]`},
		{arrow.LargeListOf(smallCodes), `[["z"], ["a", null], null, []]`, `["a",null] null []`, `[['a', None], None, []]`},
		{arrow.FixedSizeListOf(2, arrow.BinaryTypes.LargeString), `[["y", "z"], ["a", "b"]]`, `["a","b"]`, `[['a', 'b']]`},
		{arrow.MapOf(arrow.BinaryTypes.String, primitive.Int8), `[[], [{"key": "k", "value": 1}]]`,
			`[{"key":"k","value":1}]`, `[[{'key': 'k', 'value': 1}]]`},
		{pair, `[null, {"d": "2020-02-29", "b": true}, null]`, `{"d":"2020-02-29","b":true} null`,
			`[{'d': datetime.date(2020, 2, 29), 'b': True}, None]`},
	}
	call, want := []string{"python3", "-c", `
import re, sys, pyarrow.ipc, pyarrow.parquet
for path in sys.argv[1:]:
    table = pyarrow.parquet.read_table(path) if path.endswith("parquet") else pyarrow.ipc.open_stream(path).read_all()
    table.validate(full=True)
    print(re.sub(r"tzinfo=.*\)]", "tzinfo=UTC)]", repr(table["x"].to_pylist())))`}, ""
	for i, c := range cases {
		lines := written(t, readerOf(t, c.DataType, c.values, 1), output.Options{Format: output.JSONL})
		assert.Equal(t, c.json, strings.TrimSpace(strings.NewReplacer(`{"x":`, "", "}\n", " ").Replace(lines)), "%s", c.DataType)
		for _, format := range []output.Format{output.Arrow, output.Parquet} {
			path := fmt.Sprintf("%s/%d.%s", t.TempDir(), i, format)
			content := written(t, readerOf(t, c.DataType, c.values, 1), output.Options{Format: format})
			require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
			call, want = append(call, path), want+c.python+"\n"
		}
	}
	pyarrow := exec.Command("../scripts/sid.sh", call...)
	pyarrow.Stderr = os.Stderr
	got, err := pyarrow.Output()
	require.NoError(t, err)
	assert.Equal(t, want, string(got))
}
