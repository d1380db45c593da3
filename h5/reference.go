package h5

// #include "shim.h"
import "C"

import (
	"encoding/binary"
	"path/filepath"
	"slices"
	"unsafe"

	"github.com/h5read/h5read/internal/libhdf5"
)

// pathOf returns the path of a reference's target, after "FILE:" if that is in
// another file, or "" if there is none.
func (d *detacher) pathOf(reference []byte) string {
	if path, known := d.paths[string(reference)]; known || !slices.ContainsFunc(reference, func(b byte) bool { return b != 0 }) {
		return path
	}
	defer d.closeSince(len(d.handles))
	var path string
	aligned := slices.Clone(reference)
	size, pointer := C.size_t(len(aligned)), unsafe.Pointer(&aligned[0])
	named := d.sizedText(func(name *C.char, room C.size_t) C.ssize_t { return C.h5r_reference_file(size, pointer, name, room) })
	if named != "" && named != d.holderName() {
		// A reference starts with its target's token, which is the address.
		path = d.pathElsewhere(named, binary.LittleEndian.Uint64(aligned))
	} else if object := C.h5r_dereference(d.holder, size, pointer); object >= 0 {
		path = d.pathAt(d.own(object), d.stat(object, d.text(".")).Address)
	}
	d.paths[string(reference)] = path
	return path
}

func (d *detacher) holderName() string {
	return d.sizedText(func(name *C.char, room C.size_t) C.ssize_t { return C.H5Fget_name(d.holder, name, room) })
}

// pathElsewhere opens the other file itself: libhdf5 would ask to write to it,
// and look for it only in the working folder.
func (d *detacher) pathElsewhere(name string, address uint64) string {
	folder := filepath.Dir(d.holderName())
	first := name
	if !filepath.IsAbs(name) {
		first = filepath.Join(folder, name)
	}
	for _, place := range []string{first, filepath.Join(folder, filepath.Base(name))} {
		if file := d.openFile(place); file >= 0 {
			if path := d.pathAt(d.own(file), address); path != "" {
				return name + ":" + path
			}
			return ""
		}
	}
	d.warnings = append(d.warnings, "its references into "+name+" are null, since that file is missing or is not HDF5")
	return ""
}

// pathAt looks an address up in the file that holds an object, because
// H5Rget_name searches the whole file for each reference.
func (d *detacher) pathAt(object C.hid_t, address uint64) string {
	file, s, _ := d.storeOf(object)
	if !d.ok() {
		return ""
	}
	if s.paths == nil {
		if d.found = nil; check(d.call, C.h5r_list_objects(file)) < 0 {
			return ""
		}
		s.paths = map[uint64]string{}
		for _, found := range d.found {
			s.paths[found.number] = libhdf5.AbsolutePath(found.name)
		}
	}
	return s.paths[address]
}
