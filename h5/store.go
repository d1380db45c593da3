package h5

// #include "shim.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"runtime/cgo"
	"slices"
	"strings"
	"syscall"
	"unsafe"

	"github.com/h5read/h5read/internal/libhdf5"
)

// store is the bytes of one file: the one that was opened, or one that it
// refers to.
type store struct {
	reader io.ReaderAt
	size   int64
	// Only a file on disk has these.
	file *os.File
	path string
	// head is the start of a file that does not change, where libhdf5 makes many small reads.
	head []byte

	// The rest is guarded by lock.
	handle cgo.Handle
	users  int
	// addressSize and lengthSize are 0 until a dataset needs them.
	addressSize, lengthSize int
	// paths names objects by their address, once a reference needs that.
	paths map[uint64]string
}

func openStore(path string, o Options) (*store, error) {
	// Opening a named pipe would block, so look first.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, withoutPath(err)
	case info.IsDir():
		return nil, errorf(ErrNotHDF5, "is a directory, not an HDF5 file")
	case !info.Mode().IsRegular():
		return nil, errorf(ErrNotHDF5, "is not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	if err = share(file, o); err == nil {
		info, err = file.Stat()
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	s := &store{reader: file, size: info.Size(), file: file, path: path}
	if !o.SWMR {
		const headSize = 2 << 10
		s.head = make([]byte, headSize)
		n, _ := file.ReadAt(s.head, 0) // a read of the rest will meet any fault
		s.head = s.head[:n]
	}
	return s, nil
}

// share takes the lock that libhdf5's own drivers take. Any failure but a
// conflict means that the file system has no locks.
func share(file *os.File, o Options) error {
	if setting := os.Getenv("HDF5_USE_FILE_LOCKING"); o.NoLock || o.SWMR || setting == "FALSE" || setting == "0" {
		return nil
	}
	if errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_SH|syscall.LOCK_NB), syscall.EWOULDBLOCK) {
		return errorf(ErrLocked, "the file is locked by a program that is writing it; "+
			"close it there, use --swmr if that is a SWMR writer, or read it as it stands with --no-lock")
	}
	// A SWMR writer holds no lock, and libhdf5 heeds its mark only under its own drivers.
	if mark, _ := writerMarkOf(file); mark&swmrWriting != 0 {
		return errorf(ErrLocked, "a SWMR writer has the file open, or died with it open; read it with --swmr")
	}
	return nil
}

func withoutPath(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

// realPath returns an absolute path with no symlinks. It does not clean the
// path first, since ".." after a symlink leaves the link's target.
func realPath(path string) (string, error) {
	if !filepath.IsAbs(path) {
		cwd, err := os.Getwd()
		if err != nil {
			return "", err
		}
		path = cwd + "/" + path
	}
	return filepath.EvalSymlinks(path)
}

func (f *File) retain(s *store) {
	if s.users++; s.users == 1 {
		s.handle = cgo.NewHandle(s)
		f.stores = append(f.stores, s)
	}
}

func (f *File) release(s *store) {
	if s.users--; s.users > 0 {
		return
	}
	s.handle.Delete()
	f.stores = slices.DeleteFunc(f.stores, func(other *store) bool { return other == s })
	if s.file != nil {
		_ = s.file.Close() // nothing was written
	}
}

// reach resolves the name of another file, and applies the rule on where such
// files may lie.
func (f *File) reach(name string) (string, error) {
	if len(f.folders) == 0 && !f.options.AllowExternal {
		return "", errorf(ErrExternal, "it needs the file %q, but a source that is not a file on disk "+
			"reaches no other files; --allow-external lifts that", filepath.Base(name))
	}
	path, err := realPath(name)
	if err != nil && len(f.folders) > 0 {
		// A source that is a symlink may have its parts beside its target.
		if rest, ok := strings.CutPrefix(name, f.folders[0]+"/"); ok {
			path, err = realPath(f.folders[1] + "/" + rest)
		}
	}
	if errors.Is(err, syscall.ENOTDIR) {
		err = fs.ErrNotExist
	}
	if err != nil || f.options.AllowExternal {
		return path, err
	}
	for _, folder := range f.folders {
		if inside, err := filepath.Rel(folder, path); err == nil && filepath.IsLocal(inside) {
			return path, nil
		}
	}
	return "", errorf(ErrExternal, "it needs the file %s, which is outside the source's folder; "+
		"--allow-external lifts that", path)
}

// storeNamed finds or opens the store that libhdf5 asks for. One file is one
// store, which is how libhdf5 knows a file again.
func (f *File) storeNamed(name string) (*store, error) {
	if name == f.libraryName {
		return f.root, nil
	}
	path, err := f.reach(name)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(f.stores, func(s *store) bool { return s.path == path }); i >= 0 {
		return f.stores[i], nil
	}
	s, err := openStore(path, f.options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s, nil
}

// ReadAt fills p or fails: a file that ends early is an error.
func (s *store) ReadAt(p []byte, offset int64) (n int, err error) {
	// A panic must not unwind through libhdf5 or a caller's workers.
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("reading %d bytes at byte %d: panic: %v", len(p), offset, r)
		}
	}()
	if 0 <= offset && offset <= int64(len(s.head)-len(p)) {
		return copy(p, s.head[offset:]), nil
	}
	switch n, err = s.reader.ReadAt(p, offset); {
	case n == len(p):
		return n, nil
	case err == nil || err == io.EOF:
		return n, &cutShort{offset + int64(len(p))}
	}
	return n, withoutPath(err)
}

