package h5

// #include "shim.h"
import "C"

import (
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/h5read/h5read/internal/libhdf5"
)

// A bare dataset lies in one piece in its own file, and has no attributes. Once it
// is described, its values can be read without libhdf5. So it holds no handles until
// a call needs them, and while its group is on the trail, it is described only once:
// with thousands of columns, handles cost more than the reading.
type bareDataset struct {
	description Dataset
	object      Object
}

// knownBare returns the bare dataset at a path if it has been described, or else nil.
func (c *call) knownBare(path string) *bareDataset {
	group, name := c.file.trail.parentOf(path)
	return group.bare[name]
}

// parentOf returns the nearest step above a path, and the rest of the way.
func (t *trail) parentOf(path string) (*step, string) {
	path = libhdf5.AbsolutePath(path)
	s := &t.steps[t.nearest(path[:strings.LastIndexByte(path, '/')])]
	return s, s.toward(path)
}

// noteBare remembers a dataset that has just been described, if it is bare.
func (c *call) noteBare(d *Dataset) *bareDataset {
	var address C.uint64_t
	if !c.ok() || d.Layout != Contiguous || d.storage.Data.Size == 0 || d.storage.Linked || d.Type.Variable() ||
		c.file.options.SWMR || !bool(C.h5r_lacks_attributes(d.id, &address)) {
		return nil
	}
	b := &bareDataset{*d, Object{Kind: KindDataset, Address: uint64(address)}}
	b.description.id, b.description.typeID, b.description.space, b.description.bare = 0, 0, 0, true
	group, name := c.file.trail.parentOf(d.Path)
	if group.bare == nil {
		group.bare = map[string]*bareDataset{}
	}
	group.bare[name] = b
	return b
}

func (b *bareDataset) open(path string) *Dataset {
	d := b.description
	d.Path = path
	d.file.datasets[&d] = struct{}{}
	return &d
}

// takeHandles gives a bare dataset its handles, if it has none yet.
func (c *call) takeHandles(d *Dataset) {
	if !d.bare || d.id != 0 {
		return
	}
	id := c.own(c.openDataset(c.file.id, d.Path, C.H5P_DEFAULT))
	typeID, space := c.own(C.H5Dget_type(id)), c.own(C.H5Dget_space(id))
	// Buffers are sized by the description, so a file that has changed since must not be read.
	if t, shape := c.describe(typeID, 0), c.shapeOf(space); c.ok() && (!reflect.DeepEqual(t, d.Type) || !slices.Equal(shape, d.Shape)) {
		c.fail(errors.New("it has changed since the file was opened"))
	}
	if c.ok() {
		d.home, d.id, d.typeID, d.space = c.file.id, id, typeID, space
		d.retain()
	}
}
