package h5

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/libhdf5"
)

var errVariable = errors.New("a type with variable-length parts needs ReadValues")

// Read fills dst with the elements of a hyperslab, in row-major order: count[i]
// of them from start[i] along each dimension. A scalar takes empty slices. The
// type must not be [Type.Variable], and dst must have just the right size.
func (d *Dataset) Read(dst []byte, start, count []int64) error {
	return d.do(func(c *call) {
		c.checkBox(d, box{start, count})
		if d.Type.Variable() {
			c.fail(errVariable)
		} else if size := alloc.Bytes(int64(d.Type.Size), count); size != int64(len(dst)) {
			c.fail(fmt.Errorf("the hyperslab has %d bytes, but its buffer %d", size, len(dst)))
		}
		// libhdf5 leaves the buffer alone where nothing was written and there is no fill value.
		if clear(dst); c.needsFilling(d) {
			alloc.Repeat(dst, d.fill)
		}
		c.readSlab(d, dst, d.typeID, C.H5P_DEFAULT, box{start, count}, box{start, count})
	})
}

// box is count[i] elements from start[i] along each dimension.
type box struct{ start, count []int64 }

// readSlab reads one part of a box, all of which dst has room for.
func (c *call) readSlab(d *Dataset, dst []byte, typeID, transfer C.hid_t, whole, part box) {
	start, count := part.start, part.count
	if !c.ok() || len(dst) == 0 {
		return
	}
	if c.prepare(d); d.strayRaw {
		c.fail(libhdf5.ErrStrayRaw)
	} else if c.ok() && d.Layout == Virtual {
		c.fitCaches(d, part)
	}
	if !c.ok() {
		return
	}
	defer c.closeSince(len(c.handles))
	id, memory := d.id, d.space
	if d.Layout == External {
		id = c.openRaw(d)
	}
	if len(count) > 0 {
		// Equal ranks let libhdf5 map chunks by the box rather than by the element.
		memory = c.own(C.H5Screate_simple(C.int(len(count)), toDims(whole.count), nil))
		if !slices.Equal(count, whole.count) {
			offset := slices.Clone(start)
			for i := range offset {
				offset[i] -= whole.start[i]
			}
			check(c, C.H5Sselect_hyperslab(memory, C.H5S_SELECT_SET, toDims(offset), nil, toDims(count), nil))
		}
		check(c, C.H5Sselect_hyperslab(d.space, C.H5S_SELECT_SET, toDims(start), nil, toDims(count), nil))
	}
	libhdf5.CreditCall(alloc.Bytes(int64(d.Type.Size), count))
	for _, stored := range d.stored {
		c.chunk.bytes = max(c.chunk.bytes, stored.chunkBytes())
		libhdf5.CreditCall(stored.unfilteringWork(count))
	}
	if d.Layout == Chunked && !d.Type.Variable() {
		// Shuffling keeps the size, so the first other filter gives the whole chunk.
		if i := slices.IndexFunc(d.Filters, func(f Filter) bool { return f.ID != C.H5Z_FILTER_SHUFFLE }); i >= 0 {
			c.chunk.exactAfter = d.Filters[i].ID
		}
	}
	if c.ok() && check(c, C.H5Dread(id, typeID, memory, d.space, transfer, unsafe.Pointer(&dst[0]))) < 0 {
		c.explainMissingFilter(d, part)
	}
}

func (c *call) checkBox(d *Dataset, b box) {
	inside := d.Shape != nil && len(b.start) == len(d.Shape) && len(b.count) == len(d.Shape)
	for i, n := range d.Shape {
		inside = inside && b.start[i] >= 0 && b.count[i] >= 0 && b.count[i] <= n-b.start[i]
	}
	if !inside {
		c.fail(fmt.Errorf("%v elements from %v do not lie in the shape %v", b.count, b.start, d.Shape))
	}
}
