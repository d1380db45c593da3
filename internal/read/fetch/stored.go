package fetch

import (
	"slices"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
)

// An h5.Type describes elements in memory. In a file with 8-byte addresses, each
// variable-length part is a descriptor instead, and what follows it moves along.

// storedSize returns the size of an element in the file.
func storedSize(t *h5.Type) (size int64, known bool) {
	size, known = int64(t.Size), true
	switch t.Class {
	case h5.VarString, h5.Sequence:
		size = descriptorSize
	case h5.Reference:
		known = t.Size <= 12 // the larger kind of libhdf5 1.12 is stored in another form
	case h5.Array:
		size, known = storedSize(t.Base)
		size *= int64(t.Size / t.Base.Size)
	case h5.Compound:
		for _, member := range t.Members {
			stored, ok := storedSize(member.Type)
			size, known = size+stored-int64(member.Type.Size), known && ok
		}
	}
	return size, known
}

// MemberOffset returns where a member lies in its compound, as Read gives it.
func (s *Reader) MemberOffset(compound *h5.Type, member h5.Member) int {
	offset := member.Offset
	for _, other := range compound.Members {
		if s.Route != Hyperslab && other.Offset < member.Offset {
			size, _ := storedSize(other.Type)
			offset += int(size) - other.Type.Size
		}
	}
	return offset
}

// ElementSize returns the size of an element as Read gives it.
func (s *Reader) ElementSize() int { return int(s.elementSize) }

// Descriptors copies the string descriptor at an offset out of each element,
// for the caller to return to the pool.
func (s *Reader) Descriptors(elements []byte, offset int) []byte {
	descriptors := alloc.Get(len(elements) / s.ElementSize() * descriptorSize)[:0]
	for element := range slices.Chunk(elements, s.ElementSize()) {
		descriptors = append(descriptors, element[offset:][:descriptorSize]...)
	}
	return descriptors
}

// The mark fills variable-length elements that only libhdf5 can give. As a
// descriptor's address it is past the end of any file.
const (
	libraryMark    = 0xff
	libraryAddress = 1<<64 - 1
)

func markForLibrary(elements []byte) {
	for i := range elements {
		elements[i] = libraryMark
	}
}

// NeedsLibrary reports whether Read has left any of these variable-length
// elements to libhdf5, as it does those of an unwritten chunk.
func (s *Reader) NeedsLibrary(elements []byte) bool {
	if s.Route != Chunks {
		return false
	}
	for element := range slices.Chunk(elements, s.ElementSize()) {
		if !slices.ContainsFunc(element, func(b byte) bool { return b != libraryMark }) {
			return true
		}
	}
	return false
}
