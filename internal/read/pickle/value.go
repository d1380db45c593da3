// Package pickle reads Python's pickles as plain data. Nothing is ever imported
// or called: where Python would call, there is a [Value] that only records the
// name and the arguments.
//
// The Go unpicklers either lack the opcode that NumPy's arrays need, or allocate
// whatever size a pickle declares.
package pickle

import (
	"math"
	"strings"
)

// Kind is what a [Value] is.
type Kind uint8

// The kinds of value.
const (
	// Absent is the zero Value, which a look-up gives where it finds nothing.
	Absent Kind = iota
	None
	Bool
	Int
	Float
	Text  // UTF-8, but for lone surrogates
	Bytes // also Python 2's str
	List
	Tuple
	Dict   // its items are keys and values in turn
	Global // the name of a class, a function or a constant
	Call   // its items are the arguments
	Other  // a set, or an integer of over 64 bits
)

// item is a value without pointers, so that millions cost the collector nothing.
type item struct {
	kind Kind
	// size is the length of text, and bits its offset. For a number, bits are the
	// number; for anything that has parts, a place in the nodes.
	size uint32
	bits int64
}

// node holds a value's parts. Those of a Global are its module and name.
type node struct {
	items         []item
	callee, state item
}

// tree is all that was parsed. Its values may share parts, and form cycles.
type tree struct {
	// Offsets past data go on in unescaped.
	data, unescaped []byte
	nodes           []node
	protocol        uint64
}

// Value is a part of a pickle. Asked for what it is not, it gives a zero result.
type Value struct {
	tree *tree
	item
}

// Of returns text as a Value.
func Of(text string) Value {
	return Value{&tree{unescaped: []byte(text)}, item{kind: Text, size: uint32(len(text))}}
}

// Kind returns what the value is.
func (v Value) Kind() Kind { return v.kind }

// Int returns an Int or a Bool.
func (v Value) Int() (n int64, ok bool) {
	if v.kind != Int && v.kind != Bool {
		return 0, false
	}
	return v.bits, true
}

func (v Value) float() float64 { return math.Float64frombits(uint64(v.bits)) }

// stored returns the bytes of a Text or a Bytes, which must not be changed.
func (v Value) stored() []byte {
	switch {
	case v.kind != Text && v.kind != Bytes:
		return nil
	case v.bits < int64(len(v.tree.data)):
		return v.tree.data[v.bits:][:v.size]
	}
	return v.tree.unescaped[v.bits-int64(len(v.tree.data)):][:v.size]
}

// String returns a Text or a Bytes as it is stored.
func (v Value) String() string { return string(v.stored()) }

// bytes returns a Bytes, also in the form that Python 3 gives it in old protocols.
func (v Value) bytes() []byte {
	const longest = 1024
	if v.kind != Call || v.Class() != "encode" || v.At(0).size > longest {
		return v.stored()
	}
	var latin1 []byte
	for _, r := range v.At(0).String() {
		latin1 = append(latin1, byte(r))
	}
	return latin1
}

func (v Value) node() node {
	if v.kind < List || v.kind > Call {
		return node{}
	}
	return v.tree.nodes[v.bits]
}

// Len returns the number of items.
func (v Value) Len() int { return len(v.node().items) }

// At returns an item.
func (v Value) At(i int) Value {
	if items := v.node().items; i < len(items) {
		return Value{v.tree, items[i]}
	}
	return Value{}
}

// Get returns what a Dict has for a text key.
func (v Value) Get(key string) Value {
	for i := 0; v.kind == Dict && i < v.Len(); i += 2 {
		if k := v.At(i); (k.kind == Text || k.kind == Bytes) && string(k.stored()) == key {
			return v.At(i + 1)
		}
	}
	return Value{}
}

// State returns what Python would give to the __setstate__ of a Call's result.
func (v Value) State() Value { return Value{v.tree, v.node().state} }

// Class returns the name of a Global, or of what a Call calls, without its
// module: those have moved between versions.
func (v Value) Class() string {
	if v.kind != Call {
		return v.name()
	}
	callee := Value{v.tree, v.node().callee}
	switch name := callee.name(); {
	case name == "_reconstructor": // how old protocols make an instance
		return v.At(0).name()
	case callee.kind == Call: // and how they get a class's method
		return callee.At(0).name()
	default:
		return strings.TrimSuffix(name, "._unpickle")
	}
}

func (v Value) name() string {
	const longest = 100
	if v.kind != Global || v.At(1).size > longest {
		return ""
	}
	return v.At(1).String()
}

// module returns the top-level package of a Global, or of what a Call calls.
func (v Value) module() string {
	if v.kind == Call {
		v = Value{v.tree, v.node().callee}
	}
	if v.kind != Global {
		return ""
	}
	const longest = 20
	name := v.At(0).stored()
	top, _, _ := strings.Cut(string(name[:min(len(name), longest)]), ".")
	return top
}
