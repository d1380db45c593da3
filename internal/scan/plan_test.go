package scan

import (
	"fmt"
	"math"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/where"
	"github.com/h5read/h5read/internal/origin"
	"github.com/h5read/h5read/internal/table/bind"
	"github.com/h5read/h5read/internal/table/spec"
	"github.com/h5read/h5read/rse"
)

// runConfig reads ten rows, whose state is 100 from row 0, 200 from row 3 and 300 from row 7.
func runConfig(t *testing.T, condition string) Config {
	mem := memory.NewCheckedAllocator(memory.DefaultAllocator)
	t.Cleanup(func() { mem.AssertSize(t, 0) })
	c := Config{
		Sources: []origin.Source{origin.Path("../../testdata/run.h5")},
		Request: bind.Request{Columns: []spec.Column{
			{Path: "timestamp"}, spec.Pair(spec.RSE, "state_run_starts", "state_values", rse.Options{}),
			{Kind: spec.RowNumber}, {Kind: spec.Filename},
		}},
		Rows: span.Range{Hi: math.MaxInt64}, Limit: math.MaxInt64, BatchRows: 2048, Threads: 1,
		File: h5.Options{MaxMemory: 1 << 20}, Memory: mem, Warn: func(message string) { t.Error(message) },
	}
	if condition != "" {
		var err error
		c.Where, err = where.Parse(condition)
		require.NoError(t, err)
	}
	return c
}

func opened(t *testing.T, c Config, goal Goal) *Scan {
	s, err := Open(t.Context(), c, goal)
	require.NoError(t, err)
	t.Cleanup(s.Close)
	return s
}

func TestThePlanKnowsWhichRowsMayAndWhichMustPass(t *testing.T) {
	for _, c := range []struct {
		condition   string
		from, limit int64
		may, must   string
	}{
		{may: "[{0 10}]", must: "[{0 10}]"},
		{from: 4, limit: 2, may: "[{4 6}]", must: "[{4 6}]"},
		{from: 12, may: "[]", must: "[]"},
		{condition: "state = 200", may: "[{3 7}]", must: "[{3 7}]"},
		{condition: "state != 200", limit: 4, may: "[{0 3} {7 8}]", must: "[{0 3} {7 8}]"},
		{condition: "state = 5", may: "[]", must: "[]"},
		{condition: "row_number >= 8 OR state = 100", from: 1, may: "[{1 3} {8 10}]", must: "[{1 3} {8 10}]"},
		{condition: "timestamp > 4", limit: 1, may: "[{0 10}]", must: "[]"},
		{condition: "timestamp > 4 AND state = 200", may: "[{3 7}]", must: "[]"},
		{condition: "timestamp > 4 OR state = 200", limit: 2, may: "[{0 5}]", must: "[{3 5}]"},
	} {
		config := runConfig(t, c.condition)
		if config.Rows.Lo = c.from; c.limit > 0 {
			config.Limit = c.limit
		}
		p := opened(t, config, Rows).first
		require.Equal(t, c.may, fmt.Sprint(p.rows.Take(0, 10)), "%+v", c)
		require.Equal(t, c.must, fmt.Sprint(p.sure.Take(0, 10)), "%+v", c)
	}
}

func TestOnlyTheColumnsNeededArePrepared(t *testing.T) {
	c := runConfig(t, "state = 200")
	c.Select = []string{"timestamp"}
	require.Len(t, opened(t, c, Rows).first.used, 2)
	require.Len(t, opened(t, c, Count).first.used, 1)
	require.Empty(t, opened(t, c, Schema).first.used)
}

func TestFilesAreRuledOutByName(t *testing.T) {
	places := func(condition string) (places []int) {
		c := runConfig(t, condition)
		c.Sources = []origin.Source{{Name: "a"}, {Name: "b"}, {Name: "c"}}
		for _, a := range assign(&c) {
			if a.bounds.Len() > 0 {
				places = append(places, a.place)
			}
		}
		return places
	}
	require.Equal(t, []int{0, 2}, places("filename != 'b'"))
	require.Equal(t, []int{0, 1, 2}, places("filename = 'b' OR state = 1"))
	require.Empty(t, places("filename = 'd'"))
}

func TestShardsShareOutTheRowsOfAllFiles(t *testing.T) {
	var got []string
	for shard := range 4 {
		c := runConfig(t, "")
		c.Sources, c.Shard, c.Shards = append(c.Sources, c.Sources[0], c.Sources[0]), shard, 4
		for _, a := range opened(t, c, Rows).assignments {
			if a.bounds.Len() > 0 {
				got = append(got, fmt.Sprint(shard, a.place, a.bounds))
			}
		}
	}
	require.Equal(t, []string{"0 0 {0 7}", "1 0 {7 10}", "1 1 {0 5}", "2 1 {5 10}", "2 2 {0 2}", "3 2 {2 10}"}, got)
}

func TestAShardEndsAtTheNearestEdgeOfAChunk(t *testing.T) {
	for place, want := range map[int64]int64{-5: 30, 30: 30, 40: 100, 120: 100, 121: 200, 210: 250, 999: 250} {
		require.Equal(t, want, cutAt(span.Range{Lo: 30, Hi: 250}, place, 100), place)
	}
}

func TestARecordActsAsArrowsOwn(t *testing.T) {
	got, err := opened(t, runConfig(t, ""), Rows).Next()
	require.NoError(t, err)
	defer got.Release()
	want := array.NewRecord(got.Schema(), got.Columns(), 10)
	defer want.Release()
	require.True(t, array.RecordEqual(want, got))
	require.Equal(t, fmt.Sprint(want), fmt.Sprint(got))
	require.Equal(t, "state", got.ColumnName(1))

	slice := got.NewSlice(3, 4)
	defer slice.Release()
	require.Equal(t, "[200]", slice.Column(1).String())
	text, err := got.MarshalJSON()
	require.NoError(t, err)
	require.Contains(t, string(text), `"state":300`)
	changed, err := got.SetColumn(0, got.Column(2))
	require.NoError(t, err)
	defer changed.Release()
	require.Same(t, got.Column(2), changed.Column(0))
}
