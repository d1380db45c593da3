package h5

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/libhdf5"
)

// ReadValues reads a hyperslab of any type. member, if not empty, is a path of
// names into nested compounds, and only that member is read. More than limit
// bytes, variable-length data included, is [ErrTooLarge].
func (d *Dataset) ReadValues(start, count []int64, member []string, limit int64) (v Values, err error) {
	err = d.do(func(c *call) {
		t, typeID, half := c.project(d.Type, d.typeID, member)
		size, slab := alloc.Bytes(int64(t.Size), count), box{start, count}
		c.checkBox(d, slab)
		if size > limit {
			c.fail(tooLarge("the data", size, limit))
		}
		transfer := c.own(C.H5Pcreate(C.H5P_CLS_DATASET_XFER_ID_g))
		// By default each read clears two buffers of 1 MiB, too small for a wide element.
		element := 2 * int64(d.Type.Size)
		check(c, C.H5Pset_buffer(transfer, C.size_t(max(element, min(alloc.Bytes(element, count), 1<<20))), nil, nil))
		arena := C.h5r_arena_new(transfer, C.int64_t(limit-size))
		if arena == nil {
			c.fail(ErrTooLarge)
			return
		}
		defer C.h5r_arena_free(arena)
		if !c.ok() {
			return
		}
		v = Values{Type: t, Data: make([]byte, size)}
		c.checkDeclared(typeID, limit-size, func(tally C.hid_t) {
			c.readWritten(d, v.Data, tally, transfer, slab, nil)
		})
		if clear(v.Data); c.needsFilling(d) {
			c.spreadFill(d, v, typeID)
		}
		c.readWritten(d, v.Data, typeID, transfer, slab, func() { c.spreadFill(d, v, typeID) })
		if arena.exhausted != 0 {
			c.err = errorf(ErrTooLarge, "its variable-length data takes more than %d bytes; --max-memory sets the limit", limit)
		}
		if d.foreign && t.holdsAddresses() {
			c.fail(errors.New("its references come from virtual sources in other files, " +
				"and would be taken for places in this one; read those files instead"))
		}
		if c.ok() {
			c.detach(&v, d.id, typeID, transfer)
		}
		if half != nil {
			v = v.half(half)
		}
	})
	if err != nil {
		return Values{}, err
	}
	return v, nil
}

// project returns a member's type, and a compound that holds only that member.
// libhdf5 cannot read half of a native complex number: for one, the type is the
// whole number's, and half is the part to keep.
func (c *call) project(t *Type, id C.hid_t, member []string) (_ *Type, _ C.hid_t, half *Member) {
	if len(member) == 0 {
		return t, id, nil
	}
	i := slices.IndexFunc(t.Members, func(m Member) bool { return m.Name == member[0] })
	if t.Class != Compound || i < 0 {
		c.fail(errorf(ErrNotFound, "it has no member %q", member[0]))
		return t, id, nil
	}
	if C.H5Tget_class(id) == C.H5R_COMPLEX_CLASS {
		if len(member) > 1 {
			c.fail(errorf(ErrNotFound, "it has no member %q", member[1]))
		}
		return t, id, &t.Members[i]
	}
	// A read may reorder the members of libhdf5's copy, so go by name.
	name := c.text(member[0])
	index := check(c, C.H5Tget_member_index(id, name))
	inner, innerID, half := c.project(t.Members[i].Type, c.own(C.H5Tget_member_type(id, C.uint(index))), member[1:])
	outer := c.own(C.H5Tcreate(C.H5T_COMPOUND, C.size_t(inner.Size)))
	check(c, C.H5Tinsert(outer, name, 0, innerID))
	return inner, outer, half
}

// half keeps one part of each complex number, in place.
func (v Values) half(part *Member) Values {
	kept := v.Data[:0]
	for number := range slices.Chunk(v.Data, v.Type.Size) {
		kept = append(kept, number[part.Offset:][:part.Type.Size]...)
	}
	return Values{Type: part.Type, Data: kept}
}

