// Package convert turns the bytes of HDF5 elements into Arrow arrays.
package convert

import (
	"encoding/binary"
	"errors"
	"fmt"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/arrays"
)

// Elements are N elements that start every Stride bytes in Data.
type Elements struct {
	Data      []byte
	N, Stride int
	// Owner, if not nil, holds Data, and may be shared instead of copied.
	Owner *memory.Buffer
	// Heap resolves variable-length elements.
	Heap Heap
}

// Packed returns the elements of values that have been read.
func Packed(v *h5.Values) Elements {
	return Elements{Data: v.Data, N: len(v.Data) / v.Type.Size, Stride: v.Type.Size, Heap: valuesHeap{v}}
}

// From returns the part of each element that starts at an offset.
func (e Elements) From(offset int) Elements {
	if e.N > 0 {
		e.Data = e.Data[offset:]
	}
	return e
}

func (e Elements) at(i, size int) []byte { return e.Data[i*e.Stride:][:size] }

// Context is what converting needs from its caller.
type Context struct {
	Memory memory.Allocator
	// Warn may be told the same thing many times.
	Warn func(message string)
}

// Converter converts one type. It is safe for concurrent use.
type Converter struct {
	Type arrow.DataType
	// Convert returns an array that the caller releases.
	Convert func(Context, Elements) (*array.Data, error)
}

// ErrOffsets is for content that Arrow's 32-bit offsets cannot span.
var ErrOffsets = fmt.Errorf("%w: over 2 GiB of text or 2^31 list items in one piece, which an Arrow array cannot hold", h5.ErrTooLarge)

// New returns the converter of a type.
func New(t *h5.Type) (*Converter, error) {
	switch t.Class {
	case h5.Integer:
		return newInteger(t), nil
	case h5.Float:
		return newFloat(t), nil
	case h5.String:
		return newFixedText(t), nil
	case h5.VarString, h5.Reference:
		return newText(t), nil
	case h5.Enum:
		return newEnum(t)
	case h5.Opaque:
		return newOpaque(t), nil
	case h5.Compound:
		return newStruct(t)
	case h5.Sequence:
		return newList(t)
	case h5.Array:
		return newArray(t)
	}
	return nil, errors.New("its type has no Arrow form")
}

// Attribute returns all elements of an attribute in row-major order, in
// garbage-collected memory. One with a null dataspace has none.
func Attribute(a *h5.Attribute, warn func(string)) (arrow.Array, error) {
	d, err := New(a.Type)
	if err != nil {
		return nil, err
	}
	data, err := d.Convert(Context{memory.DefaultAllocator, warn}, Packed(&a.Values))
	if err != nil {
		return nil, err
	}
	return array.MakeFromData(data), nil
}

func withWarning(d *Converter, warning string) *Converter {
	return &Converter{d.Type, func(c Context, e Elements) (*array.Data, error) {
		c.Warn(warning)
		return d.Convert(c, e)
	}}
}

// hostOrder is the byte order of Arrow's buffers.
var hostOrder = map[uint16]h5.Order{1: h5.LittleEndian, 256: h5.BigEndian}[binary.NativeEndian.Uint16([]byte{1, 0})]

// newPlain converts elements that differ from Arrow's at most in byte order.
func newPlain(t arrow.DataType, size int, swap bool) *Converter {
	p := packing{size: size, width: size, swap: swap}
	return &Converter{t, func(c Context, e Elements) (*array.Data, error) {
		if e.Owner != nil && e.Stride == size && !swap && e.N > 0 {
			offset := uintptr(unsafe.Pointer(&e.Data[0])) - uintptr(unsafe.Pointer(&e.Owner.Bytes()[0]))
			return arrays.New(t, e.N, memory.SliceBuffer(e.Owner, int(offset), e.N*size)), nil
		}
		buffer, dst := arrays.NewBuffer[byte](c.Memory, e.N*size)
		p.pack(dst, e)
		return arrays.New(t, e.N, buffer), nil
	}}
}
