package bind

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/fetch"
	"github.com/h5read/h5read/internal/table/spec"
)

// bench binds requests in one fixture.
type bench struct {
	*testing.T
	file     *h5.File
	env      *column.Env
	warnings []string
}

func open(t *testing.T, name string) *bench {
	f, err := h5.Open(filepath.Join("..", "..", "..", "testdata", name), h5.Options{})
	require.NoError(t, err)
	checked := memory.NewCheckedAllocator(memory.DefaultAllocator)
	t.Cleanup(func() {
		require.NoError(t, f.Close())
		checked.AssertSize(t, 0)
	})
	b := &bench{T: t, file: f}
	b.env = &column.Env{File: name, Memory: checked, MaxMemory: 1 << 20, Warn: func(_, _, cause string) { b.warnings = append(b.warnings, cause) }}
	return b
}

func (b *bench) try(r Request, columns ...string) (*Table, error) {
	for _, text := range columns {
		s, err := spec.ParseText(text)
		require.NoError(b, err)
		r.Columns = append(r.Columns, s)
	}
	table, err := Bind(b.file, b.env, fetch.Options{MaxMemory: b.env.MaxMemory}, r)
	if err == nil {
		b.Cleanup(table.Release)
		_, err = table.Rows(b.Context())
	}
	return table, err
}

func (b *bench) bind(r Request, columns ...string) *Table {
	table, err := b.try(r, columns...)
	require.NoError(b, err)
	return table
}

func (b *bench) values(table *Table, name string) string {
	i, err := table.Find(name)
	require.NoError(b, err)
	c, w := table.Columns[i], column.NewWindow(span.Of(0, table.rows))
	defer w.Release()
	w.Limit = b.env.MaxMemory
	require.NoError(b, c.Prepare(b.Context(), table.rows))
	data, err := c.Read(w, w.Rows)
	require.NoError(b, err)
	defer data.Release()
	values := array.MakeFromData(data)
	defer values.Release()
	return values.String()
}

func TestNamesAreDerivedAndKeptApart(t *testing.T) {
	for want, c := range map[string]struct {
		file    string
		columns []string
	}{
		"timestamp state":            {"run.h5", []string{"/timestamp", "--rse state_run_starts,state_values"}},
		"timestamp timestamp_2":      {"run.h5", []string{"timestamp", "timestamp"}},
		"bank1.pixel bank2.pixel":    {"grids/banks.h5", []string{"entry/bank1/pixel", "entry/bank2/pixel"}},
		"bank1.pixel pixel":          {"grids/banks.h5", []string{"entry/bank1/pixel", "pixel=entry/bank2/pixel"}},
		"b.bad b.pixel row_number f": {"grids/banks.h5", []string{"b=entry/bank1", "--row-number", "--filename=f"}},
		"p adc y":                    {"grids/tracks.h5", []string{"hit", "hit/p/y"}},
		"xyz odd[:,0]":               {"grids/tracks.h5", []string{"xyz[:,0]", "odd[:,0]"}},
		"xyz xyz[:,1]":               {"grids/tracks.h5", []string{"xyz", "xyz[:,1]"}},
	} {
		require.Equal(t, strings.Fields(want), open(t, c.file).bind(Request{}, c.columns...).Names())
	}
}

func TestTheShortestColumnGivesTheRows(t *testing.T) {
	b := open(t, "grids/tracks.h5")
	require.EqualValues(t, 3, b.bind(Request{}, "--rle count,segment").rows)
	require.Empty(t, b.warnings)
	require.EqualValues(t, 2, b.bind(Request{}, "height", "hit/adc").rows)
	require.Equal(t, []string{"the columns differ in length (adc has 2 rows, height has 3); the shortest gives the row count"}, b.warnings)
	require.EqualValues(t, 1, open(t, "grids/banks.h5").bind(Request{}, "entry/run").rows)
}

