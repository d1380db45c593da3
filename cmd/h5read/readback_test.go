package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func decodeAll[T any](t *testing.T, text []byte) (values []T) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	for decoder.More() {
		var value T
		require.NoError(t, decoder.Decode(&value))
		values = append(values, value)
	}
	return values
}

type row = map[string]any

// typeTables returns every dataset of types.h5 as a column of a few tables, one
// for each length: the arguments, and the rows that must come of them.
func typeTables(t *testing.T) (arguments [][]string, tables [][]row) {
	text, err := os.ReadFile(fixture("types.expected.json"))
	require.NoError(t, err)
	expected := decodeAll[map[string][]any](t, text)[0]
	require.Greater(t, len(expected), 200)
	escape := strings.NewReplacer(",", `\,`, "=", `\=`)
	places := map[int]int{}
	for number, path := range slices.Sorted(maps.Keys(expected)) {
		// To DuckDB, names that differ only in case are the same.
		column, values := fmt.Sprint(number, path), expected[path]
		at, seen := places[len(values)]
		if !seen {
			at, places[len(values)] = len(tables), len(tables)
			arguments, tables = append(arguments, []string{fixture("types.h5")}), append(tables, make([]row, len(values)))
		}
		arguments[at] = append(arguments[at], escape.Replace(column)+"="+escape.Replace(path))
		for i, value := range values {
			if tables[at][i] == nil {
				tables[at][i] = row{}
			}
			members, isCompound := value.(row)
			for name, member := range members {
				tables[at][i][column+"."+name] = member
			}
			if !isCompound {
				tables[at][i][column] = value
			}
		}
	}
	return arguments, tables
}

var isInteger = regexp.MustCompile(`^-?\d+$`)

// same compares a value as JSON Lines shows it with what another reader made of it.
func same(want, got any) bool {
	switch want := want.(type) {
	case row:
		got, ok := got.(row)
		return ok && maps.EqualFunc(want, got, same)
	case []any:
		got, ok := got.([]any)
		return ok && slices.EqualFunc(want, got, same)
	case json.Number:
		got, ok := got.(json.Number)
		if !ok || isInteger.MatchString(string(want)) {
			return want == got
		}
		// The readers widen a float32, whose expected text is the shortest at its own width.
		wide, _ := want.Float64()
		narrow, _ := strconv.ParseFloat(string(want), 32)
		value, _ := got.Float64()
		return math.Float64bits(value) == math.Float64bits(wide) || math.Float64bits(value) == math.Float64bits(narrow)
	case string:
		if instant, err := time.Parse("2006-01-02T15:04:05", want); err == nil {
			return sameInstant(instant, want, got)
		}
	}
	return want == got
}

// sameInstant takes DuckDB's text, or Arrow's ticks in the unit that the digits of text imply.
func sameInstant(want time.Time, text string, got any) bool {
	if instant, err := time.Parse(time.DateTime, fmt.Sprint(got)); err == nil {
		return instant.Equal(want)
	}
	_, fraction, _ := strings.Cut(text, ".")
	ticks := map[int]int64{0: want.Unix(), 3: want.UnixMilli(), 6: want.UnixMicro(), 9: want.UnixNano()}
	return got == json.Number(strconv.FormatInt(ticks[len(fraction)], 10))
}

func TestOtherReadersAgreeOnEveryType(t *testing.T) {
	t.Parallel()
	arguments, tables := typeTables(t)
	want := slices.Concat(tables...)
	reader := func(name string) string { return filepath.Join(project, "scripts", "readers", name) }
	javascript, duckdb := []string{"node", reader("arrow.mjs")}, []string{"node", reader("duckdb.mjs")}
	pyarrow := []string{filepath.Join(project, "scripts", "sid.sh"), "python3", reader("read_with_pyarrow.py")}
	for name, output := range map[string]struct {
		file, encoding string
		reader         []string
		operand        string
	}{
		"javascript stream":      {"t.arrows", "expand", javascript, "%s"},
		"javascript file":        {"t.arrow", "expand", javascript, "%s"},
		"duckdb parquet":         {"t.parquet", "expand", duckdb, "FROM read_parquet('%s')"},
		"pyarrow stream":         {"t.arrows", "expand", pyarrow, "%s"},
		"pyarrow encoded stream": {"t.arrows", "auto", pyarrow, "%s"},
		"pyarrow encoded file":   {"t.arrow", "auto", pyarrow, "%s"},
		"pyarrow parquet":        {"t.parquet", "expand", pyarrow, "%s"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			call := slices.Clone(output.reader)
			for _, args := range arguments {
				path := filepath.Join(t.TempDir(), output.file)
				h5read(t, slices.Concat(args, []string{"--batch-rows", "4", "--encode", output.encoding, "-o", path})...).succeeds(t)
				call = append(call, fmt.Sprintf(output.operand, path))
			}
			other := newProcess(t, call[0], call[1:]...)
			require.NoError(t, other.Run(), "make test installs what this needs\n%s", &other.stderr)
			got := decodeAll[row](t, other.stdout.Bytes())
			require.Equal(t, len(want), len(got))
			for i := range want {
				require.ElementsMatch(t, slices.Collect(maps.Keys(want[i])), slices.Collect(maps.Keys(got[i])))
				for name, value := range want[i] {
					assert.True(t, same(value, got[i][name]), "%s: want %v, got %v", name, value, got[i][name])
				}
			}
		})
	}
}
