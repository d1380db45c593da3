package where

import (
	"cmp"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
)

// pieceLen is how many values of two columns are gathered at a time: few
// enough to stay in the cache, and a whole number of bitmap words.
const pieceLen = 512

// pair is the comparison of one column with another.
type pair struct {
	left, right *column
	accepts     outcome
	scale       int64 // units of right in a unit of left, if both are times
}

// newPair puts the lower domain or the coarser unit on the left, which halves
// the cases.
func newPair(left *column, accepts outcome, right *column) *pair {
	if cmp.Or(cmp.Compare(left.domain, right.domain), cmp.Compare(right.tick(), left.tick())) > 0 {
		left, accepts, right = right, accepts.mirrored(), left
	}
	p := &pair{left: left, right: right, accepts: accepts, scale: 1}
	if right.tick() != 0 {
		p.scale = left.tick() / right.tick()
	}
	return p
}

func (p *pair) match(out bitmap, columns []arrow.Array, n int) {
	var left, right vector
	positions := make([]int, min(n, pieceLen))
	for lo := 0; lo < n; lo += pieceLen {
		positions = positions[:min(n-lo, pieceLen)]
		for i := range positions {
			positions[i] = lo + i
		}
		left.gather(columns[p.left.index], positions)
		right.gather(columns[p.right.index], positions)
		p.test(out[lo/64:], &left, &right)
	}
}

// test overwrites the start of out with the results for two equally long vectors.
func (p *pair) test(out bitmap, left, right *vector) {
	out = out[:len(left.valid)]
	clear(out)
	switch l, r := p.left.domain, p.right.domain; {
	case p.scale > 1:
		testMixed(out, p.accepts, left.ints, right.ints, p.orderTimes)
	case r == intDomain:
		testAlike(out, p.accepts, left.ints, right.ints)
	case r == textDomain:
		testMixed(out, p.accepts, left.texts, right.texts, order)
	case l == floatDomain:
		testAlike(out, p.accepts, left.floats, right.floats)
	case l == uintDomain && r == uintDomain:
		testAlike(out, p.accepts, left.uints, right.uints)
	case l == uintDomain:
		testMixed(out, p.accepts, left.uints, right.floats, orderWithFloat)
	case r == uintDomain:
		testMixed(out, p.accepts, left.ints, right.uints, orderWithUnsigned)
	default:
		testMixed(out, p.accepts, left.ints, right.floats, orderWithFloat)
	}
	out.overwrite(left.valid, false)
	out.overwrite(right.valid, false)
}

func testAlike[T wide](out bitmap, accepts outcome, left, right []T) {
	for i, a := range left {
		b := right[i]
		// The place of the outcome's bit, found without a branch.
		place := 3 - 3*bit(a < b) - 2*bit(a == b) - bit(a > b)
		out.mark(i, accepts>>(place&3)&1 != 0)
	}
}

func testMixed[A, B any](out bitmap, accepts outcome, left []A, right []B, order func(A, B) outcome) {
	for i, a := range left {
		out.mark(i, accepts.has(order(a, right[i])))
	}
}

func orderWithUnsigned(a int64, b uint64) outcome {
	if a < 0 {
		return less
	}
	return order(uint64(a), b)
}

// orderWithFloat is exact. Rounding keeps order, so only a tie needs a closer
// look, and then b is a whole number at most one past the range of T.
func orderWithFloat[T int64 | uint64](a T, b float64) outcome {
	if rounded := order(float64(a), b); rounded != equal {
		return rounded
	}
	if unsigned := ^T(0) > 0; b == math.MaxUint64+1 || !unsigned && b == math.MaxInt64+1 {
		return less
	}
	return order(a, T(b))
}

// orderTimes divides the finer count, since multiplying the coarser may overflow.
func (p *pair) orderTimes(coarse, fine int64) outcome {
	if whole := order(coarse, fine/p.scale); whole != equal {
		return whole
	}
	return order(0, fine%p.scale)
}