func TestWhatDoesNotFitIsRefused(t *testing.T) {
	b := open(t, "grids/tracks.h5")
	for text, reason := range map[string]string{
		"hieght":                   `did you mean "height"`,
		"hit/q":                    `no member "q"`,
		"height/x":                 "not a group or a compound",
		"bad[:,0]":                 "only a dataset can be sliced",
		"--rse bad/past,segment":   "add a regular column",
		"--row-number":             "no column has rows of its own",
		"--rle xyz,segment":        "must be 1-D",
		"--dict hit/p,segment":     "must be of an integer type",
		"--list count,bad,lengths": "a dataset is needed here",
		"--delta height,count":     "must be one element",
	} {
		_, err := b.try(Request{}, text)
		require.ErrorContains(t, err, reason, text)
	}
	_, err := b.try(Request{Deleted: "odd[:,0]"}, "height")
	require.ErrorContains(t, err, "the mask has 1 rows, but the table has 3")
	_, err = b.try(Request{Missing: map[string]string{"heigth": "count"}}, "height")
	require.ErrorIs(t, err, h5.ErrNotFound)
}

func TestColumnsOfOneDatasetShareItsReader(t *testing.T) {
	b := open(t, "grids/tracks.h5")
	table := b.bind(Request{}, "x=xyz[:,0]", "z=xyz[:,2]", "rest=xyz[:,1:]", "--dict count,xyz[:,1]")
	require.Same(t, table.Columns[0].Readers()[0], table.Columns[1].Readers()[0])
	require.Equal(t, "[2 5 8]", b.values(table, "z"))
	require.Equal(t, "[[1 2] [4 5] [7 8]]", b.values(table, "rest"))
	require.Equal(t, "[7 1 4]", b.values(table, "xyz"))
}

func TestAScaleTooLargeToHoldIsStreamed(t *testing.T) {
	b := open(t, "grids/weather.nc")
	require.IsType(t, &column.Axis{}, b.bind(Request{Tidy: true}, "height").Columns[0].Column)
	b.env.MaxMemory = 7
	table := b.bind(Request{Tidy: true}, "height")
	require.NotEmpty(t, table.Columns[0].Readers())
	b.env.MaxMemory = 1 << 20
	require.Equal(t, "[60 60 50 50]", b.values(table, "lat"))
	require.Equal(t, "[5 10 5 10]", b.values(table, "lon"))
}

func TestGroupsMatchAsFilesDo(t *testing.T) {
	b := open(t, "grids/banks.h5")
	for pattern, want := range map[string]string{
		"entry/bank*":    "/entry/bank1 /entry/bank10 /entry/bank2",
		"/":              "/",
		"./*/bank[2-9]/": "/calibration/bank2 /entry/bank2",
		"views/*":        "/views/again /views/soft /views/up",
		"entry/**":       "/entry/bank1 /entry/bank10 /entry/bank2 /entry/monitor",
		// The hard link views/again is bank1, and views/up leads round in a circle.
		"**/{bank1,again}": "/calibration/bank1 /entry/bank1",
	} {
		groups, err := Groups(t.Context(), b.file, pattern, func(path, _ string) { b.warnings = append(b.warnings, path) })
		require.NoError(t, err, pattern)
		require.Equal(t, strings.Fields(want), groups, pattern)
	}
	require.Equal(t, []string{"/views/lost"}, b.warnings)
	_, err := Groups(t.Context(), b.file, "entry/r*", nil)
	require.ErrorContains(t, err, "it matches only datasets")
}

func TestAGroupsTableClosesWhatItOpened(t *testing.T) {
	b := open(t, "grids/banks.h5")
	b.env.Group = "/entry/bank2"
	before := h5.OpenHandles()
	table := b.bind(Request{}, "pixel", "../bank1/pixel", "/entry/run", "--group")
	require.Equal(t, []string{"pixel", "bank1.pixel", "run", "group"}, table.Names())
	require.Equal(t, `["/entry/bank2"]`, b.values(table, "group"))
	table.Release()
	require.Equal(t, before, h5.OpenHandles())
}
