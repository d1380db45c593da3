package where

import (
	"cmp"
	"math"
	"math/big"
	"slices"
)

// valueSet is the values that satisfy conditions on one column: a *cutSet of
// int64, uint64 (booleans too), float64 or string.
type valueSet interface {
	// combine returns the intersection, if all, or else the union of sets,
	// which are of the receiver's type.
	combine(sets []valueSet, all bool) valueSet
	// constant reports whether every value is in the set or none is, and which.
	constant() (member, ok bool)
}

// cutSet is a union of intervals. Going up through the values, membership
// starts as lowest and flips on reaching each cut. That one form serves every
// operator, BETWEEN and IN, for values, row numbers and block bounds alike.
type cutSet[T cmp.Ordered] struct {
	lowest bool
	cuts   []T  // rising strictly
	nan    bool // whether NaN is a member; as lowest for types that have none
}

func constantSet[T cmp.Ordered](member bool) *cutSet[T] {
	return &cutSet[T]{lowest: member, nan: member}
}

func (s *cutSet[T]) constant() (member, ok bool) {
	return s.lowest, len(s.cuts) == 0 && s.nan == s.lowest
}

// rank returns the number of cuts that are not above v, so 0 for NaN.
func rank[T cmp.Ordered](cuts []T, v T) int {
	lo, hi := 0, len(cuts)
	for lo < hi {
		if middle := int(uint(lo+hi) >> 1); cuts[middle] <= v {
			lo = middle + 1
		} else {
			hi = middle
		}
	}
	return lo
}

// memberAt reports whether the values of a rank are members.
func (s *cutSet[T]) memberAt(rank int) bool { return s.lowest != (rank&1 == 1) }

// contains does not take NaN.
func (s *cutSet[T]) contains(v T) bool { return s.memberAt(rank(s.cuts, v)) }

// from sets the membership of v and all above it. v is not below the last cut.
func (s *cutSet[T]) from(v T, member bool) {
	switch n := len(s.cuts); {
	case s.memberAt(n) == member:
	case n > 0 && s.cuts[n-1] == v:
		s.cuts = s.cuts[:n-1]
	default:
		s.cuts = append(s.cuts, v)
	}
}

func (*cutSet[T]) combine(sets []valueSet, all bool) valueSet {
	type edge struct {
		at   T
		step int
	}
	var edges []edge
	var members, nans int // how many sets have the value at hand, and NaN
	for _, set := range sets {
		s := set.(*cutSet[T])
		members += int(bit(s.lowest))
		nans += int(bit(s.nan))
		for i, at := range s.cuts {
			edges = append(edges, edge{at, signOf(s.memberAt(i))})
		}
	}
	slices.SortFunc(edges, func(a, b edge) int { return cmp.Compare(a.at, b.at) })

	needed := 1
	if all {
		needed = len(sets)
	}
	out := &cutSet[T]{lowest: members >= needed, nan: nans >= needed}
	for _, e := range edges {
		members += e.step
		out.from(e.at, members >= needed)
	}
	return out
}

// integerSet returns the integers of [least, most] that compare as accepts
// with a literal, which is floor if exact, and else a fraction above it.
func integerSet[T int64 | uint64](accepts outcome, floor *big.Int, exact bool, least, most *big.Int) valueSet {
	switch {
	case floor.Cmp(least) < 0:
		return constantSet[T](accepts.has(greater))
	case floor.Cmp(most) > 0:
		return constantSet[T](accepts.has(less))
	}
	v := T(floor.Uint64())
	if floor.Sign() < 0 {
		v = T(floor.Int64())
	}
	s := constantSet[T](accepts.has(less))
	if exact {
		s.from(v, accepts.has(equal))
	}
	if floor.Cmp(most) < 0 {
		s.from(v+1, accepts.has(greater))
	}
	return s
}

func floatSet(accepts outcome, literal float64) valueSet {
	s := &cutSet[float64]{lowest: accepts.has(less), nan: accepts.has(unordered)}
	s.from(literal, accepts.has(equal))
	if !math.IsInf(literal, 1) {
		s.from(math.Nextafter(literal, math.Inf(1)), accepts.has(greater))
	}
	return s
}

func textSet(accepts outcome, literal string) valueSet {
	s := constantSet[string](accepts.has(less))
	s.from(literal, accepts.has(equal))
	s.from(nextText(literal), accepts.has(greater))
	return s
}

// nextText returns the first text that sorts after text.
func nextText(text string) string { return text + "\x00" }
