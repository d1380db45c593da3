package h5

// #include "shim.h"
import "C"

import (
	"fmt"
	"io"
	"math"
	"runtime/cgo"

	"github.com/h5read/h5read/internal/libhdf5"
)

// Storage gives the bytes of the file that holds a dataset, which after an
// external link is not the file that was opened. Reading them takes no lock.
type Storage struct {
	// Reader fills the buffer or fails. It works until the dataset is closed.
	Reader io.ReaderAt
	// Linked is set if that is not the file that was opened.
	Linked bool
	// Size is the file's size, or the largest int64 if it may be growing.
	Size int64
	// Base is the offset that addresses inside the file count from.
	Base int64
	// AddressSize and LengthSize are the widths of those fields in the file.
	AddressSize, LengthSize int
	// Data is where a Contiguous dataset lies, if it was ever written.
	Data Extent
}

// Extent is a stretch of a file.
type Extent struct {
	Offset, Size int64
	// Skipped has bit i set if a chunk did not go through filter i.
	Skipped uint32
}

// Storage tells where the dataset's bytes are.
func (d *Dataset) Storage() Storage { return d.storage }

// storeOf returns the file that holds an object, and its store and base address.
func (c *call) storeOf(object C.hid_t) (file C.hid_t, s *store, base int64) {
	var handle C.uintptr_t
	file = c.own(C.H5Iget_file_id(object))
	if check(c, C.h5r_store_of(file, &handle, (*C.int64_t)(&base))) < 0 {
		return file, &store{}, 0
	}
	return file, cgo.Handle(handle).Value().(*store), base
}

func (c *call) locateStorage(d *Dataset) {
	file, s, base := c.storeOf(d.id)
	if s.addressSize == 0 {
		var addressSize, lengthSize C.size_t
		check(c, C.H5Pget_sizes(c.own(C.H5Fget_create_plist(file)), &addressSize, &lengthSize))
		s.addressSize, s.lengthSize = int(addressSize), int(lengthSize)
	}
	d.storage = Storage{
		Reader: s, Linked: s != c.file.root, Size: s.size, Base: base,
		AddressSize: s.addressSize, LengthSize: s.lengthSize,
	}
	if c.file.options.SWMR {
		d.storage.Size = math.MaxInt64
	}
	// Behind a user block, H5Dget_offset gives a false address for unwritten data.
	if d.Layout == Contiguous {
		size, offset := int64(C.H5Dget_storage_size(d.id)), int64(C.H5Dget_offset(d.id))
		if size > 0 && offset > 0 {
			d.storage.Data = Extent{Offset: offset, Size: size}
		}
	}
}

// LocateChunks finds chunks by the coordinates of their first elements, which
// origins lists one chunk after another. A Size of 0 means that the chunk was
// never written or cannot be found; [Dataset.Read] gives the fill value for
// the one and an error for the other.
func (d *Dataset) LocateChunks(origins []int64) ([]Extent, error) {
	rank := len(d.Chunk)
	var found []C.h5r_extent
	err := d.do(func(c *call) {
		if rank == 0 || len(origins)%rank != 0 {
			c.fail(fmt.Errorf("%d coordinates do not locate chunks of rank %d", len(origins), rank))
			return
		}
		for i, at := range origins {
			if at < 0 || at >= d.Shape[i%rank] || at%d.Chunk[i%rank] != 0 {
				c.fail(fmt.Errorf("no chunk starts at %v", origins[i-i%rank:][:rank]))
				return
			}
		}
		if found = make([]C.h5r_extent, len(origins)/rank); len(found) > 0 {
			libhdf5.CreditCall(chunkOverhead * int64(len(found)))
			C.h5r_locate_chunks(d.id, toDims(origins), C.int(rank), C.size_t(len(found)), &found[0])
		}
	})
	if err != nil {
		return nil, err
	}
	extents := make([]Extent, len(found))
	for i, e := range found {
		extents[i] = Extent{int64(e.offset), int64(e.size), uint32(e.mask)}
		for axis := 0; d.plainEdges && axis < rank; axis++ {
			if d.Shape[axis]-origins[i*rank+axis] < d.Chunk[axis] {
				extents[i].Skipped = math.MaxUint32
			}
		}
	}
	return extents, nil
}
