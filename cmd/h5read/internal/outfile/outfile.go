// Package outfile writes a file that appears whole or not at all.
package outfile

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/h5read/h5read/cmd/h5read/internal/supervise"
)

// File is output on its way to a target. It is not safe concurrently.
type File struct {
	target string // as the user gave it
	file   *os.File
	final  string // the target with symlinks followed; empty if it is written directly
	hidden string // the name that the output has so far, if any
	failed error  // the first failed write
	done   bool
}

// Create starts a replacement for target, which stays as it is until Commit.
// A symlink is followed, and an existing file's permissions are kept. A
// device, FIFO or open descriptor (/dev/stdout) is written directly.
func Create(target string) (*File, error) { return create(target, openUnnamed) }

func create(target string, unnamed opener) (*File, error) {
	f := &File{target: target}
	if err := f.open(unnamed); err != nil {
		f.Discard()
		return nil, f.describe("create", err)
	}
	return f, nil
}

// opener makes a file that has no name in dir.
type opener func(dir string, mode fs.FileMode) (*os.File, error)

func (f *File) open(unnamed opener) error {
	path, err := followLinks(f.target)
	if err != nil {
		return err
	}
	if fd, ok := descriptorNamed(path); ok {
		f.file, err = duplicate(supervise.Descriptor(fd), f.target)
		return err
	}
	old, err := os.Stat(f.target)
	switch {
	case errors.Is(err, fs.ErrNotExist) && path != "":
		return f.openBeside(path, 0o666, unnamed)
	case err != nil:
		return err
	case old.IsDir():
		return syscall.EISDIR
	case !old.Mode().IsRegular():
		f.file, err = os.OpenFile(f.target, os.O_WRONLY, 0)
		return err
	}
	// Renaming would replace a write-protected file too.
	if err := unix.Access(path, unix.W_OK); err != nil {
		return err
	}
	if err := f.openBeside(path, old.Mode().Perm(), unnamed); err != nil {
		return err
	}
	f.resemble(old)
	return nil
}

func (f *File) openBeside(path string, mode fs.FileMode, unnamed opener) (err error) {
	f.final = path
	if f.file, err = unnamed(folderOf(path), mode); err == nil {
		return nil
	}
	f.file, err = os.OpenFile(f.reserveName(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	return err
}

func (f *File) reserveName() string {
	f.hidden = folderOf(f.final) + ".h5read-" + rand.Text() + ".tmp"
	supervise.RemoveOnFailure(f.hidden)
	return f.hidden
}

// resemble gives the output the old file's owner and permissions, as far as
// this user and this file system may.
func (f *File) resemble(old fs.FileInfo) {
	if stat, ok := old.Sys().(*syscall.Stat_t); ok && f.file.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		_ = f.file.Chown(-1, int(stat.Gid))
	}
	_ = f.file.Chmod(old.Mode().Perm())
}

// Write appends to the output. After an error, Commit fails too.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	err = f.describe("write", err)
	if f.failed == nil {
		f.failed = err
	}
	return n, err
}

// Unwatched returns the file itself. What fails there must be tried again through Write.
func (f *File) Unwatched() io.Writer { return f.file }

// Commit puts the output in the target's place, or on failure discards it. It
// does not wait for the data to reach the disk.
func (f *File) Commit() error {
	if f.done {
		return f.describe("write", fs.ErrClosed)
	}
	defer f.Discard()
	if f.failed != nil {
		return f.failed
	}
	if f.final != "" && f.hidden == "" {
		// A link cannot replace a file, and Close may yet fail.
		if err := linkUnnamed(f.file, f.reserveName()); err != nil {
			return f.describe("write", err)
		}
	}
	err := f.file.Close()
	if err == nil && f.final != "" {
		err = os.Rename(f.hidden, f.final)
	}
	f.done = err == nil
	return f.describe("write", err)
}

// Discard drops the output. After Commit or Discard it does nothing.
func (f *File) Discard() {
	if f.done {
		return
	}
	f.done = true
	_ = f.file.Close()
	if f.hidden != "" {
		_ = os.Remove(f.hidden)
	}
}

// describe names the target in place of any temporary file.
func (f *File) describe(op string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &fs.PathError{Op: op, Path: f.target, Err: err}
}
