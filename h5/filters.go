package h5

// #include "shim.h"
import "C"

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/libhdf5"
	"github.com/h5read/h5read/internal/read/codec"
)

// Filter is one step in the pipeline that a dataset's chunks were written through.
type Filter struct {
	ID     int
	Name   string
	Params []uint32
}

func (c *call) filtersOf(creation C.hid_t) []Filter {
	var filters []Filter
	for i := range check(c, C.H5Pget_nfilters(creation)) {
		// libhdf5 refuses to be asked for more parameters than this.
		params := make([]uint32, 256)
		count := C.size_t(len(params))
		var name [128]C.char
		id := check(c, C.H5Pget_filter2(creation, C.uint(i), nil, &count, (*C.uint)(&params[0]),
			C.size_t(len(name)), &name[0], nil))
		filter := Filter{int(id), C.GoString(&name[0]), slices.Clone(params[:min(int(count), len(params))])}
		filter.Name = codec.Name(codec.Filter(filter))
		filters = append(filters, filter)
	}
	return filters
}

// explainMissingFilter rewords a failed read if it needed a filter that is lacking.
// Asking before would refuse datasets whose chunks all skipped an optional filter.
func (c *call) explainMissingFilter(d *Dataset, read box) {
	// The chunks behind a virtual dataset are not looked up, so libhdf5's word must do.
	if d.Layout != Chunked && !c.said("plugin", "directory", "not registered") {
		return
	}
	for _, stored := range d.stored {
		var lacking uint32
		for i, filter := range stored.Filters {
			if C.H5Zfilter_avail(C.H5Z_filter_t(filter.ID)) <= 0 {
				lacking |= 1 << i
			}
		}
		if lacking != 0 && d.Layout == Chunked {
			lacking = d.firstNeed(read, lacking)
		}
		if lacking != 0 && stored.serves(read) {
			// Filters are undone from the last.
			c.err = codec.Missing(codec.Filter(stored.Filters[bits.Len32(lacking)-1]))
			return
		}
	}
}

// firstNeed returns those of some filters, a bit each, that were applied to the
// first chunk of a box to which any of them was.
func (d *Dataset) firstNeed(b box, filters uint32) uint32 {
	origin := make([]int64, len(d.Chunk))
	for place := int64(0); ; place++ {
		rest := place
		for axis, length := range slices.Backward(d.Chunk) {
			first := b.start[axis] / length
			count := (b.start[axis]+b.count[axis]-1)/length - first + 1
			origin[axis], rest = (first+rest%count)*length, rest/count
		}
		if rest > 0 {
			return 0
		}
		var chunk C.h5r_extent
		libhdf5.CreditCall(chunkOverhead)
		C.h5r_locate_chunks(d.id, toDims(origin), C.int(len(origin)), 1, &chunk)
		if needed := filters &^ uint32(chunk.mask); chunk.size > 0 && needed != 0 {
			return needed
		}
	}
}

// chunkBounds is what is known of the unfiltered size of a dataset's chunks.
// libhdf5 trusts a filter to give a whole chunk, and reads past a short one.
type chunkBounds struct {
	bytes int64
	// exactAfter is the filter, if any, whose output must have just that size.
	exactAfter int
}

//export h5rUndoFilter
func h5rUndoFilter(id C.int, params *C.uint, count C.size_t, buffer *unsafe.Pointer, size C.size_t, capacity *C.size_t) C.size_t {
	bounds := chunkBounds{}
	limit := int64(DefaultMaxMemory)
	if active != nil && active.chunk.bytes > 0 {
		// An inner filter's output can be a little larger than its input.
		bounds, limit = active.chunk, active.chunk.bytes+active.chunk.bytes/4+4096
	}
	filter := codec.Filter{ID: int(id), Params: unsafe.Slice((*uint32)(params), count)}
	unfiltered, err := codec.UnfilterOne(filter, unsafe.Slice((*byte)(*buffer), size), int(limit))
	defer alloc.Put(unfiltered)
	if err == nil && filter.ID == bounds.exactAfter && int64(len(unfiltered)) != bounds.bytes {
		err = fmt.Errorf("%s gave %d bytes for a chunk of %d", codec.Name(filter), len(unfiltered), bounds.bytes)
	}
	if err != nil {
		if active != nil {
			active.cause = cmp.Or(active.cause, err)
		}
		return 0
	}
	room := C.size_t(max(int64(len(unfiltered)), bounds.bytes))
	out := C.H5allocate_memory(room, true)
	if out == nil {
		return 0
	}
	copy(unsafe.Slice((*byte)(out), room), unfiltered)
	C.H5free_memory(*buffer)
	*buffer, *capacity = out, room
	return C.size_t(len(unfiltered))
}
