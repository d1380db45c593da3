package arrowout_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/internal/phrase"
)

func TestMATLABsClasses(t *testing.T) {
	file := fixture("meaning/trial.mat")
	for path, want := range map[string]string{
		"trial/position":      "[1,2] [3,4] [5,6]",
		"trial/position[:,1]": "2 4 6",
		"trial/time":          "0 0.5 1",
		"trial/hit":           "true false true",
		"trial/side":          `"left" "right" "left"`,
		"records/side":        `"left" "right"`,
		"subject":             `"Zoë 🐭"`,
		"codes":               `"ab " "cde"`,
		"cube":                "[[0,1],[2,3],[4,5]] [[6,7],[8,9],[10,11]]",
		"complex":             `{"real":1,"imag":2} {"real":3,"imag":4}`,
		"complex/imag":        "2 4",
	} {
		got := read(t, decoding(t, file, path))
		require.Equal(t, want, got.joined(0), path)
		require.Empty(t, got.warnings, path)
		require.Zero(t, got.schema.Field(0).Metadata.Len(), path)
	}
	for path, want := range map[string]string{"none": "float64", "no_text": "utf8", "no_points": "float32[3]", "no_points[:,0]": "float32"} {
		got := read(t, decoding(t, file, path))
		require.Empty(t, got.rows, path)
		require.Equal(t, want, phrase.TypeName(got.schema.Field(0).Type))
	}
	mixed := read(t, decoding(t, file, "mixed"))
	require.Equal(t, `"x" "" null "/#refs#/g"`, mixed.joined(0))
	require.Len(t, mixed.warnings, 1)
	require.Contains(t, mixed.warnings[0], "MATLAB double")
	require.ErrorContains(t, try(t, decoding(t, file, "when")).err, `class "datetime"`)
	require.ErrorContains(t, try(t, decoding(t, file, "callback")).err, `class "function_handle"`)

	stored := read(t, asStored(decoding(t, file, "trial/position")))
	require.Equal(t, "[1,3,5] [2,4,6]", stored.joined(0))
	require.Len(t, stored.warnings, 1)
}

func TestAMATLABStructIsATableOfItsRows(t *testing.T) {
	file := fixture("meaning/trial.mat")
	q := decoding(t, file, "trial", "subject", "trial/rate")
	q.Deleted = "trial/hit"
	got := read(t, q)
	require.Equal(t, []string{"hit", "position", "side", "time", "subject", "rate"}, got.names())
	require.Equal(t, [][]string{{"false", "[3,4]", `"right"`, "0.5", `"Zoë 🐭"`, "2"}}, got.rows)
	require.Empty(t, got.warnings)

	q = decoding(t, file, "trial/position", "trial/side")
	q.Tidy, q.Deleted = true, "trial/hit"
	require.Equal(t, [][]string{{"1", "0", "3", `"right"`}, {"1", "1", "4", `"right"`}}, read(t, q).rows)
	require.ErrorContains(t, try(t, decoding(t, file, "--dict none,codes")).err, "empty array")
}

// matricesFile stores arrays as MATLAB does, in several ways, and NumPy's view
// of their rows in the file want.
const matricesFile = `
want, random = {}, np.random.default_rng(1)
for shape in (70, 1), (1, 70), (70, 5), (3, 40), (23, 4, 3):
    for dtype, storage in ('f8', {}), ('i2', dict(chunks=True)), ('u1', dict(compression='gzip', chunks=tuple(min(n, 3 + 4 * i) for i, n in enumerate(shape[::-1])))):
        rows, name = random.integers(1, 200, shape).astype(dtype), f'x{len(want)}'
        d = f.create_dataset(name, shape[::-1], dtype, **storage)
        d.attrs['MATLAB_class'], rows[20:] = 'double', 0 if dtype == 'u1' else rows[20:]
        d[..., :20 if dtype == 'u1' else None] = rows[:20 if dtype == 'u1' else None].T
        want[name] = rows.ravel() if 1 in shape else rows
        if 1 not in shape:
            want[name + '[:,1:3]'] = rows[:, 1:3]
json.dump({name: rows.tolist() for name, rows in want.items()}, open('want', 'w'))`

func TestMATLABsRowsComeRightByEveryRoute(t *testing.T) {
	folder := h5py(t, matricesFile)
	recorded, err := os.ReadFile(filepath.Join(folder, "want"))
	require.NoError(t, err)
	var want map[string][]json.RawMessage
	require.NoError(t, json.Unmarshal(recorded, &want))
	require.Len(t, want, 24)
	for path, rows := range want {
		for _, hyperslab := range []bool{false, true} {
			q := decoding(t, filepath.Join(folder, "t.h5"), path, "--row-number")
			q.Hyperslab, q.BatchRows, q.Rows = hyperslab, 4, &arrowout.Range{Start: 1, End: 1000}
			q.Where = "row_number NOT IN (5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 18)"
			kept := append([]json.RawMessage{}, rows[1:min(5, len(rows))]...)
			if len(rows) > 19 {
				kept = append(append(kept, rows[17]), rows[19:]...)
			}
			text, err := json.Marshal(kept)
			require.NoError(t, err)
			require.JSONEq(t, string(text), "["+strings.Join(read(t, q).column(0), ",")+"]", path)
		}
	}
}
