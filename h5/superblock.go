package h5

import (
	"cmp"
	"errors"
	"io"
	"os"
	"slices"
)

// IsHDF5 reports whether path is a regular file with HDF5's signature, which
// may follow a user block.
func IsHDF5(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	head, _ := superblock(file)
	return head != nil
}

// superblock returns the start of the superblock, or nil if there is none.
func superblock(r io.ReaderAt) ([]byte, error) {
	head := make([]byte, 24)
	for at := int64(0); ; at = max(512, 2*at) {
		if _, err := r.ReadAt(head, at); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		if string(head[:8]) == "\x89HDF\r\n\x1a\n" {
			return head, nil
		}
	}
}

// writerMark is what a writer sets in the superblock, and clears when it closes the file.
type writerMark byte

const (
	writing writerMark = 1 << iota
	// libhdf5 1.6 and earlier set this, and writing with it, in every file for good.
	consistent
	swmrWriting
)

func writerMarkOf(r io.ReaderAt) (writerMark, error) {
	const versionAt, oldFlagsAt, flagsAt = 8, 20, 11
	switch head, err := superblock(r); {
	case head == nil:
		return 0, err
	case head[versionAt] < 2:
		return writerMark(head[oldFlagsAt]) & (writing | consistent), nil
	case head[versionAt] == 2:
		return writerMark(head[flagsAt]) & (writing | consistent), nil
	default:
		return writerMark(head[flagsAt]), nil
	}
}

// unclosed reports whether the writer still has the file, or died with it, in a
// way that the reader has not provided for.
func (m writerMark) unclosed(o Options) bool {
	return m&(writing|consistent) == writing && (m&swmrWriting == 0 || !o.SWMR)
}

// warnIfUnclosed tells, once for each file, if its values may not all be written.
func (c *call) warnIfUnclosed(s *store, name string) {
	f := c.file
	mark, err := writerMarkOf(s)
	if c.cause = cmp.Or(c.cause, err); mark.unclosed(f.options) && !slices.Contains(f.warnedOf, name) {
		f.warnedOf = append(f.warnedOf, name)
		c.warnings = append(c.warnings, name+" was never closed by its writer, which has died or is still at work: "+
			"values may be missing or zero")
	}
}
