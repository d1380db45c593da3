package convert

import "github.com/h5read/h5read/h5"

// Heap holds what variable-length elements refer to: items of itemSize bytes.
// The elements start every stride bytes.
type Heap interface {
	// Size returns the bytes that n elements refer to.
	Size(elements []byte, n, stride, itemSize int) (int64, error)
	// Read fills dst, of that size, and sets ends to the number of items up to
	// the end of each element.
	Read(dst []byte, ends []int32, elements []byte, stride, itemSize int) error
}

// valuesHeap is the Heap of what libhdf5 has read.
type valuesHeap struct{ *h5.Values }

func (h valuesHeap) Size(elements []byte, n, stride, _ int) (size int64, _ error) {
	for i := range n {
		size += int64(len(h.Var(elements[i*stride:])))
	}
	return size, nil
}

func (h valuesHeap) Read(dst []byte, ends []int32, elements []byte, stride, itemSize int) error {
	at := 0
	for i := range ends {
		at += copy(dst[at:], h.Var(elements[i*stride:]))
		ends[i] = int32(at / itemSize)
	}
	return nil
}
