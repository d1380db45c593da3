package write

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var ipcFormats = []Format{Arrow, Feather}

func readWithGo(t *testing.T, format Format, content string) (*arrow.Schema, []arrow.Record) {
	var records []arrow.Record
	if format == Feather {
		r, err := ipc.NewFileReader(strings.NewReader(content))
		require.NoError(t, err)
		for i := range r.NumRecords() {
			record, err := r.RecordAt(i)
			require.NoError(t, err)
			records = append(records, record)
		}
		return r.Schema(), records
	}
	r, err := ipc.NewReader(strings.NewReader(content))
	require.NoError(t, err)
	for r.Next() {
		r.Record().Retain()
		records = append(records, r.Record())
	}
	require.NoError(t, r.Err())
	return r.Schema(), records
}

// readWithNode returns the schema line and the rows of each content.
func readWithNode(t *testing.T, contents ...string) (schemas, rows []string) {
	dir, args := t.TempDir(), []string{"../../scripts/readers/arrow.mjs", "--schema"}
	for i, content := range contents {
		path := filepath.Join(dir, fmt.Sprint(i))
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		args = append(args, path)
	}
	var stderr bytes.Buffer
	cmd := exec.Command("node", args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	require.NoError(t, err, "needs node and apache-arrow (npm ci in scripts/readers): %s", &stderr)
	schemaLine := regexp.MustCompile(`(?m)^\{"format":.*\n`)
	schemas = schemaLine.FindAllString(string(out), -1)
	require.Len(t, schemas, len(contents))
	return schemas, schemaLine.Split(string(out), -1)[1:]
}

func TestIPCReadByGo(t *testing.T) {
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			schema, records := randomRecords(t, seed, true)
			for _, format := range ipcFormats {
				gotSchema, got := readWithGo(t, format, written(t, format, Options{}, schema, records...))
				require.Equal(t, schema.String(), gotSchema.String())
				require.Equal(t, rowsOf(records...), rowsOf(got...), "%s of %s", format, schema)
			}
		})
	}
}

func TestIPCReadByNode(t *testing.T) {
	var contents []string
	var schemas []*arrow.Schema
	var want [][]any
	for seed := range uint64(80) {
		schema, records := randomRecords(t, seed, false)
		for _, format := range ipcFormats {
			contents = append(contents, written(t, format, Options{}, schema, records...))
			schemas, want = append(schemas, schema), append(want, rowsOf(records...))
		}
	}
	_, got := readWithNode(t, contents...)
	for i, schema := range schemas {
		require.Equal(t, want[i], parseJSONLines(t, schema, got[i]), "seed %d, %s of %s", i/2, ipcFormats[i%2], schema)
	}
}

func TestIPCKeepsMetadata(t *testing.T) {
	units := arrow.MetadataFrom(map[string]string{"units": "µs"})
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "t", Type: float64Type, Metadata: units},
		{Name: "d", Type: dictionaryOf(textType), Nullable: true, Metadata: units},
	}, nil)
	got, _ := readWithNode(t, written(t, Arrow, Options{}, schema), written(t, Feather, Options{}, schema))
	for i, kind := range []string{"stream", "file"} {
		assert.JSONEq(t, `{"format": "`+kind+`", "fields": [
			{"name": "t", "type": "Float64", "nullable": false, "metadata": {"units": "µs"}},
			{"name": "d", "type": "Dictionary<Int32, Utf8>", "nullable": true, "metadata": {"units": "µs"}}]}`, got[i])
	}
}

func TestIPCTellsNearlyEqualDictionariesApart(t *testing.T) {
	var records []arrow.Record
	for _, values := range []string{`[1, "NaN", 0]`, `[1.0000001, "NaN", 0]`, `[1.0000001, "NaN", "-0"]`} {
		records = append(records, recordOf(t, "x", encodedBy(t, `[0, 1, 2]`, arrayOf(t, float64Type, values))))
	}
	for _, format := range ipcFormats {
		_, got := readWithGo(t, format, written(t, format, Options{}, records[0].Schema(), records...))
		assert.Equal(t, rowsOf(records...), rowsOf(got...))
		if format == Feather {
			assert.Equal(t, "[1 NaN 0 1.0000001 -0]", got[0].Column(0).(*array.Dictionary).Dictionary().String())
		}
	}
}

func TestIPCWritesAnEqualDictionaryOnce(t *testing.T) {
	batch := func() arrow.Record {
		return recordOf(t, "x", encodedBy(t, `[1]`, arrayOf(t, textType, `["never used", "b"]`)))
	}
	first := batch()
	for _, format := range ipcFormats {
		assert.Equal(t, 1, strings.Count(written(t, format, Options{}, first.Schema(), first, first, batch()), "never used"))
	}
}

func TestIPCKeepsRunsUnexpanded(t *testing.T) {
	runs := array.NewRunEndEncodedArray(
		arrayOf(t, int32Type, `[5, 1000000, 2000000, 3000000]`), arrayOf(t, textType, `["a", "b", "c", "d"]`), 1500000, 10)
	defer runs.Release()
	record := recordOf(t, "x", runs)
	for _, format := range ipcFormats {
		_, got := readWithGo(t, format, written(t, format, Options{}, record.Schema(), record))
		gotRuns := got[0].Column(0).(*array.RunEndEncoded)
		assert.Equal(t, "[999990 1500000]", gotRuns.RunEndsArr().String())
		assert.Equal(t, `["b" "c"]`, gotRuns.Values().String())
	}
}

func TestIPCRefusesADictionaryOfADictionary(t *testing.T) {
	schema := arrow.NewSchema([]arrow.Field{{Name: "x", Type: arrow.ListOf(dictionaryOf(dictionaryOf(textType)))}}, nil)
	_, err := New(Arrow, &bytes.Buffer{}, schema, Options{})
	assert.ErrorContains(t, err, `column "x" is a dictionary of a dictionary`)
}
