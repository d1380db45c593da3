package zonemap

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

const suffix = ".h5read-index"

// Stamp tells one state of a source file from another.
type Stamp struct {
	Size    int64
	ModTime time.Time
}

// StampOf returns the stamp of the file that info describes.
func StampOf(info fs.FileInfo) Stamp { return Stamp{Size: info.Size(), ModTime: info.ModTime()} }

// PathFor returns the path of a source's index.
func PathFor(source string) string { return source + suffix }

// Load returns the statistics in a source's index by dataset path, or nil and
// no error if it has none. An index that is unreadable, damaged, of a newer
// version or not made at the stamp now gives an error worded as a warning.
func Load(source string, now Stamp) (map[string]*Stats, error) {
	path := PathFor(source)
	entries, err := read(path, now)
	switch {
	case err == nil:
		return entries, nil
	case errors.As(err, new(unusable)):
		return nil, fmt.Errorf("ignoring %s, which is %w; run h5read index again", path, err)
	}
	return nil, fmt.Errorf("ignoring %s, which cannot be read: %w", path, withoutPath(err))
}

// Update stores add in a source's index, along with the other datasets of an
// index that Load would accept. stamp must have been taken before the rows
// were read. A reader sees the old index or the new one, and concurrent
// updates take turns, also across processes.
func Update(source string, stamp Stamp, add map[string]*Stats) error {
	if err := update(source, stamp, add); err != nil {
		return fmt.Errorf("cannot write %s: %w", PathFor(source), withoutPath(err))
	}
	return nil
}

func update(source string, stamp Stamp, add map[string]*Stats) error {
	for dataset, stats := range add {
		if stats == nil {
			return fmt.Errorf("dataset %q is not integers, floats or text without nulls", dataset)
		}
	}
	path := PathFor(source)
	defer lockFolder(folderOf(path))()

	kept, err := read(path, stamp)
	if err != nil && !errors.As(err, new(unusable)) {
		return err
	}
	entries := map[string]*Stats{}
	maps.Copy(entries, kept)
	maps.Copy(entries, add)
	file := marshal(stamp, entries)
	if len(file) > maxFileBytes {
		return fmt.Errorf("it would have %d bytes, and the limit is %d; index fewer datasets", len(file), maxFileBytes)
	}
	// Bounds are values of the source, so are no more widely readable than it.
	mode := fs.FileMode(0o666)
	if info, err := os.Stat(source); err == nil {
		mode &= info.Mode() | 0o600
	}
	return replace(path, file, mode)
}

func read(path string, now Stamp) (map[string]*Stats, error) {
	file, err := readFile(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENAMETOOLONG) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	then, entries, err := unmarshal(file)
	switch {
	case err != nil:
		return nil, err
	case then.Size != now.Size:
		return nil, unusable(fmt.Sprintf("stale (the source had %d bytes and now has %d)", then.Size, now.Size))
	case !then.ModTime.Equal(now.ModTime):
		return nil, unusable(fmt.Sprintf("stale (the source's modification time was %s and is now %s)",
			then.ModTime.UTC().Format(time.RFC3339Nano), now.ModTime.UTC().Format(time.RFC3339Nano)))
	}
	return entries, nil
}

func readFile(path string) ([]byte, error) {
	// Without O_NONBLOCK, opening a named pipe would wait for a writer.
	f, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	prefix := make([]byte, min(info.Size(), int64(prefixBytes)))
	if _, err := f.ReadAt(prefix, 0); err != nil {
		return nil, err
	}
	if err := checkPrefix(prefix, info.Size()); err != nil {
		return nil, err
	}
	file := make([]byte, info.Size())
	_, err = io.ReadFull(f, file)
	return file, err
}

func replace(path string, content []byte, mode fs.FileMode) error {
	temporary := folderOf(path) + suffix + "-" + rand.Text()
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if _, err = f.Write(content); err == nil {
		err = f.Sync()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
	}
	return err
}

// lockFolder waits for an exclusive lock on a folder. The index cannot carry
// the lock since it is replaced, nor the source since libhdf5 locks that.
// Without locks an update is still atomic, though it may undo a concurrent one.
func lockFolder(path string) (unlock func()) {
	folder, err := os.Open(path)
	if err != nil {
		return func() {}
	}
	for errors.Is(syscall.Flock(int(folder.Fd()), syscall.LOCK_EX), syscall.EINTR) {
	}
	return func() { _ = folder.Close() }
}

// folderOf ends in a separator. Unlike filepath.Dir it leaves "link/.." to the
// file system, which may not resolve it to ".".
func folderOf(path string) string {
	if folder, _ := filepath.Split(path); folder != "" {
		return folder
	}
	return "./"
}

// withoutPath drops a path that the message already has, or a temporary one.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	if renameErr, ok := errors.AsType[*os.LinkError](err); ok {
		return renameErr.Err
	}
	return err
}
