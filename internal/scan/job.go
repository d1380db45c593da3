package scan

import (
	"context"
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/fetch"
)

// job is one window on its way to batches. A worker owns it until done is
// closed, and the reader from then on.
type job struct {
	// part is nil if the job only carries the failure to open one.
	part *part
	rows span.Set
	// last is set on a part's last job.
	last     bool
	counting bool
	weight   int64
	// progress is the share of the scan that is done with this job.
	progress float64
	// turn and advanced chain the jobs of a part for its sequential columns.
	turn     <-chan struct{}
	advanced chan struct{}
	done     chan struct{}

	window *column.Window
	// passed counts the rows that met the conditions; rest are those of them
	// that are not yet in batches.
	passed  int64
	rest    span.Cursor
	batches []batch
	// err follows the batches.
	err error
}

type batch struct {
	record arrow.Record
	bytes  int64
}

func (j *job) run(ctx context.Context) {
	defer close(j.done)
	if j.err != nil || len(j.rows) == 0 {
		return
	}
	defer column.Recover(&j.err)
	j.window = column.NewWindow(j.rows)
	if j.err = j.advance(ctx); j.err == nil {
		j.err = j.sieve()
	}
	if j.err != nil {
		return
	}
	j.passed += j.window.Rows.Len()
	if !j.counting {
		j.rest = j.window.Rows.Cursor()
		j.window.Prefetch(j.part.sharing)
	}
	j.fill(ctx)
}

func (j *job) advance(ctx context.Context) error {
	if j.advanced == nil {
		return nil
	}
	defer close(j.advanced)
	if j.turn != nil {
		<-j.turn
	}
	for _, c := range j.part.sequential {
		if err := c.Advance(ctx, j.window); err != nil {
			return err
		}
	}
	return nil
}

// sieve narrows the window to the rows that pass, before other columns are fetched.
func (j *job) sieve() error {
	p, w := j.part, j.window
	if p.table.Deleted != nil {
		kept, err := column.Unmasked(p.table.Deleted, w, w.Rows)
		if err != nil {
			return err
		}
		w.Narrow(w.Rows.Pick(kept))
	}
	filter := p.scan.shape.filter
	if filter == nil {
		return nil
	}
	sure := p.sure.Among(w.Rows)
	unsure := w.Rows.Subtract(sure)
	var passed span.Set
	for cursor := unsure.Cursor(); !cursor.Done(); {
		var matches span.Set
		rows, err := p.takeFitting(w, &cursor, 8*p.batchRows, func(rows span.Set) error {
			columns := make([]arrow.Array, len(p.columns))
			for _, i := range filter.Columns() {
				data, err := p.columns[i].Read(w, rows)
				if err != nil {
					return err
				}
				columns[i] = wrap(data)
				defer columns[i].Release()
			}
			matches = filter.Match(nil, columns, int(rows.Len()))
			return nil
		})
		if err != nil {
			return err
		}
		for _, r := range rows.Pick(matches) {
			passed = passed.Add(r.Lo, r.Hi)
		}
	}
	if len(sure) > 0 {
		passed = passed.Union(sure)
	}
	w.Narrow(passed)
	return nil
}

// wrap takes data over.
func wrap(data *array.Data) arrow.Array {
	defer data.Release()
	return array.MakeFromData(data)
}

// fill makes batches until the window is done, or until variable-length data
// has made them too large to hold more; the reader then resumes the job.
func (j *job) fill(ctx context.Context) {
	defer column.Recover(&j.err)
	p := j.part
	var bytes, rows int64
	for !j.rest.Done() && bytes <= largeWindowBytes {
		if j.err = ctx.Err(); j.err != nil {
			return
		}
		var b batch
		_, j.err = p.takeFitting(j.window, &j.rest, p.batchRows, func(rows span.Set) (err error) {
			b, err = p.readBatch(j.window, rows)
			return err
		})
		if j.err != nil {
			return
		}
		j.batches = append(j.batches, b)
		bytes, rows = bytes+b.bytes, rows+b.record.NumRows()
	}
	if rows > 0 {
		p.observedRowBytes.Store(bytes / rows)
	}
	if j.rest.Done() {
		j.window.Release()
	}
}

// resume is fill for the oldest job, whose earlier rows no other job can need.
func (j *job) resume(ctx context.Context) {
	ahead := j.rest
	next := ahead.Take(1)[0].Lo
	for _, c := range j.part.used {
		c.Forget(next)
	}
	j.fill(ctx)
}

func (p *part) readBatch(w *column.Window, rows span.Set) (batch, error) {
	shape, n := p.scan.shape, rows.Len()
	columns := make([]arrow.Array, 0, len(shape.output))
	defer func() { releaseAll(columns) }()
	var bytes int64
	for at := range shape.output {
		data, err := p.readOutput(w, rows, at)
		if err != nil {
			return batch{}, err
		}
		bytes += arrays.Size(data, 0, data.Len())
		columns = append(columns, wrap(data))
		if got, wanted := data.DataType(), shape.schema.Field(at).Type; int64(data.Len()) != n || got != wanted && !arrow.TypeEqual(got, wanted) {
			return batch{}, fmt.Errorf("internal error: %d rows of %s were read for %d of %s", data.Len(), got, n, wanted)
		}
		if n > 1 && bytes > maxBatchBytes {
			return batch{}, fetch.TooLarge("a batch", bytes, maxBatchBytes)
		}
	}
	whole := batch{newRecord(shape.schema, columns, n), bytes}
	columns = nil
	return whole, nil
}

// readOutput reads a field of the schema, in that field's encoding.
func (p *part) readOutput(w *column.Window, rows span.Set, at int) (*array.Data, error) {
	shape := p.scan.shape
	c := p.columns[shape.output[at]].Column
	if !shape.encoded[at] {
		return c.Read(w, rows)
	}
	wanted := shape.schema.Field(at).Type
	if stored, ok := c.(column.Encoded); ok && stored.EncodedType() != nil && stored.EncodedType().ID() == wanted.ID() {
		return stored.ReadEncoded(w, rows)
	}
	flat, err := c.Read(w, rows)
	if err != nil {
		return nil, err
	}
	defer flat.Release()
	if wanted.ID() == arrow.RUN_END_ENCODED {
		return arrays.RunEncode(p.scan.config.Memory, flat), nil
	}
	return arrays.DictionaryEncode(p.scan.config.Memory, flat), nil
}

func releaseAll(columns []arrow.Array) {
	for _, c := range columns {
		c.Release()
	}
}

// discard frees all that the job still holds.
func (j *job) discard() {
	for _, b := range j.batches {
		b.record.Release()
	}
	if j.batches = nil; j.window != nil {
		j.window.Release()
	}
}
