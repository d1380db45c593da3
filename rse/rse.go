// Package rse checks and expands run-encoded columns.
//
// Such a column is stored as a pair: an index that says where each run lies,
// and the runs' values. [New] checks an index of starts, lengths or ends and
// brings it to one form, [Runs]. A [Cursor] then walks the rows, and [Fill]
// expands them into a slice. Memory is O(runs), however many rows there are.
package rse

import "math"

// Form says what the numbers of an index mean.
type Form int

// The forms, with the index of three runs of 3, 4 and 3 rows.
const (
	Starts  Form = iota // 0, 3, 7
	Lengths             // 3, 4, 3
	Ends                // 2, 6, 9
)

// Options loosen or shift the reading of an index. The zero value is strict.
type Options struct {
	// Lenient reads equal neighbours as empty runs, lets rows go uncovered,
	// and lets one start more than there are values close the last run.
	// With OneBased, a start of 0 is an empty run too, as ICESat-2 writes one.
	Lenient bool
	// OneBased says that starts or ends count rows from 1.
	OneBased bool
	// Exclusive says that an end is one past its run.
	Exclusive bool
}

// Integer is any type that an index may have.
type Integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// OpenEnd is the end of a run that lasts as long as its table does.
const OpenEnd = math.MaxInt64

// Runs is a checked index. It never changes, so goroutines may share it.
type Runs struct {
	first   int64
	ends    []int64
	lenient bool
}

// First returns the row where the first run starts. It is 0 unless the index
// is lenient.
func (r *Runs) First() int64 { return r.first }

// Ends returns, for each value, the row after its run, which is where the
// next run starts. The caller must not change the slice.
func (r *Runs) Ends() []int64 { return r.ends }

// End returns the row after the last run: [OpenEnd] for plain starts, and 0 if
// there are no runs.
func (r *Runs) End() int64 {
	if len(r.ends) == 0 {
		return 0
	}
	return r.ends[len(r.ends)-1]
}

// Cover returns an [*Error] if the runs end before a table of so many rows
// does, unless the index is lenient.
func (r *Runs) Cover(rows int64) error {
	switch {
	case r.lenient || r.End() >= rows:
		return nil
	case len(r.ends) == 0:
		return faultAt(-1, "there are no runs for the table's %d rows"+nullHint, rows)
	}
	return faultAt(len(r.ends)-1, "the runs cover %d rows, but the table has %d"+nullHint, r.End(), rows)
}
