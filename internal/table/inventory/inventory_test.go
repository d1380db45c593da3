package inventory

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/write"
)

const listing, links = "conventions/listing.h5", "links/inside/source.h5"

// open checks afterwards that no object was left open.
func open(t *testing.T, name string) *h5.File {
	f, err := h5.Open("../../../testdata/"+name, h5.Options{})
	require.NoError(t, err)
	handles := h5.OpenHandles()
	t.Cleanup(func() {
		assert.Equal(t, handles, h5.OpenHandles())
		assert.NoError(t, f.Close())
	})
	return f
}

func list(t *testing.T, f *h5.File, path string) []Entry {
	entries, err := List(f, path)
	require.NoError(t, err)
	return entries
}

// rowsOf gives each row as its values in JSON, with spaces between them.
func rowsOf(record arrow.Record) (rows []string) {
	defer record.Release()
	for row := range int(record.NumRows()) {
		var cells []string
		for _, column := range record.Columns() {
			cells = append(cells, string(write.AppendJSON(nil, column, row)))
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return rows
}

// undecodable is why /odd/data, whose type is of no known version, cannot be read.
var undecodable = func() string {
	const said = "libhdf5 cannot read it (bad version number for datatype message); unless it is damaged, it needs "
	if strings.HasPrefix(h5.LibraryVersion(), "1.") {
		return `"` + said + "HDF5 2, and this build has " + h5.LibraryVersion() +
			`: get one with docker build --build-arg DEBIAN=sid, or with make on Debian sid"`
	}
	return `"` + said + `a newer libhdf5"`
}()

func TestList(t *testing.T) {
	assert.Equal(t, []string{
		`"/events" "group" "NXevent_data" null null null null`,
		`"/events/event_id" "dataset" "int32 (big-endian)" [1099511627776,2] [64,2] "shuffle,deflate" null`,
		`"/events_again" "group" "NXevent_data" null null null "/events"`,
		`"/it's" "group" null null null null null`,
		`"/it's/a_run_starts" "dataset" "int64" [1] null null null`,
		`"/it's/a_values" "dataset" "utf8" [1] null null null`,
		`"/it's/café\u001b" "dataset" "float64" [] null null null`,
		`"/it's/up" "cycle" null null null null "/"`,
		`"/named" "datatype" "float32 (float16)" null null null null`,
		`"/nothing" "dataset" "int8" null null null null`,
		`"/odd" "group" null null null null null`,
		`"/odd/data" "unreadable" null null null null ` + undecodable,
		`"/odd/later" "dataset" "int64" [1] null null null`,
	}, rowsOf(ListRecord(list(t, open(t, listing), "/"))))
}

func TestListBelowAPath(t *testing.T) {
	f := open(t, listing)
	assert.Equal(t, []Entry{{Path: "/odd/later", Kind: Dataset, Type: "int64", Shape: []int64{1}}}, list(t, f, "odd//./later/"))
	below := list(t, f, "it's")
	require.Len(t, below, 5)
	assert.Equal(t, Entry{Path: "/it's/up", Kind: Cycle, Target: "/"}, below[4])
	_, err := List(f, "absent")
	assert.ErrorIs(t, err, h5.ErrNotFound)
}

func TestLinks(t *testing.T) {
	f := open(t, links)
	rows := rowsOf(ListRecord(list(t, f, "")))
	assert.Subset(t, rows, []string{
		`"/soft/data" "link" "int32" [4] null null "/data"`,
		`"/soft/group" "link" null null null null "/group"`,
		`"/soft/dangling" "dangling" null null null null "/nowhere"`,
		`"/soft/ping" "cycle" null null null null "pong"`,
		`"/hard/loop" "cycle" null null null null "/hard"`,
		`"/external/beside" "external" "int32" [4] null null "beside.h5:/data"`,
		`"/external/outside" "external" null null null null "../outside.h5:/data"`,
		`"/external/missing" "dangling" null null null null "missing.h5:/data"`,
		`"/raw/beside" "dataset" "int32" [4] null null "external storage"`,
		`"/virtual/joined" "dataset" "int32" [8] null null "virtual"`,
	})
	assert.NotContains(t, strings.Join(rows, "\n"), "_group/data")
	assert.Len(t, list(t, f, "external/beside_group"), 2)
}

func TestEveryTypeIsListed(t *testing.T) {
	text, err := os.ReadFile("../../../testdata/types.expected.json")
	require.NoError(t, err)
	var written map[string]json.RawMessage
	require.NoError(t, json.Unmarshal(text, &written))
	require.NotEmpty(t, written)
	types := map[string]string{}
	for _, e := range list(t, open(t, "types.h5"), "/") {
		types[e.Path] = e.Type
	}
	for path := range written {
		assert.NotEmpty(t, types[path], path)
	}
	assert.Subset(t, types, map[string]string{
		"/integer/int8be":                     "int8",
		"/integer/int17_at7be":                "int32 (17-bit, big-endian)",
		"/float/bfloat16le":                   "float32 (bfloat16)",
		"/float/float80_in16le":               "float64 (80-bit float)",
		"/compound/complex128be":              "struct<r: float64, i: float64> (big-endian)",
		"/nested/array_of_object":             "utf8[2] (reference)",
		"/nested/array_of_fixed_space_padded": "utf8[2] (4-byte)",
	})
}

func attributes(t *testing.T, name, path string, warn func(string)) []string {
	record, err := Attributes(open(t, name), path, warn)
	require.NoError(t, err)
	return rowsOf(record)
}

func TestAttributes(t *testing.T) {
	assert.Equal(t, []string{
		`"/" "title" "utf8" "a, \"b\""`,
		`"/events" "NX_class" "utf8" "NXevent_data"`,
		`"/it's/café\u001b" "µ" "int64[2][1]" "[[1],[2]]"`,
		`"/nothing" "none" "int8" null`,
		`"/nothing" "vast" "unreadable" "its shape [2097152 0] stands for over 1048576 empty lists"`,
		`"/odd" null "unreadable" ` + undecodable,
		`"/odd/data" null "unreadable" ` + undecodable,
	}, attributes(t, listing, "/", nil))
	assert.Subset(t, attributes(t, links, "soft", nil), []string{
		`"/soft/dangling" null "unreadable" "a dangling link to /nowhere"`,
		`"/soft/ping" null "unreadable" "a link to pong that goes round in a cycle"`,
	})
}

func TestAttributesOfEveryType(t *testing.T) {
	var warnings []string
	rows := attributes(t, "types.h5", "attributes", func(message string) { warnings = append(warnings, message) })
	assert.NotContains(t, strings.Join(rows, "\n"), `"unreadable"`)
	assert.Subset(t, rows, []string{
		`"/attributes" "empty" "list<int32>" "[]"`,
		`"/attributes" "scalar_object" "utf8 (reference)" "/targets/data"`,
		`"/attributes/described" "long_name" "utf8 (10-byte)" "wind speed"`,
		`"/attributes/described" "scale_factor" "float64" "0.5"`,
	})
	assert.Contains(t, warnings, "/attributes: attribute scalar_float128le: its 128-bit floats are rounded to float64")
}

func tree(t *testing.T, entries []Entry, width int) string {
	var out strings.Builder
	require.NoError(t, WriteTree(&out, "f.h5", entries, width))
	return "\n" + out.String()
}

func TestTree(t *testing.T) {
	entries := list(t, open(t, listing), "/")
	// The rest of the reason depends on the version of libhdf5.
	odd := &entries[len(entries)-2]
	odd.Target, _, _ = strings.Cut(odd.Target, ", it needs")
	assert.Equal(t, `
f.h5
├── events/           table: NXevent_data
│   └── event_id      int32 (big-endian)  [1099511627776, 2]  chunks [64, 2]
│                     shuffle,deflate
├── events_again/     table: NXevent_data  the same as /events
├── it's/
│   ├── a_run_starts  int64               [1]
│   ├── a_values      utf8                [1]
│   ├── café\x1b      float64             scalar
│   ├── up            cycle -> /
│   └── run pair: --rse 'it'\''s/a_run_starts,it'\''s/a_values'
├── named             datatype float32 (float16)
├── nothing           int8                null
└── odd/
    ├── data          unreadable: libhdf5 cannot read it (bad version number for
    │                 datatype message); unless it is damaged
    └── later         int64               [1]
`, tree(t, entries, 80))
}

func TestTreeOfARootTableAndOfAPath(t *testing.T) {
	pair := func(group string) []Entry {
		return []Entry{
			{Path: group + "/a,b_run_ends", Kind: Dataset, Type: "int8", Shape: []int64{2}},
			{Path: group + "/a,b_values", Kind: Dataset, Type: "bool", Shape: []int64{2}},
		}
	}
	assert.Equal(t, `
f.h5              table: CSR matrix
├── a,b_run_ends  int8  [2]
├── a,b_values    bool  [2]
└── run pair: --ree 'a\,b_run_ends,a\,b_values'
`, tree(t, append([]Entry{{Path: "/", Kind: Group, Type: "CSR matrix", Table: true}}, pair("")...), 0))
	assert.Equal(t, `
f.h5
└── x/y/
    └── a,b_run_ends  int8  [2]
`, tree(t, []Entry{{Path: "/x/y", Kind: Group}, pair("/x/y")[0]}, 0))
}

func TestTreeReportsAFailedWrite(t *testing.T) {
	full := errors.New("full")
	r, w := io.Pipe()
	require.NoError(t, r.CloseWithError(full))
	assert.ErrorIs(t, WriteTree(w, "f.h5", nil, 0), full)
}
