package parquet

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"
)

type row = map[string]any

// query returns the rows that DuckDB gives for each statement, in which FILE
// stands for path. Numbers come as their JSON text.
func query(t *testing.T, path string, statements ...string) [][]row {
	t.Helper()
	const endMarker = "end of result"
	args := []string{"../../../scripts/readers/duckdb.mjs"}
	for _, sql := range statements {
		args = append(args, strings.ReplaceAll(sql, "FILE", "'"+path+"'"), `select 1 as "`+endMarker+`"`)
	}
	var stderr bytes.Buffer
	cmd := exec.Command("node", args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	require.NoError(t, err, "needs node and @duckdb/node-api (npm ci in scripts/readers): %s", &stderr)

	var results [][]row
	var rows []row
	decoder := json.NewDecoder(bytes.NewReader(out))
	decoder.UseNumber()
	for decoder.More() {
		var r row
		require.NoError(t, decoder.Decode(&r))
		if _, end := r[endMarker]; end {
			results, rows = append(results, rows), nil
		} else {
			rows = append(rows, numbersAsText(r).(row))
		}
	}
	require.Len(t, results, len(statements))
	return results
}

func numbersAsText(value any) any {
	switch value := value.(type) {
	case json.Number:
		return value.String()
	case []any:
		for i := range value {
			value[i] = numbersAsText(value[i])
		}
	case row:
		for key := range value {
			value[key] = numbersAsText(value[key])
		}
	}
	return value
}

// floatText spells x as query does. Go's JSON follows JavaScript's number format.
func floatText(x float64) string {
	switch text, err := json.Marshal(x); {
	case err == nil:
		return string(text)
	case math.IsNaN(x):
		return "NaN"
	case x > 0:
		return "Infinity"
	}
	return "-Infinity"
}

func columnOf(rows []row, name string) []any {
	values := make([]any, len(rows))
	for i, r := range rows {
		values[i] = r[name]
	}
	return values
}

// limited returns the default limits, changed by edit.
func limited(edit func(*limits)) func(int) limits {
	return func(leaves int) limits {
		l := defaultLimits(leaves)
		edit(&l)
		return l
	}
}

func groupsOf(rows int) func(int) limits {
	return limited(func(l *limits) { l.groupRows = rows })
}

// writeFile writes records of one schema and returns the file's path.
func writeFile(t *testing.T, o Options, l func(int) limits, records ...arrow.Record) string {
	t.Helper()
	var out bytes.Buffer
	w, err := newWriter(&out, records[0].Schema(), o, l)
	require.NoError(t, err)
	for _, record := range records {
		require.NoError(t, w.Write(record))
	}
	require.NoError(t, w.Close())
	return save(t, out.Bytes())
}

func save(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "test.parquet")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

// recordOf names its columns a, b, c and so on.
func recordOf(columns ...arrow.Array) arrow.Record {
	fields := make([]arrow.Field, len(columns))
	for i, column := range columns {
		fields[i] = arrow.Field{Name: string(rune('a' + i)), Type: column.DataType(), Nullable: true}
	}
	return array.NewRecord(arrow.NewSchema(fields, nil), columns, int64(columns[0].Len()))
}

func parse(t *testing.T, dataType arrow.DataType, text string) arrow.Array {
	t.Helper()
	parsed, _, err := array.FromJSON(memory.DefaultAllocator, dataType, strings.NewReader(text))
	require.NoError(t, err)
	return parsed
}

func numbers[T arrow.NumericType](dataType arrow.DataType, values ...T) arrow.Array {
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(values))}
	return array.MakeFromData(array.NewData(dataType, len(values), buffers, nil, 0, 0))
}

func texts(values ...string) arrow.Array {
	b := array.NewStringBuilder(memory.DefaultAllocator)
	b.AppendValues(values, nil)
	return b.NewArray()
}

func series[T any](n int, at func(i int) T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = at(i)
	}
	return values
}
