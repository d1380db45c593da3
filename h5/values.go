package h5

// #include "shim.h"
import "C"

import (
	"encoding/binary"
	"slices"
	"unsafe"
)

// Values are elements of one type, with all that they refer to, in memory that
// the caller owns.
type Values struct {
	Type *Type
	// Data is the elements, Type.Size bytes each.
	Data []byte
	heap [][]byte
}

// slotSize is the bytes that hold a place in the heap, counted from 1.
const slotSize = 8

// Var returns what a variable-length element refers to: the bytes of a
// VarString, the elements of a Sequence, or the path of a Reference's target.
// It is empty for a value never written and a reference that leads nowhere.
// element must start at such a value in Data or in an earlier result.
func (v *Values) Var(element []byte) []byte {
	if slot := binary.NativeEndian.Uint64(element); slot > 0 {
		return v.heap[slot-1]
	}
	return nil
}

// detacher copies what libhdf5's pointers and references lead to into Go.
type detacher struct {
	*call
	values *Values
	// holder is an object in the file that references point into.
	holder C.hid_t
	spare  []byte
	paths  map[string]string
}

// detach makes freshly read values self-contained, and has libhdf5 free its side.
func (c *call) detach(v *Values, holder, typeID, transfer C.hid_t) {
	if !v.Type.Variable() || len(v.Data) == 0 {
		return
	}
	pointers := slices.Clone(v.Data)
	d := detacher{call: c, values: v, holder: holder, paths: map[string]string{}}
	d.walk(v.Type, v.Data, v.Type.Size)
	space := c.own(C.H5Screate_simple(1, toDims([]int64{int64(len(v.Data) / v.Type.Size)}), nil))
	check(c, C.h5r_reclaim(typeID, space, transfer, unsafe.Pointer(&pointers[0])))
}

// walk visits the elements that start every stride bytes in data.
func (d *detacher) walk(t *Type, data []byte, stride int) {
	if !t.Variable() || len(data) == 0 {
		return
	}
	if t.Class == Compound {
		for _, m := range t.Members {
			d.walk(m.Type, data[m.Offset:], stride)
		}
		return
	}
	for at := 0; at < len(data); at += stride {
		element := data[at : at+t.Size]
		var content []byte
		switch t.Class {
		case Array:
			d.walk(t.Base, element, t.Base.Size)
			continue
		case VarString:
			content = d.keep(cString(pointerIn(element)))
		case Sequence:
			if p := pointerIn(element[slotSize:]); p != nil {
				content = d.keep(unsafe.Slice(p, int(binary.NativeEndian.Uint64(element))*t.Base.Size))
				d.walk(t.Base, content, t.Base.Size)
			}
		case Reference:
			content = []byte(d.pathOf(element))
		}
		clear(element)
		if len(content) > 0 {
			d.values.heap = append(d.values.heap, content)
			binary.NativeEndian.PutUint64(element, uint64(len(d.values.heap)))
		}
	}
}

// pointerIn reads a C pointer that may be unaligned.
func pointerIn(element []byte) *byte {
	address := uintptr(binary.NativeEndian.Uint64(element))
	return *(**byte)(unsafe.Pointer(&address))
}

func cString(p *byte) []byte {
	n := 0
	for p != nil && *(*byte)(unsafe.Add(unsafe.Pointer(p), n)) != 0 {
		n++
	}
	return unsafe.Slice(p, n)
}

// keep copies content, many small values to an allocation.
func (d *detacher) keep(content []byte) []byte {
	if len(content) > len(d.spare) {
		d.spare = make([]byte, max(len(content), min(len(d.values.Data), 32<<10)))
	}
	kept := d.spare[:len(content):len(content)]
	d.spare = d.spare[copy(kept, content):]
	return kept
}
