package h5

// #include "shim.h"
import "C"

import (
	"math"

	"github.com/h5read/h5read/internal/alloc"
)

// libhdf5 unfilters a filtered chunk that its cache cannot hold again for every
// read. A dataset's cache is sized by whoever opens it first, under any name.

// chunkCache is the size of a cache. The zero value is libhdf5's default.
type chunkCache struct{ bytes, slots int64 }

const (
	defaultCacheBytes = 1 << 20
	// idleCacheBytes is what the sources of a virtual dataset may always keep.
	idleCacheBytes = 128 << 20
)

// cacheWanted is room for the chunks of two rows, since parallel readers of
// neighbouring rows take turns.
func (d *Dataset) cacheWanted(limit int64) chunkCache {
	if len(d.Filters) == 0 {
		return chunkCache{}
	}
	const fewAcross, fewSlots, manySlots = 16, 521, 10007
	across := alloc.ChunksAcross(d.Shape, d.Chunk)
	bytes := alloc.Product(d.chunkBytes(), across, 2)
	cache := chunkCache{max(min(bytes, limit), 4<<20), manySlots}
	if across <= fewAcross {
		if bytes <= defaultCacheBytes {
			return chunkCache{}
		}
		cache.slots = fewSlots
	}
	return cache
}

// reopen empties a dataset's cache and sets its size.
func (c *call) reopen(d *Dataset, cache chunkCache) {
	defer c.closeSince(len(c.handles))
	access := c.own(C.H5Pcreate(C.H5P_CLS_DATASET_ACCESS_ID_g))
	if cache.bytes > 0 {
		const evictReadFirst = 0.75
		check(c, C.H5Pset_chunk_cache(access, C.size_t(cache.slots), C.size_t(cache.bytes), evictReadFirst))
	}
	c.storeOf(d.id) // this handle keeps a linked file open meanwhile
	C.H5Idec_ref(d.id)
	d.id, d.cache = check(c, c.openDataset(d.home, d.Path, access)), cache
	c.own(C.H5Dget_space(d.id)) // this is what has a virtual dataset find its extent
}

// chunkedSource is a chunked dataset that gives values to the rows first to
// last of the one being read, which may be itself.
type chunkedSource struct {
	*Dataset
	first, last int64
	// cached is set if it has been read since its cache was emptied.
	cached bool
}

func (s *chunkedSource) serves(b box) bool {
	return len(b.start) == 0 || s.first < b.start[0]+b.count[0] && b.start[0] <= s.last
}

// rows returns the first and last row that a mapping may cover.
func (m Mapping) rows() (first, last int64) {
	if len(m.Target) == 0 {
		return 0, math.MaxInt64
	}
	return m.Target[0].Start, m.Target[0].last()
}

func (b Blocks) last() int64 {
	return saturatedSum(b.Start, alloc.Product(b.Count-1, b.Step), b.Size-1)
}

func saturatedSum(sum int64, terms ...int64) int64 {
	for _, n := range terms {
		sum += min(n, math.MaxInt64-sum)
	}
	return sum
}

// fitCaches readies a virtual dataset for a read. Each source has a cache of
// the size that the virtual dataset was opened with, and keeps it full until
// that is closed: so it is opened anew once sources that it has left hold much.
func (c *call) fitCaches(d *Dataset, read box) {
	limit := c.file.options.MaxMemory
	var cache chunkCache
	for _, s := range d.stored {
		wanted := s.cacheWanted(limit)
		cache = chunkCache{max(cache.bytes, wanted.bytes), max(cache.slots, wanted.slots)}
	}
	var needed, held float64
	for _, s := range d.stored {
		all := alloc.Product(s.chunkBytes(), alloc.ChunksAcross(s.Shape, s.Chunk), s.Shape[0]/s.Chunk[0]+min(s.Shape[0]%s.Chunk[0], 1))
		bytes := float64(min(max(cache.bytes, defaultCacheBytes), all))
		if s.serves(read) {
			needed += bytes
		}
		if s.serves(read) || s.cached {
			held += bytes
		}
	}
	if needed > float64(limit) {
		cache = chunkCache{}
	}
	emptied := cache != d.cache || held > max(3*needed, idleCacheBytes)
	if emptied {
		c.reopen(d, cache)
	}
	for _, s := range d.stored {
		s.cached = s.serves(read) || s.cached && !emptied
	}
}
