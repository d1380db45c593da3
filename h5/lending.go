package h5

// #include "shim.h"
import "C"

import (
	"runtime/debug"
	"slices"
	"sync"

	"github.com/h5read/h5read/internal/read/codec"
)

// guest is set in a library that another program has loaded, such as the DuckDB
// extension. That program may use the same libhdf5, say through h5py, and so a
// guest leaves libhdf5's filters and its printing of errors as it found them.
var guest = func() bool {
	info, known := debug.ReadBuildInfo()
	return known && slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool {
		return s.Key == "-buildmode" && (s.Value == "c-shared" || s.Value == "c-archive")
	})
}()

// lendable has the names of the filters that libhdf5 would need plugins for, and
// that we can undo. libhdf5 keeps a name's pointer for good.
var lendable = sync.OnceValue(func() map[int]*C.char {
	names := map[int]*C.char{}
	for _, filter := range codec.Builtin() {
		if filter.ID >= C.H5Z_FILTER_RESERVED {
			names[filter.ID] = C.CString(filter.Name)
		}
	}
	return names
})

// lendAllFilters puts our filters in the place of any plugins, unless we are a
// guest: they cannot write, so the host no longer could.
func (c *call) lendAllFilters() {
	if guest {
		return
	}
	for id, name := range lendable() {
		check(c, C.h5r_register_filter(C.int(id), name))
	}
}

// The filters that a guest has lent, and the open files that may need them. lock guards both.
var (
	lent      []int
	borrowers = map[*File]bool{}
)

// lendMissingFilters has a guest lend those that neither the host nor a plugin provides.
func (c *call) lendMissingFilters(filters []Filter) {
	for _, filter := range filters {
		name := lendable()[filter.ID]
		if !guest || name == nil {
			continue
		}
		if borrowers[c.file] = true; C.H5Zfilter_avail(C.H5Z_filter_t(filter.ID)) <= 0 {
			check(c, C.h5r_register_filter(C.int(filter.ID), name))
			lent = append(lent, filter.ID)
		}
	}
}

// reclaimFilters takes lent filters back once the last borrower is closed, since
// hdf5plugin does not register a filter that seems to be there. libhdf5 refuses
// while the host has such a dataset open; the next file to close tries again.
func reclaimFilters(closed *File) {
	if delete(borrowers, closed); len(borrowers) > 0 {
		return
	}
	lent = slices.DeleteFunc(lent, func(id int) bool {
		var abilities C.uint
		gone := C.H5Zget_filter_info(C.H5Z_filter_t(id), &abilities) < 0
		replaced := abilities&C.H5Z_FILTER_CONFIG_ENCODE_ENABLED != 0
		return gone || replaced || C.H5Zunregister(C.H5Z_filter_t(id)) >= 0
	})
}
