package span

import "math"

// The patterns that are combined are of one grid, or else one of them is flat.

// Union returns the cells that are in p or in q.
func (p Pattern) Union(q Pattern) Pattern {
	return combine(p, q, Set.Union, func(a, b bool) bool { return a || b })
}

// Intersect returns the cells that are in both p and q.
func (p Pattern) Intersect(q Pattern) Pattern {
	return combine(p, q, Set.Intersect, func(a, b bool) bool { return a && b })
}

// Subtract returns the cells of p that are not in q.
func (p Pattern) Subtract(q Pattern) Pattern {
	return combine(p, q, Set.Subtract, func(a, b bool) bool { return a && !b })
}

// Within returns the cells of p from lo up to but not including hi.
func (p Pattern) Within(lo, hi int64) Pattern { return p.Intersect(Flat(Of(lo, hi))) }

func combine(p, q Pattern, flat func(Set, Set) Set, keeps func(a, b bool) bool) Pattern {
	if len(p.steps) <= 1 && len(q.steps) <= 1 {
		return Flat(flat(p.flat(), q.flat()))
	}
	steps := p.steps
	if len(steps) <= 1 {
		steps = q.steps
	}
	c := combiner{keeps, map[layerPair]*layer{}}
	return Pattern{steps, c.merge(p.folded(steps), q.folded(steps), steps)}
}

func (p Pattern) flat() Set {
	if p.root == nil {
		return nil
	}
	return p.root.indices
}

func (p Pattern) folded(steps []int64) *layer {
	if len(p.steps) > 1 {
		return p.root
	}
	return fold(p.flat(), steps)
}

// fold makes a layer of cells that count from its first.
func fold(cells Set, steps []int64) *layer {
	l, step := &layer{}, steps[0]
	// partial are the cells so far under an index that is not wholly covered.
	var partial Set
	var index int64
	flush := func() {
		if len(partial) > 0 {
			l.add(Range{index, index + 1}, fold(partial, steps[1:]), step)
		}
		partial = nil
	}
	for _, r := range cells {
		for r.Lo < r.Hi {
			if at := r.Lo / step; at != index {
				flush()
				index = at
			}
			if offset := r.Lo % step; offset == 0 && r.Len() >= step {
				l.add(Range{index, r.Hi / step}, nil, step)
				r.Lo = r.Hi / step * step
			} else {
				count := min(r.Len(), step-offset)
				partial, r.Lo = partial.Add(offset, offset+count), r.Lo+count
			}
		}
	}
	flush()
	return l
}

type layerPair struct {
	a, b  *layer
	depth int
}

type combiner struct {
	keeps func(a, b bool) bool
	// merged keeps shared layers shared.
	merged map[layerPair]*layer
}

// nothing is what lies under an index that a layer lacks.
var nothing = &layer{}

// under combines what lies under one index, which has so many cells. nil is all of them.
func (c combiner) under(a, b *layer, cells int64, steps []int64) *layer {
	if (a == nil || a == nothing) && (b == nil || b == nothing) {
		if c.keeps(a == nil, b == nil) {
			return nil
		}
		return nothing
	}
	key := layerPair{a, b, len(steps)}
	if c.merged[key] == nil {
		all := &layer{indices: Of(0, cells/steps[0])}
		if a == nil {
			a = all
		} else if b == nil {
			b = all
		}
		c.merged[key] = c.merge(a, b, steps)
	}
	return c.merged[key]
}

func (c combiner) merge(a, b *layer, steps []int64) *layer {
	out := &layer{}
	for i, j, at := 0, 0, int64(0); i < len(a.indices) || j < len(b.indices); {
		left, leftEnd := a.at(i, at)
		right, rightEnd := b.at(j, at)
		end := min(leftEnd, rightEnd)
		out.add(Range{at, end}, c.under(left, right, steps[0], steps[1:]), steps[0])
		if at = end; i < len(a.indices) && a.indices[i].Hi == end {
			i++
		}
		if j < len(b.indices) && b.indices[j].Hi == end {
			j++
		}
	}
	return out
}

// at returns what lies under an index that is not past range i, and up to where that holds.
func (l *layer) at(i int, index int64) (inner *layer, end int64) {
	switch {
	case i == len(l.indices):
		return nothing, math.MaxInt64
	case index < l.indices[i].Lo:
		return nothing, l.indices[i].Lo
	}
	return l.inner(i), l.indices[i].Hi
}
