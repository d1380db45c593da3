package h5

// #include "shim.h"
import "C"

import "github.com/h5read/h5read/internal/alloc"

// prepare does what only hyperslab reads need, before the first of them: it
// checks the other files that the dataset draws on.
func (c *call) prepare(d *Dataset) {
	if d.ready {
		return
	}
	s, top := survey{call: c, seen: map[datasetKey]bool{}}, *d
	held := len(c.handles)
	top.id = c.handleOf(d)
	if s.visit(&top, 0); d.Layout == Virtual && c.ok() {
		d.fill, d.hasFill = c.fillOf(d)
	}
	if c.closeSince(held); !c.ok() {
		return
	}
	for _, stored := range s.chunked {
		c.lendMissingFilters(stored.Filters)
	}
	d.stored, d.rawPrefix, d.foreign = s.chunked, s.rawPrefix, s.foreign
	d.strayRaw, d.warnedOfMissing, d.ready = s.strayRaw, top.warnedOfMissing, true
}

// openRaw opens an External dataset for one call. While it is open with a
// prefix, libhdf5 could not open it as a virtual source, and would take it for missing.
func (c *call) openRaw(d *Dataset) C.hid_t {
	access := c.own(C.H5Pcreate(C.H5P_CLS_DATASET_ACCESS_ID_g))
	check(c, C.H5Pset_efile_prefix(access, c.text(d.rawPrefix)))
	return c.own(c.openDataset(d.home, d.Path, access))
}

// chunkBytes bounds a unfiltered chunk. A variable-length value can take twice as
// much room in the file as in memory.
func (d *Dataset) chunkBytes() int64 {
	size := int64(d.Type.Size)
	if d.Type.Variable() {
		size *= 2
	}
	return alloc.Bytes(size, d.Chunk)
}

// chunkOverhead is the work of finding a chunk, as a number of bytes unfiltered.
const chunkOverhead = 256

// unfilteringWork bounds the bytes that reading so many rows may unfilter.
func (d *Dataset) unfilteringWork(count []int64) int64 {
	bands := int64(1)
	if len(count) > 0 {
		bands = count[0]/d.Chunk[0] + 2
	}
	return min(alloc.Product(d.chunkBytes()+chunkOverhead, alloc.ChunksAcross(d.Shape, d.Chunk), bands), 1<<40)
}