// checkDeclared adds up the lengths that the outermost variable-length values
// declare. libhdf5 would allocate and clear whatever one says before it looked
// at the data. read is given a type no larger than typeID.
func (c *call) checkDeclared(typeID C.hid_t, limit int64, read func(tally C.hid_t)) {
	tally := c.tallyOf(typeID)
	if tally < 0 || !c.ok() {
		return
	}
	C.h5r_declared, C.h5r_longest = 0, 0
	read(tally)
	declared := int64(min(C.h5r_declared, math.MaxInt64))
	if declared > limit {
		c.fail(tooLarge("its variable-length data", declared, limit))
	}
	// A SWMR writer's file may have grown since it was opened.
	if longest, size := int64(C.h5r_longest), c.file.storedBytes(); longest > size && !c.file.options.SWMR {
		c.fail(fmt.Errorf("it is damaged: a value of length %d cannot be in a file of %d bytes", longest, size))
	}
	libhdf5.CreditCall(min(declared, limit))
}

// tallyOf returns a type with just the variable-length parts of another, each
// as the type that counts it, or a negative handle if there are none.
func (c *call) tallyOf(id C.hid_t) C.hid_t {
	switch class := C.H5Tget_class(id); {
	case class == C.H5T_VLEN || class == C.H5T_STRING && C.H5Tis_variable_str(id) > 0:
		return c.own(C.h5r_tally_type())
	case class == C.H5T_ARRAY:
		var dims [C.H5S_MAX_RANK]C.hsize_t
		if base := c.tallyOf(c.own(C.H5Tget_super(id))); base >= 0 {
			return c.own(C.H5Tarray_create2(base, C.uint(check(c, C.H5Tget_array_dims2(id, &dims[0]))), &dims[0]))
		}
	case class == C.H5T_COMPOUND:
		tally := C.hid_t(C.H5I_INVALID_HID)
		for i := range C.uint(max(C.H5Tget_nmembers(id), 0)) {
			if member := c.tallyOf(c.own(C.H5Tget_member_type(id, i))); member >= 0 {
				if tally < 0 {
					tally = c.own(C.H5Tcreate(C.H5T_COMPOUND, C.H5Tget_size(id)))
				}
				name := c.text(takeText(C.H5Tget_member_name(id, i)))
				check(c, C.H5Tinsert(tally, name, C.H5Tget_member_offset(id, i), member))
			}
		}
		return tally
	}
	return C.H5I_INVALID_HID
}

// fillNeedsWriting is how libhdf5 fails on an unwritten chunk whose fill value
// has variable-length data, as netCDF's strings do: it tries to store a copy.
const fillNeedsWriting = "no write intent"

// readWritten reads a slab. If libhdf5 cannot fill the unwritten chunks, it
// calls fill, if any, and then reads the other chunks one by one.
func (c *call) readWritten(d *Dataset, dst []byte, typeID, transfer C.hid_t, slab box, fill func()) {
	if !c.ok() {
		return
	}
	if c.readSlab(d, dst, typeID, transfer, slab, slab); d.Layout != Chunked || !c.said(fillNeedsWriting) {
		return
	}
	if c.err = nil; fill != nil {
		fill()
	}
	part := box{slices.Clone(slab.start), slices.Clone(slab.count)}
	for axis := 0; axis >= 0 && c.ok(); {
		for i, at := range part.start {
			part.count[i] = min(d.Chunk[i]-at%d.Chunk[i], slab.start[i]+slab.count[i]-at)
		}
		if c.readSlab(d, dst, typeID, transfer, slab, part); c.said(fillNeedsWriting) {
			c.err = nil
		}
		for axis = len(part.start) - 1; axis >= 0; axis-- {
			if part.start[axis] += part.count[axis]; part.start[axis] < slab.start[axis]+slab.count[axis] {
				break
			}
			part.start[axis] = slab.start[axis]
		}
	}
}

// spreadFill sets every element to the fill value, which lasts until the call ends.
func (c *call) spreadFill(d *Dataset, v Values, typeID C.hid_t) {
	fill := make([]byte, v.Type.Size)
	if check(c, C.H5Pget_fill_value(c.own(C.H5Dget_create_plist(d.id)), typeID, unsafe.Pointer(&fill[0]))) < 0 {
		return
	}
	alloc.Repeat(v.Data, fill)
	scalar := c.own(C.H5Screate(C.H5S_SCALAR))
	c.cleanups = append(c.cleanups, func() { C.h5r_reclaim(typeID, scalar, C.H5P_DEFAULT, unsafe.Pointer(&fill[0])) })
}
