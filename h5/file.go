package h5

// #include "shim.h"
import "C"

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// DefaultMaxMemory is what a zero [Options.MaxMemory] stands for.
const DefaultMaxMemory = 4 << 30

// Options say how a file is opened. The zero value is the safe default.
type Options struct {
	// AllowExternal follows external links, external storage and virtual
	// sources to any file. Without it they reach only files in or below the
	// file's own folder, and none from an io.ReaderAt.
	AllowExternal bool
	// SWMR reads a file that a single-writer/multiple-reader writer has open.
	SWMR bool
	// NoLock skips the shared lock that keeps writers out.
	NoLock bool
	// MaxMemory bounds the bytes of one chunk or one attribute.
	MaxMemory int64
	// Warn, if not nil, is told of data that is read but may not be what was
	// meant. It is called on the goroutine that reads.
	Warn func(message string)
}

// File is an open HDF5 file.
type File struct {
	name    string
	options Options
	// folders are where the file lies, as it was named and with symlinks
	// resolved. There are none unless it is on disk.
	folders []string
	// libraryName is the name by which libhdf5 asks the driver for root.
	libraryName string
	root        *store

	// The rest is guarded by lock.
	id     C.hid_t
	trail  trail
	closed bool
	stores []*store
	// warnedOf are the files that a warning has called unclosed.
	warnedOf []string
	datasets map[*Dataset]struct{}
}

// Open opens a file on disk.
func Open(path string, o Options) (*File, error) {
	f := &File{name: path, options: o}
	root, err := openStore(path, o)
	if err != nil {
		return nil, &Error{File: path, Err: err}
	}
	folder, base := filepath.Split(path)
	if folder, err = realPath(cmp.Or(folder, ".")); err != nil {
		return nil, &Error{File: path, Err: errors.Join(err, root.file.Close())}
	}
	f.libraryName = filepath.Join(folder, base)
	root.path = f.libraryName
	if _, err := os.Readlink(path); err == nil {
		// A file reached through /dev/fd may have no name left to resolve.
		resolved, _ := realPath(path)
		root.path = cmp.Or(resolved, path)
	}
	f.folders = []string{folder, filepath.Dir(root.path)}
	return f.open(root)
}

// OpenReaderAt opens the file that r holds, and calls it name in messages.
// r must allow concurrent reads until the file is closed. It is also called
// under the package's lock, so it must not use this package, and a slow one
// delays other files.
func OpenReaderAt(name string, r io.ReaderAt, size int64, o Options) (*File, error) {
	f := &File{name: name, options: o, libraryName: "h5read source"}
	return f.open(&store{reader: r, size: max(size, 0)})
}

// fileAccess has the properties that every file is opened with, once libhdf5 has been set up.
var fileAccess C.hid_t

func (f *File) open(root *store) (*File, error) {
	f.options.MaxMemory = cmp.Or(f.options.MaxMemory, DefaultMaxMemory)
	f.root, f.datasets = root, map[*Dataset]struct{}{}
	err := f.do("", func(c *call) {
		f.retain(root)
		if fileAccess <= 0 {
			c.setUp()
		}
		if c.warnIfUnclosed(root, "it"); c.ok() {
			f.id = check(c, c.openFile(f.libraryName))
		}
		if !c.ok() {
			c.explainOpenFailure()
			f.release(root)
		}
		f.trail.steps = []step{{id: f.id}}
	})
	if err != nil {
		return nil, err
	}
	return f, nil
}

// The values of H5F_ACC_RDONLY and H5F_ACC_SWMR_READ, whose macros have side effects.
const (
	accessReadOnly = 0
	accessSWMRRead = 0x40
)

func (c *call) setUp() {
	check(c, C.h5r_register_tally())
	c.lendAllFilters()
	if !guest {
		// A file's cache takes 512 KiB, more than libhdf5 keeps for reuse by default.
		// Each file would fault it in anew. The other limits are the defaults.
		check(c, C.H5set_free_list_limits(8<<20, 4<<20, 4<<20, 256<<10, 16<<20, 1<<20))
	}
	fileAccess = check(c, C.H5Pcreate(C.H5P_CLS_FILE_ACCESS_ID_g))
	check(c, C.H5Pset_driver(fileAccess, check(c, C.h5r_register_driver()), nil))

	// The cache counts a chunk index node at an eighth of the memory that it
	// takes, and a scan or a listing visits each thing once. So the cache grows only
	// for a large entry, or when it misses more often than not.
	cache := C.H5AC_cache_config_t{version: C.H5AC__CURR_CACHE_CONFIG_VERSION}
	check(c, C.H5Pget_mdc_config(fileAccess, &cache))
	cache.initial_size, cache.min_size, cache.lower_hr_threshold = 256<<10, 256<<10, 0.5
	check(c, C.H5Pset_mdc_config(fileAccess, &cache))
}

func (c *call) openFile(name string) C.hid_t {
	flags := C.uint(accessReadOnly)
	if c.file.options.SWMR {
		flags = accessSWMRRead
	}
	return C.H5Fopen(c.text(name), flags, fileAccess)
}

func (c *call) explainOpenFailure() {
	switch foreign := c.file.nameForeign(); {
	case foreign != nil:
		c.err = foreign
	case c.said("signature not found", "unable to locate file signature"):
		c.err = ErrNotHDF5
	case c.said("truncated file"):
		c.err = errors.New("the file is cut short: " + string(c.err.(libraryError)))
	}
}

// Name returns the name that the file was opened with.
func (f *File) Name() string { return f.name }

// Close closes the file and its datasets. It may be called again.
func (f *File) Close() error {
	err := f.do("", func(c *call) {
		for d := range f.datasets {
			d.close(c)
		}
		f.trail.cut(1)
		check(c, C.H5Fclose(f.id))
		f.release(f.root)
		f.closed = true
		reclaimFilters(f)
	})
	if errors.Is(err, fs.ErrClosed) {
		return nil
	}
	return err
}
