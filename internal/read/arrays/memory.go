// Package arrays builds and rearranges Arrow arrays of the types that HDF5
// gives. Every result starts at offset 0, because Arrow's own writers mishandle
// slices, and is the caller's to release.
package arrays

import (
	"slices"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/internal/alloc"
)

// Pooled is an allocator that reuses released buffers and does not clear them.
type Pooled struct{}

// Allocate returns size bytes of unspecified content.
func (Pooled) Allocate(size int) []byte { return alloc.Get(size) }

// Free takes a buffer back.
func (Pooled) Free(b []byte) { alloc.Put(b) }

// Reallocate moves b to a buffer of another size.
func (Pooled) Reallocate(size int, b []byte) []byte {
	moved := alloc.Get(size)
	copy(moved, b)
	alloc.Put(b)
	return moved
}

// PooledText is Pooled for the text of strings too.
type PooledText struct{ Pooled }

// NewBuffer returns room for n values of unspecified content, and a view of it.
func NewBuffer[T any](mem memory.Allocator, n int) (*memory.Buffer, []T) {
	var zero T
	bytes := mem.Allocate(n * int(unsafe.Sizeof(zero)))
	return memory.NewBufferWithAllocator(bytes, mem), Cast[T](bytes)
}

// NewText returns room for the bytes of strings. Pooled does not reuse it: Arrow
// hands out Go strings that point into it, and nobody expects a string to change.
func NewText(mem memory.Allocator, n int) (*memory.Buffer, []byte) {
	if _, pooled := mem.(Pooled); pooled {
		bytes := make([]byte, n)
		return memory.NewBufferBytes(bytes), bytes
	}
	return NewBuffer[byte](mem, n)
}

// NewBitmap returns n cleared bits.
func NewBitmap(mem memory.Allocator, n int) (*memory.Buffer, []byte) {
	buffer, bits := NewBuffer[byte](mem, (n+7)/8)
	clear(bits)
	return buffer, bits
}

// Cast views bytes as values.
func Cast[T any](b []byte) []T {
	var zero T
	n := len(b) / int(unsafe.Sizeof(zero))
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&b[0])), n)
}

// Bytes returns buffer i of an array, which may be absent.
func Bytes(data arrow.ArrayData, i int) []byte {
	if buffers := data.Buffers(); i < len(buffers) && buffers[i] != nil {
		return buffers[i].Bytes()
	}
	return nil
}

// Values views a fixed-width array's values, or a dictionary array's indices.
func Values[T any](data *array.Data) []T {
	return Cast[T](Bytes(data, 1))[data.Offset():][:data.Len()]
}

// Offsets views a string or list array's offsets, one more than it has rows.
func Offsets(data *array.Data) []int32 {
	return Cast[int32](Bytes(data, 1))[data.Offset():][:data.Len()+1]
}

// Child returns child i of an array.
func Child(data *array.Data, i int) *array.Data { return data.Children()[i].(*array.Data) }

// New makes an array without nulls, and takes over the buffers that follow its
// validity bitmap.
func New(t arrow.DataType, n int, buffers ...*memory.Buffer) *array.Data {
	return Nest(t, n, buffers)
}

// Nest is New for an array with children, which it takes over too.
func Nest(t arrow.DataType, n int, buffers []*memory.Buffer, children ...arrow.ArrayData) *array.Data {
	all := make([]*memory.Buffer, 1+len(buffers))
	copy(all[1:], buffers)
	data := array.NewData(t, n, all, children, 0, 0)
	for _, buffer := range buffers {
		buffer.Release()
	}
	for _, child := range children {
		child.Release()
	}
	return data
}

// Share returns another array on the buffers of one that has no children.
func Share(data *array.Data) *array.Data {
	return array.NewData(data.DataType(), data.Len(), slices.Clone(data.Buffers()), nil, data.NullN(), data.Offset())
}

// Nulls returns an array of the null type.
func Nulls(n int) *array.Data {
	return array.NewData(arrow.Null, n, []*memory.Buffer{nil}, nil, n, 0)
}

// Strings returns an array of the given strings, in garbage-collected memory.
func Strings(values ...string) *array.Data {
	offsets, text := make([]int32, 1, len(values)+1), []byte{}
	for _, value := range values {
		text = append(text, value...)
		offsets = append(offsets, int32(len(text)))
	}
	return New(arrow.BinaryTypes.String, len(values),
		memory.NewBufferBytes(arrow.Int32Traits.CastToBytes(offsets)), memory.NewBufferBytes(text))
}
