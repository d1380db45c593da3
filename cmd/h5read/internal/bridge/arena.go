package bridge

import (
	"math/bits"
	"sync"
	"unsafe"

	"github.com/apache/arrow/go/v17/arrow/memory"
)

// The sizes of an arena's buffers are these powers of two and those between.
// Shared memory has no huge pages, so larger ones are better off in the heap.
const smallestShift, largestShift = 6, 22

// arena allocates in shared memory, so that rows are read straight to where
// Python can see them. What does not fit comes from the heap.
type arena struct {
	shared []byte
	heap   memory.Allocator

	mutex sync.Mutex
	// unused is where the part of shared begins that has never been given out.
	unused int
	free   [largestShift + 1][]int
	closed bool
}

func shiftFor(size int) int { return max(bits.Len(uint(size-1)), smallestShift) }

func (a *arena) Allocate(size int) []byte {
	if shift := shiftFor(size); shift <= largestShift {
		if at, ok := a.take(shift); ok {
			return a.shared[at : at+size : at+1<<shift]
		}
	}
	return a.heap.Allocate(size)
}

func (a *arena) take(shift int) (at int, ok bool) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.closed {
		return 0, false
	}
	if last := len(a.free[shift]) - 1; last >= 0 {
		at, a.free[shift] = a.free[shift][last], a.free[shift][:last]
		return at, true
	}
	if at = a.unused; at+1<<shift > len(a.shared) {
		return 0, false
	}
	a.unused += 1 << shift
	return at, true
}

func (a *arena) Free(b []byte) {
	at, ok := a.place(b)
	if !ok {
		a.heap.Free(b)
		return
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	shift := shiftFor(cap(b))
	a.free[shift] = append(a.free[shift], at)
}

func (a *arena) Reallocate(size int, b []byte) []byte {
	moved := a.Allocate(size)
	copy(moved, b)
	a.Free(b)
	return moved
}

// place returns where b starts in the shared memory, if it does.
func (a *arena) place(b []byte) (at int, ok bool) {
	distance := uintptr(unsafe.Pointer(unsafe.SliceData(b))) - uintptr(unsafe.Pointer(unsafe.SliceData(a.shared)))
	return int(distance), distance < uintptr(len(a.shared))
}

// close leaves all further buffers to the heap.
func (a *arena) close() {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.closed = true
}
