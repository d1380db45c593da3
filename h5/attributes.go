package h5

// #include "shim.h"
import "C"

import (
	"unsafe"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/libhdf5"
)

// Attribute is the value of an attribute.
type Attribute struct {
	Values
	// Shape is empty for a scalar, and nil for a null dataspace.
	Shape []int64
}

// holder runs steps on an open object that has attributes.
type holder func(steps func(c *call, object C.hid_t)) error

func (f *File) holderAt(path string) holder {
	return func(steps func(*call, C.hid_t)) error {
		return f.do(path, func(c *call) { steps(c, c.openObject(path)) })
	}
}

func (d *Dataset) holder() holder {
	if d.Layout == External { // its handle is its file's
		return d.file.holderAt(d.Path)
	}
	return func(steps func(*call, C.hid_t)) error {
		return d.do(func(c *call) { steps(c, d.id) })
	}
}

// Attributes returns the names of an object's attributes, in order. If one is
// beyond this libhdf5, the error comes with the names found before it.
func (f *File) Attributes(path string) (names []string, err error) {
	return holder(func(steps func(*call, C.hid_t)) error {
		return f.do(path, func(c *call) {
			if c.knownBare(path) == nil {
				steps(c, c.openObject(path))
			}
		})
	}).names()
}

// Attribute reads one attribute of an object. One that is not there is [ErrNotFound].
func (f *File) Attribute(path, name string) (a Attribute, err error) {
	return f.holderAt(path).read(name)
}

// AttributeType is [File.Attribute] without the Data, which it does not read.
func (f *File) AttributeType(path, name string) (a Attribute, err error) {
	return f.holderAt(path).describe(name)
}

// Attributes is [File.Attributes] without the cost of finding the dataset.
func (d *Dataset) Attributes() ([]string, error) {
	if d.bare {
		return nil, d.whileOpen(func(*call) {})
	}
	return d.holder().names()
}

// Attribute is [File.Attribute] without the cost of finding the dataset.
func (d *Dataset) Attribute(name string) (Attribute, error) { return d.holder().read(name) }

// AttributeType is [File.AttributeType] without the cost of finding the dataset.
func (d *Dataset) AttributeType(name string) (Attribute, error) { return d.holder().describe(name) }

func (h holder) names() (names []string, err error) {
	err = h(func(c *call, object C.hid_t) {
		if c.ok() {
			check(c, C.h5r_list_attributes(object))
		}
		for _, found := range c.found {
			names = append(names, found.name)
		}
	})
	return names, err
}

func (h holder) read(name string) (a Attribute, err error) {
	err = h(func(c *call, object C.hid_t) {
		id, typeID := c.openAttribute(object, name, &a)
		size := alloc.Bytes(int64(a.Type.Size), a.Shape)
		if size > c.file.options.MaxMemory {
			c.fail(tooLarge("its attribute "+name, size, c.file.options.MaxMemory))
		}
		if !c.ok() || a.Shape == nil || size == 0 {
			return
		}
		libhdf5.CreditCall(size)
		a.Data = make([]byte, size)
		read := func(as C.hid_t) { check(c, C.H5Aread(id, as, unsafe.Pointer(&a.Data[0]))) }
		if c.checkDeclared(typeID, c.file.options.MaxMemory, read); !c.ok() {
			return
		}
		clear(a.Data)
		if read(typeID); !c.ok() {
			return
		}
		c.detach(&a.Values, id, typeID, C.H5P_DEFAULT)
	})
	if err != nil {
		return Attribute{}, err
	}
	return a, nil
}

func (h holder) describe(name string) (a Attribute, err error) {
	if err = h(func(c *call, object C.hid_t) { c.openAttribute(object, name, &a) }); err != nil {
		return Attribute{}, err
	}
	return a, nil
}

// openAttribute sets the type and the shape of a.
func (c *call) openAttribute(object C.hid_t, name string, a *Attribute) (id, typeID C.hid_t) {
	if check(c, C.H5Aexists(object, c.text(name))) == 0 {
		c.fail(errorf(ErrNotFound, "it has no attribute %q", name))
	}
	id = c.own(C.H5Aopen(object, c.text(name), C.H5P_DEFAULT))
	typeID = c.own(C.H5Aget_type(id))
	a.Type, a.Shape = c.describe(typeID, 0), c.shapeOf(c.own(C.H5Aget_space(id)))
	return id, typeID
}

func (c *call) openObject(path string) C.hid_t {
	absolute, trail := libhdf5.AbsolutePath(path), &c.file.trail
	if at := trail.nearest(absolute); at > 0 && trail.steps[at].reaches(absolute) {
		return trail.steps[at].id
	}
	group, name := c.locate(absolute)
	object := c.own(C.H5Oopen(group, name, C.H5P_DEFAULT))
	c.explainBadPath(path)
	return object
}
