package where

import (
	"cmp"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/zonemap"
)

// membership is the condition that a column's value is one of a set.
type membership struct {
	column int
	values valueSet
	null   bool // whether it is true of a null
}

// combineMemberships returns the AND, if all, or else the OR of conditions on
// one column.
func combineMemberships(parts []*membership, all bool) *membership {
	out := &membership{column: parts[0].column, null: all}
	sets := make([]valueSet, len(parts))
	for i, part := range parts {
		sets[i] = part.values
		if part.null != all {
			out.null = !all
		}
	}
	out.values = sets[0].combine(sets, all)
	return out
}

func (m *membership) match(out bitmap, columns []arrow.Array, n int) {
	m.test(out, columns[m.column], n)
}

// test overwrites out with the result for each of the first n values.
func (m *membership) test(out bitmap, values arrow.Array, n int) {
	if n == 0 {
		return
	}
	codes, entries := splitDictionary(values)
	switch member, constant := m.values.constant(); {
	case entries == nil && constant:
		out.fill(member)
	case entries == nil:
		testValues(out, m.values, values, n)
	case entries.Len() <= n:
		m.testCodes(out, codes[:n], entries)
	default:
		var v vector
		v.gather(values, firstPositions(n))
		if out.fill(member); !constant {
			testVector(out, m.values, &v)
		}
		out.overwrite(v.valid, m.null)
	}
	if values.NullN() > 0 {
		out.overwrite(copyBitmap(values.NullBitmapBytes(), values.Data().Offset(), n), m.null)
	}
}

// testCodes tests each entry of a dictionary once.
func (m *membership) testCodes(out bitmap, codes []int32, entries arrow.Array) {
	size := entries.Len()
	results := newBitmap(size)
	m.test(results, entries, size)
	clear(out)
	for i, code := range codes {
		// The code under a null may be anything.
		out.mark(i, uint(code) < uint(size) && results.get(int(code)))
	}
}

func (m *membership) plan(rows int64, facts []Facts) verdict {
	f := factsOf(facts, m.column)
	if set, ok := m.values.(*cutSet[int64]); ok && f.RowNumber {
		return exactly(rowNumbersIn(set, rows))
	}
	if f.Values != nil {
		return exactly(m.matchingRuns(f, rows))
	}
	if member, ok := m.values.constant(); ok && member == m.null {
		return constant(member).plan(rows, nil)
	}
	if f.Stats == nil {
		return undecided(rows)
	}
	switch set := m.values.(type) {
	case *cutSet[int64]:
		return planBlocks(set, m.null, f.Stats.Ints, f.Stats, rows)
	case *cutSet[uint64]:
		return planBlocks(set, m.null, f.Stats.Uints, f.Stats, rows)
	case *cutSet[float64]:
		return planBlocks(set, m.null, f.Stats.Floats, f.Stats, rows)
	}
	return planBlocks(m.values.(*cutSet[string]), m.null, f.Stats.Texts, f.Stats, rows)
}

func rowNumbersIn(set *cutSet[int64], rows int64) span.Set {
	var out span.Set
	var lo int64
	for i, cut := range set.cuts {
		hi := min(max(cut, 0), rows)
		if set.memberAt(i) {
			out = out.Add(lo, hi)
		}
		lo = hi
	}
	if set.memberAt(len(set.cuts)) {
		out = out.Add(lo, rows)
	}
	return out
}

func (m *membership) matchingRuns(f Facts, rows int64) span.Set {
	runs := f.runs(rows)
	matches := newBitmap(runs)
	m.test(matches, f.Values, runs)
	// Growing a set of millions of ranges would cost more than testing the runs.
	out := make(span.Set, 0, matches.maxRanges()+1)
	for lo, hi := range matches.ranges(runs) {
		out = out.Add(f.start(lo, rows), f.start(hi, rows))
	}
	if m.null {
		out = out.Add(f.start(runs, rows), rows)
	}
	if len(out) == 0 {
		return nil
	}
	return out
}

func planBlocks[T cmp.Ordered](set *cutSet[T], null bool, bounds zonemap.Bounds[T], stats *zonemap.Stats, rows int64) verdict {
	var v verdict
	var covered int64
	for i := 0; i < len(bounds.Min) && covered < rows; i++ {
		lo, hi := stats.Block(i)
		var nans int64
		if stats.NaNs != nil {
			nans = stats.NaNs[i]
		}
		some, every := nans > 0 && set.nan, nans == 0 || set.nan
		if nans < hi-lo {
			first := rank(set.cuts, bounds.Min[i])
			uncut := first == len(set.cuts) || bounds.Max[i] < set.cuts[first]
			some = some || !uncut || set.memberAt(first)
			every = every && uncut && set.memberAt(first)
		}
		if stats.MayBeNull != nil && stats.MayBeNull[i] {
			some, every = some || null, every && null
		}
		covered = min(hi, rows)
		if some {
			v.maybe = v.maybe.Add(lo, covered)
		}
		if every {
			v.sure = v.sure.Add(lo, covered)
		}
	}
	v.maybe = v.maybe.Add(covered, rows)
	return v
}
