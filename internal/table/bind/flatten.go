package bind

import (
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/column"
)

const mostLeaves = 16384

// flatten replaces each struct and fixed-size list by a column for each of its leaves.
func (t *Table) flatten() error {
	var flat []*Column
	var made int64
	for _, c := range t.Columns {
		if !isNested(c.Type()) {
			c.naming = naming{given: c.Name}
			flat = append(flat, c)
			continue
		}
		if made += countLeaves(c.Type()); made > mostLeaves {
			return t.binder.env.Errorf(c.Spec.Path, "with this column --flatten would make %d columns, over the limit of %d; "+
				"take a slice such as [:,:100], or use --tidy", made, mostLeaves)
		}
		whole := column.NewWhole(t.binder.env, c.Column)
		eachLeaf(c.Type(), c.Name, nil, func(name string, places []int) {
			leaf := *c
			leaf.Column, leaf.whole, leaf.naming = whole.Leaf(places), c.Name, naming{last: name, short: name}
			flat = append(flat, &leaf)
		})
	}
	t.Columns = flat
	return t.name()
}

func isNested(t arrow.DataType) bool {
	return t.ID() == arrow.STRUCT || t.ID() == arrow.FIXED_SIZE_LIST
}

func countLeaves(t arrow.DataType) (n int64) {
	const plenty = 1 << 48
	switch t := t.(type) {
	case *arrow.FixedSizeListType:
		return min(alloc.Product(int64(t.Len()), countLeaves(t.Elem())), plenty)
	case *arrow.StructType:
		for _, field := range t.Fields() {
			n = min(n+countLeaves(field.Type), plenty)
		}
		return n
	}
	return 1
}

// eachLeaf tells the name of each leaf, and the place that leads to it at each level.
func eachLeaf(t arrow.DataType, name string, places []int, visit func(name string, places []int)) {
	places = places[:len(places):len(places)]
	switch t := t.(type) {
	case *arrow.FixedSizeListType:
		for i := range int(t.Len()) {
			eachLeaf(t.Elem(), name+"."+strconv.Itoa(i), append(places, i), visit)
		}
	case *arrow.StructType:
		for i, field := range t.Fields() {
			eachLeaf(field.Type, name+"."+field.Name, append(places, i), visit)
		}
	default:
		visit(name, places)
	}
}
