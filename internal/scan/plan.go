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
	p.rows = span.Flat(span.Of(bounds.Lo, min(bounds.Hi, rows)))
	p.sure = p.rows
	grid := p.table.Shape(rows)
	if shape.filter != nil {
		maybe, sure := p.pushDown(grid)
		p.rows, p.sure = p.rows.Intersect(maybe), p.rows.Intersect(sure)
	}
	if p.table.Deleted != nil {
		p.sure = span.Pattern{}
	}
	if p.sure.Len() >= wanted {
		enough := p.sure.Nth(wanted-1) + 1
		p.rows, p.sure = p.rows.Within(0, enough), p.sure.Within(0, enough)
	}
	p.sizeWindows()
	p.fitToViews(grid)
	return nil
}

func (p *part) pushDown(grid []int64) (maybe, sure span.Pattern) {
	filter := p.scan.shape.filter
	facts, axes := make([]where.Facts, len(p.columns)), map[int]int{}
	var index map[string]*zonemap.Stats
	if slices.ContainsFunc(filter.Columns(), func(i int) bool { return indexable(p.columns[i]) == nil }) {
		index = p.file.index()
	}
	for _, i := range filter.Columns() {
		switch c := p.columns[i].Column.(type) {
		case *column.RowNumber:
			facts[i].RowNumber = true
		case *column.Axis:
			if facts[i], axes[i] = factsOfAxis(c), c.Axes[0]; facts[i].Values != nil {
				defer facts[i].Values.Release()
			}
		case column.Known:
			values, ends := c.Known()
			facts[i].Values, facts[i].Ends = array.MakeFromData(values), ends
			values.Release()
			defer facts[i].Values.Release()
		default:
			facts[i].Stats = p.statsOf(p.columns[i], index)
		}
	}
	return filter.PlanGrid(grid, facts, axes)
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
