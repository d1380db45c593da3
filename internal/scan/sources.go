package scan

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/origin"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/fetch"
	"github.com/h5read/h5read/internal/table/bind"
	"github.com/h5read/h5read/internal/table/spec"
)

// assignment is the rows that are asked of one file.
type assignment struct {
	source origin.Source
	bounds span.Range
}

// assign leaves out the files whose names the condition rules out, but keeps
// one for the schema.
func assign(c *Config) []assignment {
	var all []assignment
	for _, in := range c.Sources {
		ruledOut := c.Where != nil && slices.ContainsFunc(c.Columns, func(s spec.Column) bool {
			name := bind.GivenName(s)
			return s.Kind == spec.Filename && c.Missing[name] == "" && c.Where.RulesOut(name, convert.Name(in.Name))
		})
		if !ruledOut {
			all = append(all, assignment{in, c.Rows})
		}
	}
	if len(all) == 0 {
		return []assignment{{source: c.Sources[0]}}
	}
	return all
}

// cutShard narrows the assignments to one shard. It must count the rows of
// every file, of which first is open already and stays assigned.
func (s *Scan) cutShard(ctx context.Context, first *part) error {
	chunks := make([]int64, len(s.assignments))
	var total int64
	for i := range s.assignments {
		a := &s.assignments[i]
		rows, chunk, err := s.measure(ctx, first, i)
		if err != nil {
			return err
		}
		a.bounds.Hi = max(min(a.bounds.Hi, rows), a.bounds.Lo)
		if a.bounds.Len() > math.MaxInt64-total {
			return errors.New("the sources have too many rows to count")
		}
		chunks[i], total = chunk, total+a.bounds.Len()
	}
	share := func(k int) int64 {
		high, low := bits.Mul64(uint64(total), uint64(k))
		rows, _ := bits.Div64(high, low, uint64(s.config.Shards))
		return int64(rows)
	}
	from, to := share(s.config.Shard), share(s.config.Shard+1)
	var kept []assignment
	for i, a := range s.assignments {
		rows := a.bounds.Len()
		a.bounds = span.Range{Lo: cutAt(a.bounds, from, chunks[i]), Hi: cutAt(a.bounds, to, chunks[i])}
		if from, to = from-rows, to-rows; i == 0 || a.bounds.Len() > 0 {
			kept = append(kept, a)
		}
	}
	s.assignments = kept
	return nil
}

// measure returns a file's rows, and the rows of its largest chunk.
func (s *Scan) measure(ctx context.Context, p *part, i int) (rows, chunk int64, err error) {
	if err := ctx.Err(); err != nil {
		return 0, 0, err
	}
	if i > 0 {
		if p, err = s.bindPart(ctx, s.assignments[i].source); err != nil {
			return 0, 0, err
		}
		defer p.close()
	}
	var readers []*fetch.Reader
	for _, c := range p.columns {
		readers = append(readers, c.Readers()...)
	}
	rows, err = p.table.Rows(ctx)
	return rows, largestChunk(readers), err
}

// cutAt returns the chunk edge, or end of bounds, nearest to a place in bounds.
func cutAt(bounds span.Range, place, chunk int64) int64 {
	row := bounds.Lo + min(max(place, 0), bounds.Len())
	below := max(row-row%chunk, bounds.Lo)
	above := row + min(chunk-row%chunk, bounds.Hi-row)
	if row-below <= above-row {
		return below
	}
	return above
}
