package h5

import (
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
	return superblock(file) != nil
}

// superblock returns the start of the superblock, or nil if there is none.
func superblock(r io.ReaderAt) []byte {
	head := make([]byte, 24)
	for at := int64(0); ; at = max(512, 2*at) {
		if _, err := r.ReadAt(head, at); err != nil {
			return nil
		}
		if string(head[:8]) == "\x89HDF\r\n\x1a\n" {
			return head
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

func writerMarkOf(r io.ReaderAt) writerMark {
	const versionAt, oldFlagsAt, flagsAt = 8, 20, 11
	switch head := superblock(r); {
	case head == nil:
		return 0
	case head[versionAt] < 2:
		return writerMark(head[oldFlagsAt]) & (writing | consistent)
	case head[versionAt] == 2:
		return writerMark(head[flagsAt]) & (writing | consistent)
	default:
		return writerMark(head[flagsAt])
	}
}

// unclosed reports whether the writer still has the file, or died with it, in a
// way that the reader has not provided for.
func (m writerMark) unclosed(o Options) bool {
	return m&(writing|consistent) == writing && (m&swmrWriting == 0 || !o.SWMR)
}

const unclosedWarning = "was never closed by its writer, which has died or is still at work: values may be missing or zero"

// warnIfUnclosed looks at a file that the opened one leads to.
func (c *call) warnIfUnclosed(s *store) {
	if f := c.file; s.users == 0 && !slices.Contains(f.warnedOf, s.path) && writerMarkOf(s).unclosed(f.options) {
		f.warnedOf = append(f.warnedOf, s.path)
		c.warnings = append(c.warnings, s.path+" "+unclosedWarning)
	}
}
