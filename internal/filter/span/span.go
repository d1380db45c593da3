// Package span is arithmetic on sets of rows. Filters, shards, windows and
// batches are all such sets.
package span

import "sort"

// Range is the rows from Lo up to but not including Hi.
type Range struct{ Lo, Hi int64 }

// Len returns the number of rows in r.
func (r Range) Len() int64 { return r.Hi - r.Lo }

// Set is a list of non-empty ranges that rise and do not touch.
// No method but Add changes its receiver or its argument.
type Set []Range

// Of returns the set of the rows [lo, hi), which is empty unless lo < hi.
func Of(lo, hi int64) Set { return Set(nil).Add(lo, hi) }

// Add appends the rows [lo, hi), as append does. lo must not be below the
// start of the last range.
func (s Set) Add(lo, hi int64) Set {
	if lo >= hi {
		return s
	}
	if last := len(s) - 1; last >= 0 && lo <= s[last].Hi {
		s[last].Hi = max(s[last].Hi, hi)
		return s
	}
	return append(s, Range{lo, hi})
}

// Len returns the number of rows in s.
func (s Set) Len() int64 {
	var n int64
	for _, r := range s {
		n += r.Len()
	}
	return n
}

// Bounds returns the smallest range that holds all of s.
func (s Set) Bounds() Range {
	if len(s) == 0 {
		return Range{}
	}
	return Range{s[0].Lo, s[len(s)-1].Hi}
}

// Search returns the index of the first range that ends after row.
func (s Set) Search(row int64) int {
	return sort.Search(len(s), func(i int) bool { return s[i].Hi > row })
}

// Union returns the rows that are in s or in t.
func (s Set) Union(t Set) Set {
	var out Set
	for len(s) > 0 || len(t) > 0 {
		if len(s) == 0 || len(t) > 0 && t[0].Lo < s[0].Lo {
			s, t = t, s
		}
		out, s = out.Add(s[0].Lo, s[0].Hi), s[1:]
	}
	return out
}

// Intersect returns the rows that are in both s and t.
func (s Set) Intersect(t Set) Set {
	s = s[s.Search(t.Bounds().Lo):]
	t = t[t.Search(s.Bounds().Lo):]
	var out Set
	for len(s) > 0 && len(t) > 0 {
		out = out.Add(max(s[0].Lo, t[0].Lo), min(s[0].Hi, t[0].Hi))
		if s[0].Hi < t[0].Hi {
			s = s[1:]
		} else {
			t = t[1:]
		}
	}
	return out
}

// Subtract returns the rows of s that are not in t.
func (s Set) Subtract(t Set) Set {
	t = t[t.Search(s.Bounds().Lo):]
	var out Set
	for _, r := range s {
		for len(t) > 0 && t[0].Lo < r.Hi {
			out = out.Add(r.Lo, t[0].Lo)
			r.Lo = max(r.Lo, t[0].Hi)
			if t[0].Hi > r.Hi {
				break
			}
			t = t[1:]
		}
		out = out.Add(r.Lo, r.Hi)
	}
	return out
}

// Pick returns the rows at some places in s, where place 0 is its first row.
func (s Set) Pick(places Set) Set {
	out := make(Set, 0, len(places))
	var before int64 // rows in the ranges already passed
	for _, p := range places {
		for p.Lo < p.Hi {
			if end := before + s[0].Len(); p.Lo < end {
				out = out.Add(s[0].Lo+p.Lo-before, s[0].Lo+min(p.Hi, end)-before)
				p.Lo = min(p.Hi, end)
			} else {
				s, before = s[1:], end
			}
		}
	}
	return out
}

// Nth returns the row at one place in s.
func (s Set) Nth(place int64) int64 { return s.Pick(Of(place, place+1))[0].Lo }

// Cursor hands out the rows of a set from the front, a piece at a time.
type Cursor struct {
	rest Set
	skip int64 // rows of rest[0] already handed out
}

// Cursor returns a cursor at the first row of s.
func (s Set) Cursor() Cursor { return Cursor{rest: s} }

// Done reports whether every row has been handed out.
func (c *Cursor) Done() bool { return len(c.rest) == 0 }

// Take returns the next n rows, or all that are left if those are fewer.
func (c *Cursor) Take(n int64) Set {
	var out Set
	for n > 0 && len(c.rest) > 0 {
		lo := c.rest[0].Lo + c.skip
		count := min(n, c.rest[0].Hi-lo)
		out = append(out, Range{lo, lo + count})
		n -= count
		if c.skip += count; c.skip == c.rest[0].Len() {
			c.rest, c.skip = c.rest[1:], 0
		}
	}
	return out
}
