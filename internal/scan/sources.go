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

// assignment is the rows that are asked of one file, or of one group in it.
type assignment struct {
	source origin.Source
	// place is the source's among all.
	place  int
	group  string
	bounds span.Range
	// done is the share of the scan that comes before, and share its own.
	done, share float64
}

// assign leaves out the files whose names the condition rules out, but keeps
// one for the schema.
func assign(c *Config) []assignment {
	var all []assignment
	for place, in := range c.Sources {
		if !c.rulesOut(spec.Filename, in.Name) {
			all = append(all, assignment{source: in, place: place, bounds: c.Rows})
		}
	}
	if len(all) == 0 {
		all = []assignment{{source: c.Sources[0]}}
	}
	shareOut(all, 0, 1)
	return all
}

// rulesOut reports whether no row passes where the columns of a kind have some text.
func (c *Config) rulesOut(kind spec.Kind, text string) bool {
	return c.Where != nil && slices.ContainsFunc(c.Columns, func(s spec.Column) bool {
		name := bind.GivenName(s)
		return s.Kind == kind && c.Missing[name] == "" && c.Where.RulesOut(name, convert.Name(text))
	})
}

func shareOut(all []assignment, done, share float64) {
	for i := range all {
		all[i].done = done + share*float64(i)/float64(len(all))
		all[i].share = done + share*float64(i+1)/float64(len(all)) - all[i].done
	}
}

// cutShard narrows the assignments to one shard. It must count the rows of
// every file and group, of which first is open already and stays assigned.
func (s *Scan) cutShard(ctx context.Context, first *part) (err error) {
	var all []assignment
	var chunks []int64
	var total int64
	for queue := s.assignments; len(queue) > 0; queue, first = queue[1:], nil {
		if queue, err = s.byGroup(ctx, queue); err != nil {
			return err
		} else if len(queue) == 0 {
			break
		}
		a := queue[0]
		rows, chunk, err := s.measure(ctx, first, a)
		if err != nil {
			return err
		}
		a.bounds.Hi = max(min(a.bounds.Hi, rows), a.bounds.Lo)
		if a.bounds.Len() > math.MaxInt64-total {
			return errors.New("the sources have too many rows to count")
		}
		all, chunks, total = append(all, a), append(chunks, chunk), total+a.bounds.Len()
	}
	share := func(k int) int64 {
		high, low := bits.Mul64(uint64(total), uint64(k))
		rows, _ := bits.Div64(high, low, uint64(s.config.Shards))
		return int64(rows)
	}
	from, to := share(s.config.Shard), share(s.config.Shard+1)
	var kept []assignment
	for i, a := range all {
		rows := a.bounds.Len()
		a.bounds = span.Range{Lo: cutAt(a.bounds, from, chunks[i]), Hi: cutAt(a.bounds, to, chunks[i])}
		if from, to = from-rows, to-rows; i == 0 || a.bounds.Len() > 0 {
			kept = append(kept, a)
		}
	}
	shareOut(kept, 0, 1)
	s.assignments = kept
	return nil
}

// measure returns an assignment's rows, and the rows of its largest chunk. p is its part, if it is bound.
func (s *Scan) measure(ctx context.Context, p *part, a assignment) (rows, chunk int64, err error) {
	if err := ctx.Err(); err != nil {
		return 0, 0, err
	}
	if p == nil {
		if p, err = s.bindPart(ctx, a); err != nil {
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
