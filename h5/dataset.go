package h5

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/h5read/h5read/internal/libhdf5"
)

// Layout is the way in which a dataset's elements are stored.
type Layout int

// The layouts.
const (
	Compact    Layout = iota // in the dataset's header
	Contiguous               // in one piece
	Chunked                  // in equal boxes, each filtered alone
	Virtual                  // in other datasets
	External                 // in raw files
)

// String returns the layout's name in lower case.
func (l Layout) String() string {
	return [...]string{"compact", "contiguous", "chunked", "virtual", "external"}[l]
}

// Dataset is an open dataset. Its fields must not be changed.
type Dataset struct {
	Path string
	Type *Type
	// Shape is empty for a scalar, and nil for a null dataspace.
	Shape  []int64
	Layout Layout
	// Chunk and Filters are those of a Chunked dataset.
	Chunk   []int64
	Filters []Filter

	file    *File
	storage Storage
	// plainEdges is set if chunks that stick out of the shape are not filtered.
	plainEdges bool
	// bare is set if it has handles only once a call has needed them: see bareDataset.
	bare bool

	// The rest is guarded by lock.
	// For an External dataset, id is its file: see openRaw.
	id, typeID, space C.hid_t
	// home is the file that Path starts in.
	home      C.hid_t
	rawPrefix string
	// strayRaw is set if libhdf5 would miss the raw files of a virtual source.
	strayRaw        bool
	warnedOfMissing bool
	// ready is set once the first hyperslab read has made its preparations.
	ready bool
	// foreign is set if a virtual source is in another file.
	foreign bool
	// hasFill is set for a Virtual dataset with a fill value of its own, which is
	// fill unless the type is variable.
	hasFill bool
	fill    []byte
	// stored are the chunked datasets that a hyperslab of this one unfilters.
	stored []*chunkedSource
	cache  chunkCache
}

// Dataset opens the dataset at a path. It reads no values.
func (f *File) Dataset(path string) (*Dataset, error) {
	var d *Dataset
	err := f.do(path, func(c *call) {
		b := c.knownBare(path)
		if b == nil {
			id := c.own(c.openDataset(f.id, path, C.H5P_DEFAULT))
			if c.explainBadPath(path); !c.ok() {
				return
			}
			d = c.describeDataset(id, path)
			b = c.noteBare(d)
		}
		if b != nil {
			d = b.open(path)
		} else {
			c.keep(f.id, d)
		}
	})
	if err != nil {
		return nil, err
	}
	return d, nil
}

// keep has a dataset outlast the call. It may close all the handles that the call owns.
func (c *call) keep(home C.hid_t, d *Dataset) *Dataset {
	if !c.ok() {
		return d
	}
	if d.home = home; d.Layout == External {
		d.id, _, _ = c.storeOf(d.id)
	}
	d.retain()
	c.file.datasets[d] = struct{}{}
	if cache := d.cacheWanted(c.file.options.MaxMemory); cache != d.cache {
		c.closeSince(0)
		if c.reopen(d, cache); !c.ok() {
			d.close(c)
		}
	}
	return d
}

func (d *Dataset) retain() {
	for _, id := range []C.hid_t{d.home, d.id, d.typeID, d.space} {
		C.H5Iinc_ref(id)
	}
}

// handleOf returns the dataset's handle, also for an External one.
func (c *call) handleOf(d *Dataset) C.hid_t {
	if d.Layout == External {
		return c.own(c.openDataset(d.home, d.Path, C.H5P_DEFAULT))
	}
	return d.id
}

func (c *call) openDataset(file C.hid_t, path string, access C.hid_t) C.hid_t {
	if file == c.file.id {
		group, name := c.locate(path)
		return C.H5Dopen2(group, name, access)
	}
	return C.H5Dopen2(file, c.text(libhdf5.AbsolutePath(path)), access)
}

// describeDataset gives a dataset whose handles the call still owns.
func (c *call) describeDataset(id C.hid_t, path string) *Dataset {
	d := &Dataset{Path: path, file: c.file, id: id}
	d.typeID = c.own(C.H5Dget_type(id))
	d.Type = c.describe(d.typeID, 0)
	d.space = c.own(C.H5Dget_space(id))
	d.Shape = c.shapeOf(d.space)
	if !c.ok() {
		return d
	}
	if C.h5r_lies_in_one_piece(id) {
		d.Layout = Contiguous
	} else {
		c.describeLayout(d)
	}
	c.locateStorage(d)
	return d
}

func (c *call) describeLayout(d *Dataset) {
	creation := c.own(C.H5Dget_create_plist(d.id))
	switch check(c, C.H5Pget_layout(creation)) {
	case C.H5D_CONTIGUOUS:
		d.Layout = Contiguous
		if check(c, C.H5Pget_external_count(creation)) > 0 {
			d.Layout = External
		}
	case C.H5D_VIRTUAL:
		d.Layout = Virtual
	case C.H5D_CHUNKED:
		var dims [C.H5S_MAX_RANK]C.hsize_t
		var options C.uint
		d.Layout, d.Filters = Chunked, c.filtersOf(creation)
		d.Chunk = toShape(dims[:max(check(c, C.H5Pget_chunk(creation, C.int(len(dims)), &dims[0])), 0)])
		check(c, C.H5Pget_chunk_opts(creation, &options))
		d.plainEdges = options&C.H5D_CHUNK_DONT_FILTER_PARTIAL_CHUNKS != 0
		if len(d.Chunk) == 0 || len(d.Chunk) != len(d.Shape) || slices.Contains(d.Chunk, 0) {
			c.fail(fmt.Errorf("it is damaged: chunks of %v do not suit the shape %v", d.Chunk, d.Shape))
		}
	}
}

// do runs steps on an open dataset and its handles.
func (d *Dataset) do(steps func(*call)) error {
	return d.whileOpen(func(c *call) {
		if c.takeHandles(d); c.ok() {
			steps(c)
		}
	})
}

func (d *Dataset) whileOpen(steps func(*call)) error {
	return d.file.do(d.Path, func(c *call) {
		if _, open := d.file.datasets[d]; open {
			steps(c)
		} else {
			c.fail(fs.ErrClosed)
		}
	})
}

// Close closes the dataset. It may be called again, or left to [File.Close].
func (d *Dataset) Close() error {
	if err := d.whileOpen(d.close); !errors.Is(err, fs.ErrClosed) {
		return err
	}
	return nil
}

func (d *Dataset) close(c *call) {
	for _, id := range []C.hid_t{d.space, d.typeID, d.id, d.home} {
		if id != 0 {
			check(c, C.H5Idec_ref(id))
		}
	}
	delete(d.file.datasets, d)
}
