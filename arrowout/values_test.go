package arrowout_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
)

func parseJSON(t *testing.T, text string, into any) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(into), text)
}

// sameJSON compares numbers by value: floats as float32 if narrow, and integers exactly.
func sameJSON(want, got any, narrow bool) bool {
	switch want := want.(type) {
	case json.Number:
		got, _ := got.(json.Number)
		a, _ := want.Float64()
		b, err := got.Float64()
		if !strings.ContainsAny(want.String(), ".e") {
			return want == got
		}
		return err == nil && math.Signbit(a) == math.Signbit(b) && (a == b || narrow && float32(a) == float32(b))
	case []any:
		got, ok := got.([]any)
		return ok && slices.EqualFunc(want, got, func(a, b any) bool { return sameJSON(a, b, narrow) })
	case map[string]any:
		got, ok := got.(map[string]any)
		return ok && maps.EqualFunc(want, got, func(a, b any) bool { return sameJSON(a, b, narrow) })
	}
	return want == got
}

func expectedRows(t *testing.T, name string) (rows map[string][]any) {
	text, err := os.ReadFile(fixture(strings.TrimSuffix(name, filepath.Ext(name)) + ".expected.json"))
	require.NoError(t, err)
	parseJSON(t, string(text), &rows)
	require.NotEmpty(t, rows)
	return rows
}

// requireValues compares one column with rows, or several with rows of objects.
func requireValues(t *testing.T, want []any, got result, context string) {
	t.Helper()
	require.Len(t, got.rows, len(want), context)
	narrow := strings.Contains(got.schema.String(), "float32")
	for i, cells := range got.rows {
		members := map[string]any{}
		var value any
		for j, name := range got.names() {
			value = nil
			parseJSON(t, cells[j], &value)
			members[name] = value
		}
		same := sameJSON(want[i], members, narrow) || len(cells) == 1 && sameJSON(want[i], value, narrow)
		require.True(t, same, "%s, row %d: want %v, got %v", context, i, want[i], cells)
	}
}

func TestEveryTypeAndLayoutGivesTheValuesWritten(t *testing.T) {
	for _, name := range []string{"types.h5", "layouts.h5", "layouts_v1.h5", "filters.h5", "blosc2.h5", "userblock.mat"} {
		content, err := os.ReadFile(fixture(name))
		require.NoError(t, err)
		for path, want := range expectedRows(t, name) {
			t.Run(name+path, func(t *testing.T) {
				q := query(fixture(name), arrowout.Dataset(path))
				requireValues(t, want, read(t, q), "direct")
				q.Hyperslab, q.BatchRows = true, 3
				requireValues(t, want, read(t, q), "hyperslab")

				q = arrowout.Query{Sources: []arrowout.Source{arrowout.Bytes(name, content)}, Columns: q.Columns, BatchRows: 2}
				q.Rows, q.Encoding = &arrowout.Range{Start: 1, End: math.MaxInt64}, arrowout.Auto
				requireValues(t, want[min(1, len(want)):], read(t, q), "from bytes")
			})
		}
	}
}

// Each dataset of types.h5 serves as the values of every kind of pair.
func TestEveryTypeServesAsTheValuesOfAPair(t *testing.T) {
	source, err := filepath.Abs(fixture("types.h5"))
	require.NoError(t, err)
	file := written(t, fmt.Sprintf(`
f['types'] = h5py.ExternalLink(%q, '/')
for n in range(1, 400):
    f[f'starts{n}'] = 1 + 2 * np.arange(n)
    f[f'rows{n}'] = np.arange(2 * n + 1)
    f[f'codes{n}'] = np.array([n - 1, -1, 0, 0], 'i2')
    f[f'ends{n}'] = [0, 1, n]
`, source))
	tried := 0
	for path, values := range expectedRows(t, "types.h5") {
		n := len(values)
		if n < 2 {
			continue
		}
		tried++
		expanded := []any{nil}
		for _, value := range values {
			expanded = append(expanded, value, value)
		}
		for _, encoding := range []arrowout.Encoding{arrowout.Expand, arrowout.Keep} {
			pair := func(want []any, where string, columns ...arrowout.Column) {
				q := query(file, columns...)
				q.AllowExternal, q.Select, q.Encoding, q.BatchRows, q.Where = true, []string{"v"}, encoding, 4, where
				requireValues(t, want, read(t, q), fmt.Sprint(columns[0], " encoding ", encoding))
			}
			runs := arrowout.RSE(fmt.Sprint("starts", n), "types"+path, arrowout.Lenient).As("v")
			pair(slices.Delete(slices.Clone(expanded), 1, 2), "r != 1", runs, arrowout.Dataset(fmt.Sprint("rows", n)).As("r"))
			pair([]any{values[n-1], nil, values[0], values[0]}, "", arrowout.Dict(fmt.Sprint("codes", n), "types"+path).As("v"))
			pair([]any{[]any{}, values[:1], values[1:]}, "", arrowout.List(fmt.Sprint("ends", n), "types"+path).As("v"))
		}
	}
	require.Greater(t, tried, 50)
}

