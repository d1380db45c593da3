package scan

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/where"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/column"
)

// shape is what the first file settles for all.
type shape struct {
	firstName string
	// all has every column, unencoded.
	all    *arrow.Schema
	filter *where.Filter
	// output are the places in all of the schema's fields.
	output []int
	schema *arrow.Schema
	// encoded tells of each output field whether its type differs from that in all.
	encoded []bool
}

func (s *Scan) settleShape(ctx context.Context, p *part) (err error) {
	defer column.Recover(&err)
	sh := &shape{firstName: p.source.Name}
	fields := make([]arrow.Field, len(p.columns))
	for i, c := range p.columns {
		fields[i] = p.table.Field(c)
		if len(s.config.Select) == 0 {
			sh.output = append(sh.output, i)
		}
	}
	sh.all = arrow.NewSchema(fields, nil)
	for _, name := range s.config.Select {
		i, err := p.table.Find(name)
		if err != nil {
			return err
		}
		sh.output = append(sh.output, i)
	}
	if s.config.Where != nil {
		if sh.filter, err = s.config.Where.Bind(sh.all); err != nil {
			return &h5.Error{File: sh.firstName, Err: fmt.Errorf("--where: %w", err)}
		}
	}
	if err := p.reviewMeanings(sh); err != nil {
		return err
	}
	selected := make([]arrow.Field, len(sh.output))
	for at, i := range sh.output {
		selected[at] = fields[i]
		encoded, err := p.chooseEncoding(ctx, i)
		if err != nil {
			return err
		}
		if sh.encoded = append(sh.encoded, encoded != nil); encoded != nil {
			selected[at].Type = encoded
		}
	}
	sh.schema, s.shape = arrow.NewSchema(selected, nil), sh
	return nil
}

// chooseEncoding returns the type that a column is to be given, or nil for its own.
func (p *part) chooseEncoding(ctx context.Context, i int) (arrow.DataType, error) {
	c := p.columns[i]
	switch p.scan.config.Encoding {
	case Keep:
		if stored, ok := column.Unwrap(c.Column).(column.Encoded); ok {
			return stored.EncodedType(), nil
		}
	case Auto:
		sample, err := p.sample(ctx, i)
		if err != nil || sample == nil {
			return nil, err
		}
		defer sample.Release()
		switch repeats, distinct := arrays.Repetition(sample); {
		case c.Type().ID() == arrow.NULL:
		case 2*repeats > sample.Len():
			return arrays.RunsOf(c.Type()), nil
		case 4*distinct < sample.Len() && arrays.SuitsDictionary(c.Type()):
			return arrays.DictionaryOf(c.Type()), nil
		}
	}
	return nil, nil
}

// sample reads a column's first rows, or returns nil if it has none.
func (p *part) sample(ctx context.Context, i int) (*array.Data, error) {
	const sampleRows, sampleBytes = 2048, 8 << 20
	c := p.columns[i].Column
	rows, err := p.table.Rows(ctx)
	if err == nil {
		err = c.Prepare(ctx, rows)
	}
	if err != nil || rows == 0 {
		return nil, err
	}
	n := min(rows, sampleRows, max(sampleBytes/max(column.RowBytes(c), 1), 1))
	w := column.NewWindow(span.Of(0, n))
	defer w.Release()
	if sequential, ok := column.Unwrap(c).(column.Sequential); ok {
		defer sequential.Rewind()
		if err := sequential.Advance(ctx, w); err != nil {
			return nil, err
		}
	}
	var data *array.Data
	rest := w.Rows.Cursor()
	_, err = p.takeFitting(w, &rest, n, func(rows span.Set) (err error) {
		data, err = c.Read(w, rows)
		return err
	})
	return data, err
}

// takeFitting calls read on the next n rows, and on half as many for as long
// as they are too large. It returns those that were read.
func (p *part) takeFitting(w *column.Window, cursor *span.Cursor, n int64, read func(span.Set) error) (span.Set, error) {
	for {
		ahead := *cursor
		rows := ahead.Take(n)
		n, w.Limit = rows.Len(), p.scan.config.File.MaxMemory
		if n > 1 {
			w.Limit = min(w.Limit, maxBatchBytes)
		}
		if err := read(rows); n <= 1 || !errors.Is(err, h5.ErrTooLarge) {
			*cursor = ahead
			return rows, err
		}
		n = (n + 1) / 2
	}
}

// needed returns the places of the columns that must be read, in order.
func (sh *shape) needed(counting bool) (places []int) {
	if sh.filter != nil {
		places = slices.Clone(sh.filter.Columns())
	}
	if !counting {
		places = append(places, sh.output...)
	}
	slices.Sort(places)
	return slices.Compact(places)
}
