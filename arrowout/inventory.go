package arrowout

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/origin"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/bind"
	"github.com/h5read/h5read/internal/table/inventory"
)

// Tree lists what the query's files hold at and below a path ("" is the root),
// as h5read ls does: path, kind, type, shape, chunks, filters and target, and
// with several files, filename. There is a record a file. Of the query it uses
// the sources, the options for opening them, Warn and Spell.
func Tree(ctx context.Context, q Query, path string) (array.RecordReader, error) {
	return q.inventory(ctx, path, func(f *h5.File, path string) (arrow.Record, error) {
		entries, err := inventory.List(f, path)
		return inventory.ListRecord(entries), err
	})
}

// Attributes is [Tree] for the attributes, as h5read attrs gives them: path,
// name, type and value. A value is the text of a single string, and else JSON.
func Attributes(ctx context.Context, q Query, path string) (array.RecordReader, error) {
	return q.inventory(ctx, path, func(f *h5.File, path string) (arrow.Record, error) {
		return inventory.Attributes(f, path, q.warner())
	})
}

// DrawTree writes what [Tree] lists for people, with hints on how to read it.
// Lines are wrapped at width terminal cells, unless that is 0.
func DrawTree(ctx context.Context, q Query, path string, w io.Writer, width int) error {
	sources, err := q.checkedSources(ctx)
	for i := 0; err == nil && i < len(sources); i++ {
		err = q.inspect(ctx, sources[i], path, func(f *h5.File, path string) error {
			entries, err := inventory.ListWithHints(f, path)
			if err != nil {
				return err
			}
			return inventory.WriteTree(w, f.Name(), entries, width)
		})
	}
	return err
}

func (q Query) checkedSources(ctx context.Context) ([]origin.Source, error) {
	if err := q.checkSources(); err != nil {
		return nil, invalid{err}
	}
	sources, err := q.sources(ctx)
	return sources, spelling(q.Spell).error(err)
}

// inspect has a source open while look runs.
func (q Query) inspect(ctx context.Context, source origin.Source, path string, look func(*h5.File, string) error) (err error) {
	defer func() { err = spelling(q.Spell).error(err) }()
	defer column.Recover(&err)
	if err := ctx.Err(); err != nil {
		return err
	}
	options := q.fileOptions()
	options.Warn = q.warner()
	f, err := source.Open(ctx, options)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, f.Close()) }()
	if err = look(f.File, cmp.Or(path, "/")); errors.Is(err, h5.ErrNotFound) {
		return bind.NotFound(f.File, path)
	}
	return err
}

func (q Query) inventory(ctx context.Context, path string, describe func(*h5.File, string) (arrow.Record, error)) (array.RecordReader, error) {
	sources, err := q.checkedSources(ctx)
	if err != nil {
		return nil, err
	}
	r := &inventoryReader{rest: sources[1:], read: func(source origin.Source) (record arrow.Record, err error) {
		err = q.inspect(ctx, source, path, func(f *h5.File, path string) (err error) {
			record, err = describe(f, path)
			return err
		})
		if err != nil {
			return nil, err
		} else if len(sources) > 1 {
			record = withFilename(record, source.Name)
		}
		return record, nil
	}}
	if r.first, err = r.read(sources[0]); err != nil {
		return nil, err
	}
	r.schema = r.first.Schema()
	r.Retain()
	return r, nil
}

func withFilename(record arrow.Record, name string) arrow.Record {
	names := array.MakeFromData(arrays.Strings(slices.Repeat([]string{convert.Name(name)}, int(record.NumRows()))...))
	fields := append(record.Schema().Fields(), arrow.Field{Name: "filename", Type: names.DataType(), Nullable: true})
	return array.NewRecord(arrow.NewSchema(fields, nil), append(record.Columns(), names), record.NumRows())
}

// inventoryReader has no file open between calls, and its records are in
// garbage-collected memory, so releasing it only ends it.
type inventoryReader struct {
	read          func(origin.Source) (arrow.Record, error)
	rest          []origin.Source
	schema        *arrow.Schema
	first, record arrow.Record
	err           error
	users         atomic.Int64
}

func (r *inventoryReader) Next() bool {
	switch r.record = nil; {
	case r.users.Load() <= 0 || r.err != nil:
	case r.first != nil:
		r.record, r.first = r.first, nil
	case len(r.rest) > 0:
		r.record, r.err = r.read(r.rest[0])
		r.rest = r.rest[1:]
	}
	return r.record != nil
}

func (r *inventoryReader) Schema() *arrow.Schema { return r.schema }
func (r *inventoryReader) Record() arrow.Record  { return r.record }
func (r *inventoryReader) Err() error            { return r.err }
func (r *inventoryReader) Retain()               { r.users.Add(1) }
func (r *inventoryReader) Release()              { r.users.Add(-1) }
