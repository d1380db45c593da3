package fetch

import (
	"slices"

	"github.com/h5read/h5read/h5"
)

// An h5.Type describes elements in memory. In a file with 8-byte addresses, each
// variable-length part is a descriptor instead, and what follows it moves along.

// storedType returns a type as it lies in the file, or nil if that is not known.
func storedType(t *h5.Type) *h5.Type {
	if !t.Variable() {
		return t
	}
	stored := *t
	if t.Base != nil {
		stored.Base = storedType(t.Base)
	}
	switch t.Class {
	case h5.VarString, h5.Sequence:
		stored.Size = descriptorSize
	case h5.Reference:
		if t.Size > 12 {
			return nil // the larger kind of libhdf5 1.12 is stored in another form
		}
	case h5.Array:
		if stored.Base == nil {
			return nil
		}
		stored.Size = t.Size / t.Base.Size * stored.Base.Size
	case h5.Compound:
		stored.Members = slices.Clone(t.Members)
		for i, member := range t.Members {
			if stored.Members[i].Type = storedType(member.Type); stored.Members[i].Type == nil {
				return nil
			}
			if growth := stored.Members[i].Type.Size - member.Type.Size; growth != 0 {
				stored.Size += growth
				for j, other := range t.Members {
					if other.Offset > member.Offset {
						stored.Members[j].Offset += growth
					}
				}
			}
		}
	}
	return &stored
}

// HasReferences reports whether a type has parts that only libhdf5 can resolve.
func HasReferences(t *h5.Type) bool {
	return t.Class == h5.Reference || t.Base != nil && HasReferences(t.Base) ||
		t.Class == h5.Compound && slices.ContainsFunc(t.Members, func(m h5.Member) bool { return HasReferences(m.Type) })
}

// libraryMark fills variable-length elements that only libhdf5 can give. As a
// descriptor's address it is past the end of any file.
const libraryMark = 0xff

func (s *Reader) markForLibrary(elements []byte) {
	s.marked.Store(true)
	for i := range elements {
		elements[i] = libraryMark
	}
}

// NeedsLibrary reports whether Read has left any of these variable-length
// elements to libhdf5, as it does those of an unwritten chunk.
func (s *Reader) NeedsLibrary(elements []byte) bool {
	if !s.marked.Load() {
		return false
	}
	for element := range slices.Chunk(elements, s.Type.Size) {
		if !slices.ContainsFunc(element, func(b byte) bool { return b != libraryMark }) {
			return true
		}
	}
	return false
}
