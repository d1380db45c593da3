package parquet

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/internal/read/arrays"
)

// A view is an Arrow array's buffers, laid open beside the node that they fill.
// Positions passed to its methods count from the start of the array's slice.
type view struct {
	*node
	kind           arrow.Type
	offset, length int
	validity       []byte  // nil without nulls; not shifted by offset
	values         []byte  // not shifted by offset
	ints           []int32 // offsets or codes of the slice, or all run ends
	listSize       int
	// parts holds struct members, list items, or an encoded array's values.
	parts []view
}

func newView(n *node, data arrow.ArrayData) (view, error) {
	v := view{node: n, kind: data.DataType().ID(), offset: data.Offset(), length: data.Len()}
	if !n.accepts(data.DataType()) {
		return v, n.errorf("a batch has type %s, but the schema has %s", data.DataType(), n.field.Type)
	}
	if v.length == 0 {
		return v, nil
	}
	if validity := arrays.Bytes(data, 0); data.NullN() != 0 && len(validity) > 0 {
		v.validity = validity
	}
	nodes, parts := n.children, data.Children()
	switch v.kind {
	case arrow.DICTIONARY:
		v.ints, parts = intsOf(data, v.length), nil
		if dictionary, _ := data.Dictionary().(*array.Data); dictionary != nil {
			nodes, parts = []*node{n}, []arrow.ArrayData{dictionary}
		} else {
			v.parts = []view{{node: n}}
		}
	case arrow.RUN_END_ENCODED:
		v.ints = intsOf(parts[0], parts[0].Len())
		nodes, parts = []*node{n}, parts[1:]
		if len(v.ints) == 0 || len(v.ints) > parts[0].Len() || int(v.ints[len(v.ints)-1]) < v.offset+v.length {
			return v, n.errorf("%d runs of %d values do not cover %d rows", len(v.ints), parts[0].Len(), v.offset+v.length)
		}
	case arrow.LIST:
		v.ints = intsOf(data, v.length+1)
	case arrow.FIXED_SIZE_LIST:
		v.listSize = int(data.DataType().(*arrow.FixedSizeListType).Len())
	case arrow.STRING, arrow.BINARY:
		v.kind = arrow.STRING
		v.ints, v.values = intsOf(data, v.length+1), arrays.Bytes(data, 2)
	default:
		v.values = arrays.Bytes(data, 1)
	}
	for i, part := range parts {
		child, err := newView(nodes[i], part)
		if err != nil {
			return v, err
		}
		v.parts = append(v.parts, child)
	}
	return v, nil
}

// accepts reports whether t fits the node, not looking at the types inside it.
func (n *node) accepts(t arrow.DataType) bool {
	switch t := t.(type) {
	case *arrow.DictionaryType:
		return t.IndexType.ID() == arrow.INT32
	case *arrow.RunEndEncodedType:
		return t.RunEnds().ID() == arrow.INT32
	case *arrow.FixedSizeListType:
		own, ok := n.field.Type.(*arrow.FixedSizeListType)
		return ok && own.Len() == t.Len()
	case arrow.NestedType:
		return t.ID() == n.field.Type.ID() && t.NumFields() == len(n.children)
	}
	return t == n.field.Type || arrow.TypeEqual(t, n.field.Type)
}

func intsOf(data arrow.ArrayData, n int) []int32 {
	return arrow.GetData[int32](arrays.Bytes(data, 1))[data.Offset():][:n]
}

func (v *view) isEncoded() bool {
	return v.kind == arrow.DICTIONARY || v.kind == arrow.RUN_END_ENCODED
}

// validityRun returns whether from is valid, and where that first changes.
func (v *view) validityRun(from, to int) (valid bool, end int) {
	if v.validity == nil || v.kind == arrow.NULL {
		return v.kind != arrow.NULL, to
	}
	i, stop := v.offset+from, v.offset+to
	valid = bitutil.BitIsSet(v.validity, i)
	var alike byte
	if valid {
		alike = 0xff
	}
	for i < stop && bitutil.BitIsSet(v.validity, i) == valid {
		if v.validity[i/8] == alike {
			i |= 7
		}
		i++
	}
	return valid, min(i, stop) - v.offset
}

// itemStart returns where list i starts among the items.
func (v *view) itemStart(i int) int {
	if v.kind == arrow.LIST {
		return int(v.ints[i])
	}
	return (v.offset + i) * v.listSize
}

// runs yields the index and length of each run in [from, to).
func (v *view) runs(from, to int) func(yield func(run, length int) bool) {
	return func(yield func(run, length int) bool) {
		run, _ := slices.BinarySearch(v.ints, int32(v.offset+from+1))
		for ; from < to; run++ {
			end := min(int(v.ints[run])-v.offset, to)
			if end > from && !yield(run, end-from) {
				return
			}
			from = max(from, end)
		}
	}
}

// weigh returns an upper bound on the bytes that [from, to) takes once it is
// expanded and flattened. Encoded arrays can be far larger then than before.
func (v *view) weigh(from, to int) int {
	const levelBytes = 2
	n := to - from
	switch {
	case n == 0:
		return 0
	case v.width > 0:
		return n * (v.width + levelBytes)
	case v.kind == arrow.STRING:
		return int(v.ints[to]-v.ints[from]) + n*(4+levelBytes)
	}
	weight := n * (v.endLeaf - v.firstLeaf) * levelBytes
	switch v.kind {
	case arrow.STRUCT:
		for i := range v.parts {
			weight += v.parts[i].weigh(v.offset+from, v.offset+to)
		}
	case arrow.DICTIONARY:
		values := &v.parts[0]
		for _, code := range v.ints[from:to] {
			if code >= 0 && int(code) < values.length {
				weight += values.weigh(int(code), int(code)+1)
			}
		}
	case arrow.RUN_END_ENCODED:
		for run, length := range v.runs(from, to) {
			weight += length * v.parts[0].weigh(run, run+1)
		}
	default:
		weight += v.parts[0].weigh(v.itemStart(from), v.itemStart(to))
	}
	return weight
}
