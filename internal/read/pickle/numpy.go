package pickle

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/h5read/h5read/internal/alloc"
)

// dtype is a NumPy type, such as 'f' of 8 bytes.
type dtype struct {
	kind      byte
	size      int
	bigEndian bool
}

func dtypeOf(v Value) dtype {
	const longest = 12
	code := v.At(0).stored()
	if v.Class() != "dtype" || len(code) < 2 || len(code) > longest {
		return dtype{}
	}
	size, _ := strconv.Atoi(string(code[1:]))
	return dtype{code[0], size, string(v.State().At(1).stored()) == ">"}
}

// cell reads one element.
func (t dtype) cell(element []byte) Cell {
	switch {
	case t.kind == 'U':
		return t.text(element)
	case t.kind == 'S':
		return Cell{Kind: TextCell, Text: bytes.TrimRight(element, "\x00"), scanned: len(element)}
	case len(element) != t.size || t.size < 1 || t.size > 8:
		return Cell{}
	}
	word, unused := t.word(element), 64-8*t.size
	switch {
	case t.kind == 'b':
		return Cell{Kind: BoolCell, Int: int64(min(word, 1))}
	case t.kind == 'i', t.kind == 'u' && word <= math.MaxInt64:
		if t.kind == 'i' {
			word = uint64(int64(word<<unused) >> unused)
		}
		return Cell{Kind: IntCell, Int: int64(word)}
	case t.kind == 'f' && t.size == 8:
		return Cell{Kind: FloatCell, Float: math.Float64frombits(word)}
	case t.kind == 'f' && t.size == 4:
		return Cell{Kind: FloatCell, Float: float64(math.Float32frombits(uint32(word)))}
	}
	return Cell{}
}

func (t dtype) word(element []byte) uint64 {
	var wide [8]byte
	if copy(wide[:], element); t.bigEndian {
		slices.Reverse(wide[:len(element)])
	}
	return binary.LittleEndian.Uint64(wide[:])
}

// text reads UTF-32, which is padded with zeros.
func (t dtype) text(element []byte) Cell {
	text := make([]byte, 0, len(element)/4)
	for ; len(element) >= 4 && t.word(element[:4]) != 0; element = element[4:] {
		text = utf8.AppendRune(text, rune(t.word(element[:4])))
	}
	return Cell{Kind: TextCell, Text: text, scanned: 4 * cap(text)}
}

// Array is the elements of a list, a tuple or a NumPy array, in row-major order.
type Array struct {
	Shape []int64
	// The elements are objects, or else packed.
	objects Value
	packed  []byte
	dtype   dtype
}

// Array returns false for another value, and for an array of numbers that is not 1-D.
func (v Value) Array() (a Array, ok bool) {
	var shape, data Value
	switch class := v.Class(); {
	case v.kind == List || v.kind == Tuple:
		return Array{Shape: []int64{int64(v.Len())}, objects: v}, true
	case v.module() != "numpy":
		return a, false
	case class == "_frombuffer":
		data, a.dtype, shape = v.At(0), dtypeOf(v.At(1)), v.At(2)
	case class == "_reconstruct":
		state := v.State()
		shape, a.dtype, data = state.At(1), dtypeOf(state.At(2)), state.At(4)
	}
	const mostDimensions = 2
	for i := range min(shape.Len(), mostDimensions) {
		if n, isInt := shape.At(i).Int(); isInt && n >= 0 {
			a.Shape = append(a.Shape, n)
		}
	}
	if a.Shape == nil || len(a.Shape) != shape.Len() {
		return a, false
	}
	if a.dtype.kind == 'O' {
		a.objects = data
		return a, data.kind == List && alloc.Product(a.Shape...) == int64(data.Len())
	}
	a.packed = data.stored()
	size := int64(a.dtype.elementSize())
	return a, len(a.Shape) == 1 && size > 0 && alloc.Product(a.Shape[0], size) == int64(len(a.packed))
}

func (t dtype) elementSize() int {
	if t.kind == 'U' {
		return 4 * t.size
	}
	return t.size
}

// Len returns the number of elements.
func (a Array) Len() int { return int(alloc.Product(a.Shape...)) }

// At returns an element.
func (a Array) At(i int) Cell {
	if a.objects.kind != Absent {
		return a.objects.At(i).Cell()
	}
	size := a.dtype.elementSize()
	return a.dtype.cell(a.packed[i*size:][:size])
}
