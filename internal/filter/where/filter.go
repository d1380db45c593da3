package where

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/zonemap"
)

// Filter is an expression bound to a schema. It is immutable, and safe for
// concurrent use.
type Filter struct {
	root    condition
	columns []int
}

// condition is a node of a bound expression, which has no NOT.
type condition interface {
	// match overwrites out with the first n positions at which the condition is true.
	match(out bitmap, columns []arrow.Array, n int)
	// plan is Filter.Plan for this node.
	plan(rows int64, facts []Facts) verdict
}

// Columns returns the schema indexes of the columns that f reads, in rising
// order. There may be none.
func (f *Filter) Columns() []int { return slices.Clone(f.columns) }

// Match adds to dst, as span.Set.Add does, the positions in [0, n) at which the
// expression is true. columns is indexed like the schema; those of Columns
// must be set and have n values or more.
func (f *Filter) Match(dst span.Set, columns []arrow.Array, n int) span.Set {
	if n == 0 {
		return dst
	}
	matches := newBitmap(n)
	f.root.match(matches, columns, n)
	for lo, hi := range matches.ranges(n) {
		dst = dst.Add(int64(lo), int64(hi))
	}
	return dst
}

// Facts is what is known of a column without reading its rows. The zero value
// is nothing. Facts must hold for the column as Match would see it, so one that
// a mask makes null in places has none.
type Facts struct {
	// RowNumber says that row i has the int64 value i.
	RowNumber bool

	// Values[i], which may be null, holds for the rows [Ends[i-1], Ends[i]),
	// from 0. Ends never fall. Runs may be empty or pass the last row, and rows
	// after the last end are null. A constant is one run.
	Values arrow.Array
	Ends   []int64

	// Stats has the column's type. Rows past Stats.Rows may have any value.
	Stats *zonemap.Stats
}

// Plan returns the rows among [0, rows) that may match, and those of them that
// surely do. The two are equal if every column of Columns is runs or the row
// number, and may share memory. facts is indexed like the schema. The time
// taken grows with the runs and blocks, not with the rows.
func (f *Filter) Plan(rows int64, facts []Facts) (maybe, sure span.Set) {
	if rows <= 0 {
		return nil, nil
	}
	v := f.root.plan(rows, facts)
	return v.maybe, v.sure
}

// verdict is the result of planning a condition.
type verdict struct {
	maybe, sure span.Set
	exact       bool // maybe is sure, so one set operation serves both
}

func exactly(rows span.Set) verdict { return verdict{rows, rows, true} }
func undecided(rows int64) verdict  { return verdict{maybe: span.Of(0, rows)} }

func factsOf(facts []Facts, column int) Facts {
	if column < len(facts) {
		return facts[column]
	}
	return Facts{}
}

// runs returns the number of runs that start before rows.
func (f Facts) runs(rows int64) int {
	last, _ := slices.BinarySearch(f.Ends, rows)
	return min(last+1, len(f.Ends), f.Values.Len())
}

// start returns the first row of a run, or rows if that is less.
func (f Facts) start(run int, rows int64) int64 {
	if run == 0 {
		return 0
	}
	return min(f.Ends[run-1], rows)
}
