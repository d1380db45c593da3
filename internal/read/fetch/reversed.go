package fetch

import (
	"slices"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
)

// turn takes a value for each axis from the view's order to the stored one, or back.
func (v *View) turn(values []int64) []int64 {
	if v.Reversed {
		values = slices.Clone(values)
		slices.Reverse(values)
	}
	return values
}

// turnBox puts a box's axes in the stored order, in which its source lies together.
func (v *View) turnBox(b strides) strides {
	return strides{v.turn(b.count), v.turn(b.dst), v.turn(b.src)}
}

// storedSteps is [Reader.byteSteps] of a stored box, for each of the view's axes.
func (s *Reader) storedSteps(dims []int64) []int64 { return s.View.turn(s.byteSteps(dims)) }

// readSlab has libhdf5 read a box of the view.
func (s *Reader) readSlab(dst []byte, start, count []int64) error {
	v := s.View
	if !v.Reversed {
		return s.Dataset.Read(dst, start, count)
	}
	stored := alloc.Get(len(dst))
	defer alloc.Put(stored)
	err := s.Dataset.Read(stored, v.turn(start), v.turn(count))
	if err == nil {
		v.transpose(dst, stored, count, s.elementSize)
	}
	return err
}

// readSlabValues is [Reader.readSlab] for any type.
func (s *Reader) readSlabValues(start, count []int64, member []string, limit int64) (h5.Values, error) {
	v := s.View
	if v == nil || !v.Reversed {
		return s.Dataset.ReadValues(start, count, member, limit)
	}
	values, err := s.Dataset.ReadValues(v.turn(start), v.turn(count), member, limit)
	if stored := values.Data; err == nil && len(stored) > 0 {
		values.Data = make([]byte, len(stored))
		v.transpose(values.Data, stored, count, int64(values.Type.Size))
	}
	return values, err
}

// transpose copies a packed box from the stored order to the view's.
func (v *View) transpose(dst, stored []byte, count []int64, size int64) {
	if len(dst) > 0 {
		strides{v.turn(count), v.turn(packedSteps(count, size)), packedSteps(v.turn(count), size)}.copy(dst, stored, size)
	}
}
