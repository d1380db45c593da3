package scan

import (
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/filter/where"
	"github.com/h5read/h5read/internal/read/column"
)

// factsOfAxis tells a column by the indices of its dimension. The caller releases any values.
func factsOfAxis(c *column.Axis) where.Facts {
	values := c.Values()
	if values == nil {
		return where.Facts{RowNumber: true}
	}
	ends := make([]int64, values.Len())
	for i := range ends {
		ends[i] = int64(i) + 1
	}
	return where.Facts{Values: array.MakeFromData(values), Ends: ends}
}

// fitToGrid tells a grid's readers which cells are wanted. Where those are few
// and far between it makes windows short, so that all workers have chunks to unfilter.
func (p *part) fitToGrid(shape []int64) {
	if len(shape) == 1 || p.rows.Len() == 0 {
		return
	}
	indices := p.rows.Indices()
	for _, c := range p.used {
		for _, reader := range c.Readers() {
			if v := reader.View; v != nil && !v.Revisit && v.Lead == len(indices) {
				v.Expect(indices)
			}
		}
	}
	const spannedCells = 4 << 20
	density := float64(p.rows.Len()) / float64(p.rows.Bounds().Len())
	if rows := max(int64(spannedCells*density), 16); rows < p.batchRows {
		p.windowRows = rows
	} else {
		p.windowRows = min(p.windowRows, rows/p.batchRows*p.batchRows)
	}
}
