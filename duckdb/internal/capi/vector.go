package capi

// #include "api.h"
import "C"

import (
	"errors"
	"unsafe"
)

// ChunkRows is the most rows that a chunk holds.
const ChunkRows = 2048

// Chunk is some rows of a table, a vector a column.
type Chunk struct {
	handle C.handle
	// thread is set in a chunk that a cursor fills.
	thread *thread
}

// Vector returns a column.
func (c Chunk) Vector(i int) Vector {
	return Vector{C.duckdb_data_chunk_get_vector(c.handle, C.idx(i))}
}

// SetBytes fills a column of a fixed-width type with values that are not null.
func (c Chunk) SetBytes(i int, values []byte) {
	C.h5r_copy_column(c.handle, C.idx(i), unsafe.Pointer(unsafe.SliceData(values)), C.size_t(len(values)))
}

func (c Chunk) size() int { return int(C.duckdb_data_chunk_get_size(c.handle)) }

// Vector is the values of a column, or of a part of a nested one.
type Vector struct{ handle C.handle }

// NewVector returns room for n values, for the caller to destroy.
func NewVector(t Type, n int) (v Vector, err error) {
	if t.use(func(t C.handle) { v.handle = C.duckdb_create_vector(t, C.idx(n)) }); v.handle == nil {
		return v, errors.New("DuckDB has no memory for a vector")
	}
	return v, nil
}

// Destroy frees a vector from [NewVector]. Vectors that show it keep its values.
func (v *Vector) Destroy() { C.duckdb_destroy_vector(&v.handle) }

func view[T, From any](first *From, n int) []T { return unsafe.Slice((*T)(unsafe.Pointer(first)), n) }

// Values views the first n values of a vector.
func Values[T any](v Vector, n int) []T {
	return view[T]((*byte)(C.duckdb_vector_get_data(v.handle)), n)
}

// Validity views the bits, as in Arrow, that are cleared for nulls among the first n rows.
func (v Vector) Validity(n int) []byte {
	C.duckdb_vector_ensure_validity_writable(v.handle)
	return view[byte](C.duckdb_vector_get_validity(v.handle), (n+7)/8)
}

// Member returns a member of a struct vector.
func (v Vector) Member(i int) Vector {
	return Vector{C.duckdb_struct_vector_get_child(v.handle, C.idx(i))}
}

// ArrayItems returns the items of an array vector.
func (v Vector) ArrayItems() Vector { return Vector{C.duckdb_array_vector_get_child(v.handle)} }

// ListEntry is a value of a list vector: its place among the items.
type ListEntry struct{ Offset, Length uint64 }

// ListItems gives a list vector n items, and returns them.
func (v Vector) ListItems(n int) (Vector, error) {
	if C.duckdb_list_vector_reserve(v.handle, C.idx(n)) != 0 || C.duckdb_list_vector_set_size(v.handle, C.idx(n)) != 0 {
		return Vector{}, errors.New("DuckDB has no memory for a list")
	}
	return Vector{C.duckdb_list_vector_get_child(v.handle)}, nil
}

// Selection picks rows of a vector by their places.
type Selection struct {
	handle C.handle
	Places []uint32
}

// NewSelection returns room for n places, for the caller to destroy.
func NewSelection(n int) Selection {
	handle := C.duckdb_create_selection_vector(C.idx(n))
	return Selection{handle, view[uint32](C.duckdb_selection_vector_get_data_ptr(handle), n)}
}

// Destroy frees a selection. Vectors that use it keep its places.
func (s Selection) Destroy() { C.duckdb_destroy_selection_vector(s.handle) }

// Show makes a whole column stand for rows of values, without a copy.
func (v Vector) Show(values Vector, s Selection) {
	C.duckdb_vector_reference_vector(v.handle, values.handle)
	C.duckdb_slice_vector(v.handle, s.handle, C.idx(len(s.Places)))
}

// ShowText makes a whole VARCHAR column one constant, on which DuckDB computes but once.
func (v Vector) ShowText(text []byte) {
	C.h5r_show_text(v.handle, unsafe.Pointer(unsafe.SliceData(text)), C.idx(len(text)))
}

// Copy fills a vector with rows of values.
func (v Vector) Copy(values Vector, s Selection) {
	C.duckdb_vector_copy_sel(values.handle, v.handle, s.handle, C.idx(len(s.Places)), 0, 0)
}

// String is a value of a VARCHAR or BLOB vector. A short one lies in prefix and
// rest; of a long one, rest is the address.
type String struct {
	length, prefix uint32
	rest           uintptr
}

const longestInline = 12

// SetString copies a value into a row. Text must be valid UTF-8.
func (v Vector) SetString(row int, value []byte) {
	C.duckdb_unsafe_vector_assign_string_element_len(v.handle, C.idx(row), unsafe.Pointer(unsafe.SliceData(value)), C.idx(len(value)))
}

// SetStrings fills a vector with text[offsets[i]:offsets[i+1]], and copies the long ones all at once.
func (v Vector) SetStrings(text []byte, offsets []int32) {
	values, first := Values[String](v, len(offsets)-1), offsets[0]
	var copied uintptr
	for i := 1; i < len(offsets) && copied == 0; i++ {
		if offsets[i]-offsets[i-1] > longestInline {
			v.SetString(0, text[first:offsets[len(values)]])
			copied = values[0].rest
		}
	}
	for i := range values {
		value := text[offsets[i]:offsets[i+1]]
		values[i] = String{length: uint32(len(value))}
		if len(value) <= longestInline {
			copy(values[i].bytes(), value)
		} else {
			copy(view[byte](&values[i].prefix, 4), value)
			values[i].rest = copied + uintptr(offsets[i]-first)
		}
	}
}

func (s *String) bytes() []byte {
	if s.length <= longestInline {
		return view[byte](&s.prefix, int(s.length))
	}
	return unsafe.Slice(view[*byte](&s.rest, 1)[0], s.length)
}
