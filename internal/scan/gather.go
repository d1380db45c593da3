package scan

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/internal/read/arrays"
)

// gatherer joins the short batches that a filter or wide stored rows leave into full ones.
type gatherer struct {
	memory  memory.Allocator
	batches []batch
	// skip is the rows of the first batch that have been taken.
	skip        int64
	rows, bytes int64
}

func (g *gatherer) add(b batch) {
	g.batches = append(g.batches, b)
	g.rows, g.bytes = g.rows+b.record.NumRows(), g.bytes+b.bytes
}

// take returns the first n rows, without a copy if they are just one batch.
func (g *gatherer) take(n int64) arrow.Record {
	g.rows -= n
	if first := g.batches[0]; g.skip == 0 && first.record.NumRows() == n {
		g.drop(1)
		return first.record
	}
	schema := g.batches[0].record.Schema()
	pieces := make([][]arrays.Piece, schema.NumFields())
	used := 0
	for left := n; left > 0; {
		record := g.batches[used].record
		end := min(record.NumRows(), g.skip+left)
		for i := range pieces {
			pieces[i] = append(pieces[i], arrays.Piece{Data: record.Column(i).Data().(*array.Data), From: int(g.skip), To: int(end)})
		}
		left -= end - g.skip
		if g.skip = end; end == record.NumRows() {
			defer record.Release()
			g.skip, used = 0, used+1
		}
	}
	g.drop(used)
	columns := make([]arrow.Array, len(pieces))
	for i := range columns {
		columns[i] = wrap(arrays.Gather(g.memory, schema.Field(i).Type, pieces[i]))
	}
	return newRecord(schema, columns, n)
}

func (g *gatherer) drop(n int) {
	for _, b := range g.batches[:n] {
		g.bytes -= b.bytes
	}
	g.batches = g.batches[:copy(g.batches, g.batches[n:])]
}

func (g *gatherer) discard() {
	for _, b := range g.batches {
		b.record.Release()
	}
	*g = gatherer{memory: g.memory}
}
