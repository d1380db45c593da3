package h5

/*
#cgo pkg-config: hdf5
#cgo LDFLAGS: -lm
#include "shim.h"
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/h5read/h5read/internal/libhdf5"
)

var (
	// lock covers libhdf5, which some builds leave unsafe for threads, and
	// all state that its callbacks touch.
	lock sync.Mutex
	// active is the call that holds the lock, for callbacks to find.
	active *call
)

// call is one turn at libhdf5. It keeps the first failure, so that a sequence
// of steps needs one check: libhdf5 refuses an invalid handle harmlessly.
type call struct {
	file *File
	err  error
	// cause is a failure in a callback. It outranks libhdf5's account, and
	// counts even where libhdf5 carries on, as it does for virtual sources.
	cause     error
	handles   []C.hid_t
	cleanups  []func()
	found     []finding
	warnings  []string
	bytesRead int64
	// chunk describes the chunks that a filter callback may be given.
	chunk chunkBounds
}

// finding is an item of an iteration: a name, with a link type or an address.
type finding struct {
	name   string
	number uint64
	// order is when a link was made, or 0 if its group does not track that.
	order int64
}

//export h5rFound
func h5rFound(name *C.char, number C.uint64_t) {
	active.found = append(active.found, finding{name: C.GoString(name), number: uint64(number)})
}

// enter runs steps under the lock. The thread is pinned because libhdf5 keeps
// its error stack there.
func enter(c *call, steps func(*call)) {
	lock.Lock()
	defer lock.Unlock()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	active = c
	defer c.finish()
	C.h5r_enter(C.bool(guest))
	steps(c)
}

func (c *call) finish() {
	for _, cleanup := range c.cleanups {
		cleanup()
	}
	c.closeSince(0)
	C.h5r_leave()
	libhdf5.EndCall()
	active = nil
}

// do runs steps on an open file, and blames a failure on path.
func (f *File) do(path string, steps func(*call)) error {
	c := &call{file: f}
	enter(c, func(c *call) {
		if f.closed {
			c.fail(fs.ErrClosed)
			return
		}
		libhdf5.BeginCall(f.name)
		steps(c)
	})
	for _, warning := range c.warnings {
		if f.options.Warn != nil {
			f.options.Warn((&Error{File: f.name, Path: path, Err: errors.New(warning)}).Error())
		}
	}
	if err := c.failure(); err != nil {
		return &Error{File: f.name, Path: path, Err: err}
	}
	return nil
}

func (c *call) failure() error { return cmp.Or(c.cause, c.err) }
func (c *call) ok() bool       { return c.failure() == nil }
func (c *call) fail(err error) { c.err = cmp.Or(c.err, err) }

// libraryError is libhdf5's own account of a failure.
type libraryError string

func (e libraryError) Error() string {
	text := "libhdf5 cannot read it (" + cmp.Or(string(e), "no reason given") + ")"
	switch {
	case !strings.Contains(text, "version number"):
		return text
	case C.H5_VERS_MAJOR >= 2:
		return text + "; unless it is damaged, it needs a newer libhdf5"
	}
	return fmt.Sprintf("%s; unless it is damaged, it needs HDF5 2, and this build has %d.%d.%d: "+
		"get one with docker build --build-arg DEBIAN=sid, or with make on Debian sid",
		text, C.H5_VERS_MAJOR, C.H5_VERS_MINOR, C.H5_VERS_RELEASE)
}

// said reports whether libhdf5 failed with one of these phrases.
func (c *call) said(phrases ...string) bool {
	var e libraryError
	return errors.As(c.err, &e) &&
		slices.ContainsFunc(phrases, func(p string) bool { return strings.Contains(string(e), p) })
}

// check takes the error stack if a result is negative. It must directly follow
// the step, since the next one clears the stack.
func check[T ~int8 | ~int32 | ~int64](c *call, result T) T {
	if result < 0 && c.err == nil {
		var text [256]C.char
		C.h5r_take_error(&text[0], C.size_t(len(text)))
		c.err = libraryError(C.GoString(&text[0]))
	}
	return result
}

// own checks a new handle and closes it when the call ends.
func (c *call) own(id C.hid_t) C.hid_t {
	if check(c, id) >= 0 {
		c.handles = append(c.handles, id)
	}
	return id
}

// closeSince closes all but the first n handles that the call owns.
func (c *call) closeSince(n int) {
	for _, id := range slices.Backward(c.handles[n:]) {
		C.H5Idec_ref(id)
	}
	c.handles = c.handles[:n]
}

// text returns a C string that lasts until the call ends.
func (c *call) text(s string) *C.char {
	if strings.Contains(s, "\x00") {
		c.fail(errorf(ErrNotFound, "a name cannot hold a NUL"))
		s = ""
	}
	text := C.CString(s)
	c.cleanups = append(c.cleanups, func() { C.free(unsafe.Pointer(text)) })
	return text
}

// takeText copies and frees a string that libhdf5 allocated.
func takeText(s *C.char) string {
	defer C.H5free_memory(unsafe.Pointer(s))
	return C.GoString(s)
}

// sizedText reads a string from a function that gives its length when asked
// with no room.
func (c *call) sizedText(get func(*C.char, C.size_t) C.ssize_t) string {
	buffer := make([]C.char, max(check(c, get(nil, 0)), 0)+1)
	check(c, get(&buffer[0], C.size_t(len(buffer))))
	return C.GoString(&buffer[0])
}

// LibraryVersion returns the version of the libhdf5 in use, such as "1.10.8".
func LibraryVersion() string {
	var major, minor, release C.uint
	enter(&call{}, func(*call) { C.H5get_libversion(&major, &minor, &release) })
	return fmt.Sprintf("%d.%d.%d", major, minor, release)
}

// OpenHandles returns the number of files, groups, datasets, types and
// attributes that are open in libhdf5, for finding leaks. It leaves out the
// groups that an open file keeps for finding paths.
func OpenHandles() (n int) {
	enter(&call{}, func(*call) { n = int(C.H5Fget_obj_count(C.H5F_OBJ_ALL, C.H5F_OBJ_ALL)) - trailHandles })
	return n
}