// Foresee passes on the offsets and sizes of reads to come, if the reader has a use for them.
func (s *store) Foresee(reads iter.Seq2[int64, int64]) {
	if far, ok := s.reader.(libhdf5.Foreseer); ok {
		far.Foresee(reads)
	}
}

type cutShort struct{ needed int64 }

func (e *cutShort) Unwrap() error { return io.ErrUnexpectedEOF }
func (e *cutShort) Error() string {
	return fmt.Sprintf("the file is cut short or damaged: it ends before byte %d", e.needed)
}

//export h5rOpenStore
func h5rOpenStore(name *C.char, size *C.int64_t) C.uintptr_t {
	// libhdf5 tries one place after another. After a refusal the next place
	// could hold a different file of the same name.
	if active == nil || active.cause != nil {
		return 0
	}
	s, err := active.file.storeNamed(C.GoString(name))
	if err != nil {
		if !errors.Is(err, fs.ErrNotExist) {
			active.cause = err
		}
		return 0
	}
	if s.users == 0 {
		active.warnIfUnclosed(s, s.path)
	}
	active.file.retain(s)
	*size = C.int64_t(s.size)
	return C.uintptr_t(s.handle)
}

//export h5rCloseStore
func h5rCloseStore(handle C.uintptr_t) {
	if active != nil {
		active.file.release(cgo.Handle(handle).Value().(*store))
	}
}

//export h5rReadStore
func h5rReadStore(handle C.uintptr_t, buffer unsafe.Pointer, size, offset C.int64_t, isData C.int) C.herr_t {
	s, p := cgo.Handle(handle).Value().(*store), unsafe.Slice((*byte)(buffer), size)
	n, err := s.ReadAt(p, int64(offset))
	active.creditRead(int64(n))
	// libhdf5 guesses the size of metadata, and expects zeros past the end.
	if _, short := err.(*cutShort); short && isData == 0 {
		clear(p[max(n, 0):])
	} else if err != nil {
		active.cause = cmp.Or(active.cause, err)
		return -1
	}
	return 0
}

// creditRead counts a read as honest work, but only up to twice the size of
// the files, since a loop in a damaged one can read for ever.
func (c *call) creditRead(bytes int64) {
	if c.bytesRead += bytes; c.bytesRead <= 2*c.file.storedBytes() {
		libhdf5.CreditCall(bytes)
	}
}

// storedBytes is the size of the file and of the others that it has open.
func (f *File) storedBytes() (size int64) {
	for _, s := range f.stores {
		size += s.size
	}
	return size
}
