package alloc

import (
	"math/bits"
	"sync"
	"time"
	"unsafe"
)

const (
	minShift = 9
	maxShift = 26
	// Four sizes between powers of two waste at most a fifth of a buffer.
	steps = 4
)

// The pools hold pointers, because a slice in an interface would allocate.
var classes [(maxShift-minShift)*steps + 1]sync.Pool

// classOf returns the smallest class that holds n bytes, and its size.
func classOf(n int) (class, size int) {
	if n <= 1<<minShift {
		return 0, 1 << minShift
	}
	shift := bits.Len(uint(n-1)) - 1
	step := 1 << shift / steps
	above := (n - 1<<shift + step - 1) / step
	return (shift-minShift)*steps + above, 1<<shift + above*step
}

// Get returns n bytes of unspecified content, aligned to 64 bytes.
func Get(n int) []byte {
	if n > 1<<maxShift {
		return fresh(n, n)
	}
	class, size := classOf(n)
	if first, ok := classes[class].Get().(*byte); ok {
		return unsafe.Slice(first, size)[:n]
	}
	return fresh(n, size)
}

func fresh(n, size int) []byte {
	if size < 128<<10 {
		return small(size)[:n]
	}
	b := make([]byte, n, size)
	avoidFaults(b)
	return b
}

const (
	slabSize = 2 << 20
	// burst is the time in which a slab's worth of buffers must be wanted.
	burst = 25 * time.Millisecond
)

var slab struct {
	sync.Mutex
	rest []byte
	// loose counts the bytes of the small buffers that were made one by one.
	loose int
	// since is when that count or the last slab was begun.
	since time.Time
}

// small cuts buffers from slabs while many are wanted at once, as for a table of
// many columns: a slab is faulted in at once. Not so under a trickle, where each
// slab would be kept alive by the odd buffer that stays in a pool.
func small(size int) []byte {
	slab.Lock()
	defer slab.Unlock()
	if len(slab.rest) < size {
		if slab.loose >= slabSize && time.Since(slab.since) > burst {
			slab.loose, slab.rest = 0, nil
		}
		if slab.loose == 0 || slab.loose >= slabSize {
			slab.since = time.Now()
		}
		if slab.loose < slabSize {
			slab.loose += size
			return make([]byte, size)
		}
		slab.rest = fresh(slabSize, slabSize)
	}
	b := slab.rest[:size:size]
	slab.rest = slab.rest[size:]
	return b
}

// Put takes back a buffer from Get, which the caller must not use again.
func Put(b []byte) {
	if class, size := classOf(cap(b)); size == cap(b) && class < len(classes) {
		classes[class].Put(unsafe.SliceData(b))
	}
}
