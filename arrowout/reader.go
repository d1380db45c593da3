// Package arrowout streams HDF5 datasets as Arrow records.
//
// A [Query] names files and columns; a column is a dataset, or is made from a
// pair of them, such as run starts and values. [Open] checks the query against
// the first file, and returns a [Reader] whose workers read ahead on every core.
//
// The package never prints, exits or panics on bad input. libhdf5 itself can
// crash or spin on a damaged file, so read files that you do not trust in a
// process of their own, as the h5read command does.
package arrowout

import (
	"context"
	"io"
	"iter"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/scan"
)

// Reader gives a query's rows as records, in file order. A record is shorter
// than [Query.BatchRows] only at the end of a file, under a filter, or to stay
// under 64 MiB. A reader is for one goroutine, though another may release it
// to end a Next that waits. Any number may run together.
type Reader struct {
	scan    *scan.Scan
	users   atomic.Int64
	err     error
	explain func([]ColumnReport)
	spell   spelling

	// mutex guards record against a Release during Next.
	mutex  sync.Mutex
	record arrow.Record
}

var _ array.RecordReader = (*Reader)(nil)

func open(ctx context.Context, q Query, goal scan.Goal) (*Reader, error) {
	spell := spelling(q.Spell)
	config, err := q.config(ctx)
	if err != nil {
		return nil, spell.error(err)
	}
	s, err := scan.Open(ctx, config, goal)
	if err != nil {
		return nil, spell.error(err)
	}
	r := &Reader{scan: s, explain: q.Explain, spell: spell}
	r.Retain()
	return r, nil
}

// Open opens the first file, and reads and checks its run pairs. A fault in a
// later file comes from [Reader.Err] after the rows before it. Cancelling ctx
// stops the workers and closes every file, as releasing the reader does.
func Open(ctx context.Context, q Query) (*Reader, error) { return open(ctx, q, scan.Rows) }

// Schema returns the schema of a query's records. It reads no values, except
// the first rows under [Auto].
func Schema(ctx context.Context, q Query) (*arrow.Schema, error) {
	r, err := open(ctx, q, scan.Schema)
	if err != nil {
		return nil, err
	}
	defer r.Release()
	return r.Schema(), nil
}

// Count returns the number of a query's rows. It reads only what the conditions
// need, and where run columns decide them, only those.
func Count(ctx context.Context, q Query) (int64, error) {
	q.Encoding = Expand
	r, err := open(ctx, q, scan.Count)
	if err != nil {
		return 0, err
	}
	defer r.Release()
	return r.CountRest()
}

// WriteIndex stores the minimum, maximum and NaN count of each block of the
// query's columns in FILE.h5read-index, beside each of its files, so that later
// conditions on them skip blocks. Datasets indexed earlier stay in it. All rows
// are indexed, whichever the query chooses.
func WriteIndex(ctx context.Context, q Query) error {
	q.Where, q.Select, q.Rows, q.Deleted, q.Missing = "", nil, nil, "", nil
	q.Limit, q.Shard, q.Encoding, q.Tidy, q.Flatten = 0, Shard{}, Expand, false, false
	config, err := q.config(ctx)
	if err == nil {
		err = scan.Index(ctx, config)
	}
	return spelling(q.Spell).error(err)
}

// Schema returns the schema of the records.
func (r *Reader) Schema() *arrow.Schema { return r.scan.Schema() }

// Next moves to the next record. It returns false after the last, or on an error.
func (r *Reader) Next() bool {
	r.hold(nil)
	record, err := r.scan.Next()
	if err != io.EOF {
		r.err = r.spell.error(err)
	}
	return r.hold(record)
}

// Record returns the current record. It is valid until the next Next, unless
// it is retained: then it stays unchanged until released, even after the reader.
func (r *Reader) Record() arrow.Record {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return r.record
}

// Err returns what ended the reading early, or nil.
func (r *Reader) Err() error { return r.err }

// All ranges over the remaining records, each valid for its turn of the loop
// unless retained. An error comes last, with a nil record.
func (r *Reader) All() iter.Seq2[arrow.Record, error] {
	return func(yield func(arrow.Record, error) bool) {
		for r.Next() {
			if record := r.Record(); record == nil || !yield(record, nil) {
				return
			}
		}
		if r.err != nil {
			yield(nil, r.err)
		}
	}
}

// CountRest ends the reading, and returns how many rows had yet to come. It
// reads as little as [Count] does.
func (r *Reader) CountRest() (n int64, err error) {
	n, err = r.scan.Count()
	r.err = r.spell.error(err)
	return n, r.err
}

// Retain adds a reference to the reader.
func (r *Reader) Retain() { r.users.Add(1) }

// Release drops a reference. The last stops the workers and closes every file.
func (r *Reader) Release() {
	if r.users.Add(-1) != 0 {
		return
	}
	r.hold(nil)
	r.scan.Close()
	if r.explain != nil {
		var reports []ColumnReport
		for _, report := range r.scan.Explain() {
			reports = append(reports, ColumnReport(report))
		}
		r.explain(reports)
	}
}

// hold takes a record over in place of the current one, and reports whether
// there is one now. A released reader holds none.
func (r *Reader) hold(record arrow.Record) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.record != nil {
		r.record.Release()
	}
	if r.record = record; record != nil && r.users.Load() <= 0 {
		record.Release()
		r.record = nil
	}
	return r.record != nil
}
