package scan

import (
	"math"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/filter/span"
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

// fitToViews tells a grid's readers which cells are wanted. Where those, or the
// elements of a slice, are few and far between, it makes windows short, so that
// all workers have chunks to unfilter and none has too many.
func (p *part) fitToViews(shape []int64) {
	const spannedCells, leastRows = 4 << 20, 16
	if p.rows.Len() == 0 {
		return
	}
	var indices []span.Set
	most := float64(p.windowRows)
	if len(shape) > 1 {
		indices = p.rows.Indices()
		most = max(spannedCells*float64(p.rows.Len())/float64(p.rows.Bounds().Len()), leastRows)
	}
	for _, c := range p.used {
		for _, reader := range c.Readers() {
			v := reader.View
			if v == nil || v.Revisit {
				continue
			}
			if v.Lead == len(indices) {
				v.Expect(indices)
			}
			band := float64(max(reader.ChunkRows(), 1))
			most = min(most, band*max(math.Floor(largeWindowBytes/(v.Waste()*float64(max(reader.RowBytes, 1))*band)), 1))
		}
	}
	if rows := int64(most); rows < p.batchRows {
		p.windowRows = rows
	} else {
		p.windowRows = min(p.windowRows, rows/p.batchRows*p.batchRows)
	}
}