func TestAMemberIsReadWithoutTheOthers(t *testing.T) {
	file := written(t, `
inner = np.dtype([('a/b', '>i2'), ('note', h5py.string_dtype())])
f['t'] = np.array([(1, 'x' * 5000, (7, 'p')), (2, 'y', (8, 'q'))], [('id', 'i4'), ('text', h5py.string_dtype()), ('inner', inner)])
f['grid'] = np.array([[(1, 2.5), (3, 4.5)]], [('i', 'i1'), ('x', '>f8')])`)
	q := query(file, arrowout.Dataset("t/id"), arrowout.Dataset("t/inner/a/b"), arrowout.Dataset("t/inner/note"))
	q.MaxMemory = 1000 // less than the first text
	require.Equal(t, [][]string{{"1", "7", `"p"`}, {"2", "8", `"q"`}}, read(t, q).rows)
	require.Equal(t, [][]string{{"[2.5,4.5]"}}, read(t, query(file, arrowout.Dataset("grid/x"))).rows)
}

func TestShortAttributesBecomeMetadata(t *testing.T) {
	file := written(t, `
f['x'] = [1]
f['x'].attrs.update({'units': 'ns', 'scale': 0.5, 'one': np.array([b'mm']), 'many': [1, 2], 'essay': 'x' * 5000})`)
	metadata := read(t, query(file, arrowout.Dataset("x"))).schema.Field(0).Metadata
	require.Equal(t, map[string]string{"units": "ns", "scale": "0.5", "one": "mm"}, metadata.ToMap())
}

func TestWarningsComeOnce(t *testing.T) {
	q := query(written(t, `
f['latin'] = np.array([b'caf\xe9'] * 50)
f['wide'] = np.ones(60, np.longdouble)`), arrowout.Dataset("latin"), arrowout.Dataset("wide"))
	q.BatchRows = 1
	got := read(t, q)
	require.Equal(t, []string{`"café"`, "1"}, got.rows[49])
	require.Len(t, got.warnings, 3)
	for i, cause := range []string{"latin has 50 rows, wide has 60", "Windows-1252", "rounded to float64"} {
		require.Contains(t, got.warnings[i], cause)
	}
}

func TestNames(t *testing.T) {
	file := written(t, `
for path in 'x a/x b/x c/a/x state state_values row_number'.split():
    f[path] = [1]
f[b'caf\xe9'] = [1]
f['z'] = np.array([(1, 2)], [('x', 'i1'), ('y_values', 'i1')])`)
	d := arrowout.Dataset
	for want, columns := range map[string][]arrowout.Column{
		"state":                   {d("/state_values")},
		"café":                    {d("café")},
		"a.x b.x":                 {d("a/x"), d("b/x")},
		"x a.x c.a.x":             {d("x"), d("a/x"), d("c/a/x")},
		"x b.x":                   {d("a/x").As("x"), d("b/x")},
		"x x_2":                   {d("x"), d("/x")},
		"state state_values":      {d("state"), d("state_values")},
		"row_number_2 row_number": {d("row_number"), arrowout.RowNumber()},
		"z.x y_values x":          {d("z"), d("x")},
		"p.x p.y_values":          {d("z").As("p")},
	} {
		require.Equal(t, want, strings.Join(read(t, query(file, columns...)).names(), " "))
	}
}
