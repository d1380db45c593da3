package convert

import (
	"math/bits"
	"unsafe"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/arrays"
)

// vectorBytes is what a vector kernel reads or writes at once.
const vectorBytes = 32

// packing moves the first size bytes of each element into a number of width
// bytes, whose other bytes are zero.
type packing struct {
	size, width int
	// swap is set if the bytes are not in the host's order.
	swap bool
	// below is how many of the zero bytes are less significant than the element's.
	below int
}

func packingOf(t *h5.Type, width int) packing {
	return packing{size: t.Size, width: width, swap: t.Size > 1 && t.Order != hostOrder}
}

// InHostOrder returns the type that [ToHostOrder] leaves elements in.
func InHostOrder(t *h5.Type) *h5.Type {
	if !isSwapped(t) {
		return t
	}
	swapped := *t
	swapped.Order = hostOrder
	return &swapped
}

// ToHostOrder swaps the bytes of plain numbers where they lie, so that arrays
// can share them. It leaves other elements alone.
func ToHostOrder(elements []byte, t *h5.Type) {
	if isSwapped(t) {
		packingOf(t, t.Size).pack(elements, Elements{Data: elements, N: len(elements) / t.Size, Stride: t.Size})
	}
}

func isSwapped(t *h5.Type) bool {
	return (t.Class == h5.Integer || t.Class == h5.Float) && (t.Size == 2 || t.Size == 4 || t.Size == 8) &&
		t.Order != hostOrder && t.Order != h5.VAXEndian
}

// keeps reports whether the elements are already packed.
func (p packing) keeps(e Elements) bool { return e.Stride == p.size && p.size == p.width && !p.swap }

// place returns where byte i of an element goes in its number.
func (p packing) place(i int) int {
	if p.swap {
		i = p.size - 1 - i
	}
	if hostOrder == h5.BigEndian {
		return p.width - p.below - p.size + i
	}
	return p.below + i
}

// packed returns the numbers, which may be unaligned, and scratch for the caller
// to return to the pool.
func (p packing) packed(e Elements) (numbers, scratch []byte) {
	if p.keeps(e) {
		return e.Data[:e.N*p.size], nil
	}
	scratch = alloc.Get(e.N * p.width)
	p.pack(scratch, e)
	return scratch, scratch
}

// pack fills dst with a number for each element.
func (p packing) pack(dst []byte, e Elements) {
	if p.keeps(e) {
		copy(dst, e.Data[:e.N*p.size])
	} else if done := p.packVector(dst, e); done < e.N {
		p.packPlain(dst[done*p.width:], Elements{Data: e.Data[done*e.Stride:], N: e.N - done, Stride: e.Stride})
	}
}

func (p packing) packPlain(dst []byte, e Elements) {
	switch whole := p.size == p.width; {
	case whole && p.size == 1:
		packAs[uint8](dst, e, false)
	case whole && p.size == 2:
		packAs[uint16](dst, e, p.swap)
	case whole && p.size == 4:
		packAs[uint32](dst, e, p.swap)
	case whole && p.size == 8:
		packAs[uint64](dst, e, p.swap)
	case whole && !p.swap:
		for i := range e.N {
			copy(dst[i*p.size:], e.at(i, p.size))
		}
	default:
		clear(dst[:e.N*p.width])
		for from := range p.size {
			for i, to := 0, p.place(from); i < e.N; i++ {
				dst[i*p.width+to] = e.Data[i*e.Stride+from]
			}
		}
	}
}

func packAs[T uint8 | uint16 | uint32 | uint64](dst []byte, e Elements, swap bool) {
	out := arrays.Cast[T](dst)[:e.N]
	size := unsafe.Sizeof(out[0])
	_ = e.at(e.N-1, int(size)) // one bounds check for all
	first, stride := unsafe.Pointer(&e.Data[0]), e.Stride
	for i := range out {
		out[i] = *(*T)(unsafe.Add(first, i*stride))
	}
	if swap {
		for i, v := range out {
			out[i] = T(bits.ReverseBytes64(uint64(v)) >> (64 - 8*size))
		}
	}
}
