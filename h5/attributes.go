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

// Attributes returns the names of an object's attributes, in order. If one is
// beyond this libhdf5, the error comes with the names found before it.
func (f *File) Attributes(path string) (names []string, err error) {
	err = f.do(path, func(c *call) {
		if object := c.openObject(path); c.ok() {
			check(c, C.h5r_list_attributes(object))
		}
		for _, found := range c.found {
			names = append(names, found.name)
		}
	})
	return names, err
}

// Attribute reads one attribute of an object. One that is not there is [ErrNotFound].
func (f *File) Attribute(path, name string) (a Attribute, err error) {
	err = f.do(path, func(c *call) {
		id, typeID := c.openAttribute(path, name, &a)
		size := alloc.Bytes(int64(a.Type.Size), a.Shape)
		if size > f.options.MaxMemory {
			c.fail(tooLarge("its attribute "+name, size, f.options.MaxMemory))
		}
		if !c.ok() || a.Shape == nil || size == 0 {
			return
		}
		libhdf5.CreditCall(size)
		a.Data = make([]byte, size)
		read := func(as C.hid_t) { check(c, C.H5Aread(id, as, unsafe.Pointer(&a.Data[0]))) }
		if c.checkDeclared(typeID, f.options.MaxMemory, read); !c.ok() {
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

// AttributeType is [File.Attribute] without the Data, which it does not read.
func (f *File) AttributeType(path, name string) (a Attribute, err error) {
	if err = f.do(path, func(c *call) { c.openAttribute(path, name, &a) }); err != nil {
		return Attribute{}, err
	}
	return a, nil
}

// openAttribute sets the type and the shape of a.
func (c *call) openAttribute(path, name string, a *Attribute) (id, typeID C.hid_t) {
	object := c.openObject(path)
	if check(c, C.H5Aexists(object, c.text(name))) == 0 {
		c.fail(errorf(ErrNotFound, "it has no attribute %q", name))
	}
	id = c.own(C.H5Aopen(object, c.text(name), C.H5P_DEFAULT))
	typeID = c.own(C.H5Aget_type(id))
	a.Type, a.Shape = c.describe(typeID, 0), c.shapeOf(c.own(C.H5Aget_space(id)))
	return id, typeID
}

func (c *call) openObject(path string) C.hid_t {
	object := c.own(C.H5Oopen(c.file.id, c.text(libhdf5.AbsolutePath(path)), C.H5P_DEFAULT))
	c.explainBadPath(path)
	return object
}
