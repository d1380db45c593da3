package scan

import (
	"context"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/where"
	"github.com/h5read/h5read/internal/filter/zonemap"
	"github.com/h5read/h5read/internal/libhdf5"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/table/bind"
)

// plan reads and checks the run pairs, and finds the rows worth reading: those
// within bounds that may pass, up to the wanted number that surely do.
func (p *part) plan(ctx context.Context, bounds span.Range, wanted int64) (err error) {
	defer column.Recover(&err)
	rows, err := p.table.Rows(ctx)
	if err != nil {
		return err
	}
	shape := p.scan.shape
	for _, i := range shape.needed(p.scan.counting.Load()) {
		p.used = append(p.used, p.columns[i].Column)
	}
	if p.table.Deleted != nil {
		p.used = append(p.used, p.table.Deleted)
	}
	for _, c := range p.used {
		if err := c.Prepare(ctx, rows); err != nil {
			return err
		}
		if sequential, ok := column.Unwrap(c).(column.Sequential); ok {
			p.sequential = append(p.sequential, sequential)
		}
	}
	p.rows = span.Of(bounds.Lo, min(bounds.Hi, rows))
	p.sure = p.rows
	if shape.filter != nil {
		maybe, sure := p.pushDown(rows)
		p.rows, p.sure = p.rows.Intersect(maybe), p.rows.Intersect(sure)
	}
	if p.table.Deleted != nil {
		p.sure = nil
	}
	if p.sure.Len() >= wanted {
		enough := span.Of(0, p.sure.Nth(wanted-1)+1)
		p.rows, p.sure = p.rows.Intersect(enough), p.sure.Intersect(enough)
	}
	p.sizeWindows()
	return nil
}

// known is a column whose every row is known once it is prepared.
type known interface {
	Known() (values *array.Data, ends []int64)
}

func (p *part) pushDown(rows int64) (maybe, sure span.Set) {
	filter := p.scan.shape.filter
	facts := make([]where.Facts, len(p.columns))
	var index map[string]*zonemap.Stats
	if slices.ContainsFunc(filter.Columns(), func(i int) bool { return indexable(p.columns[i]) == nil }) {
		index = p.loadIndex()
	}
	for _, i := range filter.Columns() {
		switch c := p.columns[i].Column.(type) {
		case *column.RowNumber:
			facts[i].RowNumber = true
		case known:
			values, ends := c.Known()
			facts[i].Values, facts[i].Ends = array.MakeFromData(values), ends
			values.Release()
			defer facts[i].Values.Release()
		default:
			facts[i].Stats = p.statsOf(p.columns[i], index)
		}
	}
	return filter.Plan(rows, facts)
}

// statsOf returns what an index says of a column, or nil.
func (p *part) statsOf(c *bind.Column, index map[string]*zonemap.Stats) *zonemap.Stats {
	if d := c.Stored(); indexable(c) == nil {
		if stats := index[libhdf5.AbsolutePath(d.Path)]; stats.Describes(d.Type(), d.Len()) {
			return p.table.Bound(c, stats)
		}
	}
	return nil
}

func (p *part) loadIndex() map[string]*zonemap.Stats {
	// A SWMR writer can change the file after its stamp is taken.
	if p.source.Path == "" || p.scan.config.File.SWMR {
		return nil
	}
	index, err := zonemap.Load(p.source.Path, p.stamp)
	if err != nil {
		p.scan.warnings.add("", "", err.Error())
	}
	return index
}
