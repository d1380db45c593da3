package fetch

import (
	"fmt"
	"slices"
	"sync"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/codec"
)

// checkedChunks are those of a dataset that are known to unfilter to their size,
// by their origins.
type checkedChunks struct{ origins sync.Map }

// check unfilters, once, each chunk that has some of the rows within the bounds
// of the inner axes. It passes those that only libhdf5 can unfilter.
func (c *checkedChunks) check(s *Reader, rows span.Set, inner []axis) error {
	d := s.Dataset
	if s = newDirect(d, s.options); s == nil || len(d.Filters) == 0 {
		return nil
	}
	box := make([]span.Range, len(d.Shape))
	for i, n := range d.Shape {
		if box[i].Hi = n; 0 < i && i <= len(inner) {
			box[i] = inner[i-1].bounds()
		}
	}
	var checkedTo int64
	for _, r := range rows {
		if box[0] = (span.Range{Lo: max(r.Lo, checkedTo), Hi: r.Hi}); box[0].Len() > 0 {
			if err := c.checkBox(s, nil, box); err != nil {
				return err
			}
			checkedTo = (r.Hi-1)/d.Chunk[0]*d.Chunk[0] + d.Chunk[0]
		}
	}
	return nil
}

// checkBox checks the chunks whose origins start with these coordinates.
func (c *checkedChunks) checkBox(s *Reader, origin []int64, box []span.Range) error {
	if axis := len(origin); axis < len(box) {
		size := s.Dataset.Chunk[axis]
		for i := box[axis].Lo / size; box[axis].Len() > 0 && i <= (box[axis].Hi-1)/size; i++ {
			if err := c.checkBox(s, append(slices.Clip(origin), i*size), box); err != nil {
				return err
			}
		}
		return nil
	}
	key := fmt.Sprint(origin)
	if _, done := c.origins.Load(key); done {
		return nil
	}
	extents, err := s.Dataset.LocateChunks(origin)
	if err == nil && extents[0].Size > 0 {
		err = s.checkChunk(origin, extents[0])
	}
	if err == nil {
		c.origins.Store(key, nil)
	}
	return err
}

func (s *Reader) checkChunk(origin []int64, extent h5.Extent) error {
	if err := s.checkExtent(&task{origin: origin, extent: extent}); err != nil {
		return err
	}
	stored, unfiltered := alloc.Get(int(extent.Size)), alloc.Get(int(s.chunkBytes()))
	defer alloc.Put(stored)
	defer alloc.Put(unfiltered)
	if _, err := s.Dataset.Storage().Reader.ReadAt(stored, extent.Offset); err != nil {
		return err
	}
	if err := codec.Unfilter(unfiltered, stored, s.pipeline, extent.Skipped); err != nil {
		return fmt.Errorf("the chunk at %v is damaged: %w", origin, err)
	}
	return nil
}
