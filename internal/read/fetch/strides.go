package fetch

import (
	"slices"

	"github.com/h5read/h5read/internal/alloc"
)

// strides is a box that is copied: its dimensions, and the bytes between
// neighbours along each in the destination and in the source.
type strides struct{ count, dst, src []int64 }

func (b strides) inner() strides { return strides{b.count[1:], b.dst[1:], b.src[1:]} }

// joined drops the last dimensions for as long as they lie in one piece on both
// sides, and returns the bytes of such a piece.
func (b strides) joined(size int64) (strides, int64) {
	n := len(b.count)
	for ; n > 0 && (b.count[n-1] == 1 || b.dst[n-1] == size && b.src[n-1] == size); n-- {
		size *= b.count[n-1]
	}
	return strides{b.count[:n], b.dst[:n], b.src[:n]}, size
}

// copy moves the box, whose elements have a size.
func (b strides) copy(dst, src []byte, size int64) {
	switch b, size = b.joined(size); {
	case len(b.count) == 0:
		copy(dst[:size], src)
	case len(b.count) > 1:
		for i := range b.count[0] {
			b.inner().copy(dst[i*b.dst[0]:], src[i*b.src[0]:], size)
		}
	default:
		copyBox(dst, src, []copyAxis{{b.count[0], b.dst[0], b.src[0]}}, size)
	}
}

// readBox reads a box whose first element is at an offset in the file. It
// passes over small gaps, and skips large ones.
func (s *Reader) readBox(dst []byte, offset int64, b strides) error {
	b, size := b.joined(s.elementSize)
	return s.readPieces(dst, offset, b, size)
}

func (s *Reader) readPieces(dst []byte, offset int64, b strides, size int64) error {
	if len(b.count) == 0 {
		_, err := s.Dataset.Storage().Reader.ReadAt(dst[:size], offset)
		return err
	}
	extent := size // of what lies under one index of the first dimension
	for i, n := range b.count[1:] {
		extent += (n - 1) * b.src[i+1]
	}
	if b.src[0]-extent > maxGap || b.src[0] > maxStretch {
		for i := range b.count[0] {
			if err := s.readPieces(dst[i*b.dst[0]:], offset+i*b.src[0], b.inner(), size); err != nil {
				return err
			}
		}
		return nil
	}
	some := strides{slices.Clone(b.count), b.dst, b.src}
	atOnce := min(max(maxStretch/4/b.src[0], 1), b.count[0])
	stored := alloc.Get(int(atOnce * b.src[0]))
	defer alloc.Put(stored)
	for i := int64(0); i < b.count[0]; i += atOnce {
		some.count[0] = min(atOnce, b.count[0]-i)
		if _, err := s.Dataset.Storage().Reader.ReadAt(stored[:(some.count[0]-1)*b.src[0]+extent], offset+i*b.src[0]); err != nil {
			return err
		}
		some.copy(dst[i*b.dst[0]:], stored, size)
	}
	return nil
}
