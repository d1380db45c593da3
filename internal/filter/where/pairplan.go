package where

import (
	"math"

	"github.com/h5read/h5read/internal/filter/span"
)

func (p *pair) plan(rows int64, facts []Facts) verdict {
	left, right := factsOf(facts, p.left.index), factsOf(facts, p.right.index)
	switch {
	case left.RowNumber && right.RowNumber:
		return constant(p.accepts.has(equal)).plan(rows, nil)
	case left.RowNumber && right.Values != nil:
		return exactly(rowNumbersAgainstRuns(p.accepts, right, p.right.domain, rows))
	case left.Values != nil && right.RowNumber:
		return exactly(rowNumbersAgainstRuns(p.accepts.mirrored(), left, p.left.domain, rows))
	case left.Values != nil && right.Values != nil:
		return exactly(p.matchingOverlaps(left, right, rows))
	}
	return undecided(rows)
}

// matchingOverlaps tests each overlap of a left run with a right run once.
func (p *pair) matchingOverlaps(left, right Facts, rows int64) span.Set {
	var (
		out                     span.Set
		leftValues, rightValues vector
		leftAt, rightAt         []int
		edges                   = []int64{0} // overlap k is the rows [edges[k], edges[k+1])
		matches                 = newBitmap(pieceLen)
		leftRuns, rightRuns     = left.runs(rows), right.runs(rows)
	)
	for i, j := 0, 0; i < leftRuns && j < rightRuns; {
		leftAt, rightAt, edges = leftAt[:0], rightAt[:0], append(edges[:0], edges[len(edges)-1])
		for i < leftRuns && j < rightRuns && len(leftAt) < pieceLen {
			end := min(left.Ends[i], right.Ends[j])
			leftAt, rightAt, edges = append(leftAt, i), append(rightAt, j), append(edges, min(end, rows))
			i += int(bit(left.Ends[i] == end))
			j += int(bit(right.Ends[j] == end))
		}
		leftValues.gather(left.Values, leftAt)
		rightValues.gather(right.Values, rightAt)
		p.test(matches, &leftValues, &rightValues)
		for lo, hi := range matches.ranges(len(leftAt)) {
			out = out.Add(edges[lo], edges[hi])
		}
	}
	return out
}

// rowNumbersAgainstRuns returns the rows whose number compares as accepts with
// the value of their run.
func rowNumbersAgainstRuns(accepts outcome, f Facts, d domain, rows int64) span.Set {
	var out span.Set
	add := func(result outcome, lo, hi int64) {
		if accepts.has(result) {
			out = out.Add(lo, hi)
		}
	}
	var values vector
	var piece []int
	for first, runs := 0, f.runs(rows); first < runs; first += pieceLen {
		piece = piece[:0]
		for run := first; run < min(first+pieceLen, runs); run++ {
			piece = append(piece, run)
		}
		values.gather(f.Values, piece)
		for i, run := range piece {
			lo, hi := f.start(run, rows), f.start(run+1, rows)
			switch {
			case !values.valid.get(i):
			case d == floatDomain && math.IsNaN(values.floats[i]):
				add(unordered, lo, hi)
			default:
				reached, passed := values.rowsAround(i, d)
				reached, passed = min(max(reached, lo), hi), min(max(passed, lo), hi)
				add(less, lo, reached)
				add(equal, reached, passed)
				add(greater, passed, hi)
			}
		}
	}
	return out
}

// rowsAround returns the first integer that is not below value i and the first
// that is above it. Outside the range of row numbers they are just outside it.
func (v *vector) rowsAround(i int, d domain) (reached, passed int64) {
	floor, exact := int64(math.MaxInt64), true
	switch {
	case d == intDomain:
		floor = v.ints[i]
	case d == uintDomain:
		floor = int64(min(v.uints[i], math.MaxInt64))
	case v.floats[i] < math.MaxInt64:
		whole := math.Floor(max(v.floats[i], -1))
		floor, exact = int64(whole), whole == v.floats[i]
	}
	if floor == math.MaxInt64 {
		return floor, floor
	}
	return floor + int64(bit(!exact)), floor + 1
}
