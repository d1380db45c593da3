package where

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/filter/span"
)

// constant is a condition that is true of every row or of none.
type constant bool

func (c constant) match(out bitmap, _ []arrow.Array, _ int) { out.fill(bool(c)) }

func (c constant) plan(rows int64, _ []Facts) verdict {
	if !c {
		rows = 0
	}
	return exactly(span.Of(0, rows))
}

// junction is the AND, if all, or else the OR of two or more conditions.
type junction struct {
	all      bool
	children []condition
}

// join returns the AND, if all, or else the OR of conditions. Those that test
// one column against literals become one, so that a range or an IN list of any
// length takes a single pass.
func join(conditions []condition, all bool) condition {
	var flat []condition
	for _, c := range conditions {
		if inner, ok := c.(*junction); ok && inner.all == all {
			flat = append(flat, inner.children...)
		} else {
			flat = append(flat, c)
		}
	}

	var children []condition
	byColumn := map[int][]*membership{}
	for _, c := range flat {
		if m, ok := c.(*membership); ok {
			if byColumn[m.column] = append(byColumn[m.column], m); len(byColumn[m.column]) > 1 {
				continue
			}
		}
		children = append(children, c)
	}
	for i, c := range children {
		if m, ok := c.(*membership); ok {
			children[i] = combineMemberships(byColumn[m.column], all)
		}
	}
	if len(children) == 1 {
		return children[0]
	}
	return &junction{all: all, children: children}
}

func (j *junction) match(out bitmap, columns []arrow.Array, n int) {
	j.children[0].match(out, columns, n)
	next := newBitmap(n)
	for _, child := range j.children[1:] {
		if out.isAll(n, !j.all) {
			return
		}
		child.match(next, columns, n)
		for i, word := range next {
			if j.all {
				out[i] &= word
			} else {
				out[i] |= word
			}
		}
	}
}

func (j *junction) plan(rows int64, facts []Facts) verdict {
	combine := span.Set.Union
	if j.all {
		combine = span.Set.Intersect
	}
	v := j.children[0].plan(rows, facts)
	for _, child := range j.children[1:] {
		next := child.plan(rows, facts)
		if maybe := combine(v.maybe, next.maybe); v.exact && next.exact {
			v = exactly(maybe)
		} else {
			v = verdict{maybe: maybe, sure: combine(v.sure, next.sure)}
		}
	}
	return v
}
