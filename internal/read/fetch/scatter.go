package fetch

import (
	"slices"
	"unsafe"
)

// scatter copies a task's rows out of a box with the given dimensions, which
// starts at firstRow and otherwise at the chunk's origin.
func (s *Reader) scatter(t *task, box []byte, firstRow int64, dims []int64) {
	if s.View != nil {
		s.scatterPieces(t, box, s.storedSteps(dims))
		return
	}
	c := s.copierOf(t, dims)
	dst, boxRow := t.dst, int64(len(box))/dims[0]
	for _, r := range t.rows {
		c.copyRows(dst, box[(r.Lo-firstRow)*boxRow:], r.Len())
		dst = dst[r.Len()*s.RowBytes:]
	}
}

// copier places rows of a box in rows of the dataset, and leaves behind what sticks out.
type copier struct {
	// offset is where the box starts in a row; run is the bytes that lie together in both.
	offset, run int64
	// axes lead from a row down to a run. The first is the rows'.
	axes []copyAxis
}

type copyAxis struct{ count, dstStep, srcStep int64 }

func (s *Reader) copierOf(t *task, dims []int64) copier {
	shape := s.Dataset.Shape
	c := copier{run: s.elementSize}
	dstStep, srcStep := s.elementSize, s.elementSize
	for axis := len(shape) - 1; axis > 0; axis-- {
		count := min(dims[axis], shape[axis]-t.origin[axis])
		if c.offset += t.origin[axis] * dstStep; c.run == dstStep && c.run == srcStep {
			c.run *= count
		} else if count > 1 {
			c.axes = append(c.axes, copyAxis{count, dstStep, srcStep})
		}
		dstStep, srcStep = dstStep*shape[axis], srcStep*dims[axis]
	}
	c.axes = append(c.axes, copyAxis{0, dstStep, srcStep})
	slices.Reverse(c.axes)
	return c
}

func (c *copier) copyRows(dst, src []byte, rows int64) {
	c.axes[0].count = rows
	copyBox(dst[c.offset:], src, c.axes, c.run)
}

func copyBox(dst, src []byte, axes []copyAxis, run int64) {
	a := axes[0]
	if len(axes) > 1 {
		for i := range a.count {
			copyBox(dst[i*a.dstStep:], src[i*a.srcStep:], axes[1:], run)
		}
		return
	}
	switch {
	case run == a.dstStep && run == a.srcStep:
		copy(dst[:a.count*run], src[:a.count*run])
	case run == 1:
		copyRuns[[1]byte](dst, src, a)
	case run == 2:
		copyRuns[[2]byte](dst, src, a)
	case run == 4:
		copyRuns[[4]byte](dst, src, a)
	case run == 8:
		copyRuns[[8]byte](dst, src, a)
	case run == 16:
		copyRuns[[16]byte](dst, src, a)
	default:
		for i := range a.count {
			copy(dst[i*a.dstStep:][:run], src[i*a.srcStep:][:run])
		}
	}
}

// copyRuns spares short runs a call each.
func copyRuns[Run any](dst, src []byte, a copyAxis) {
	end := int64(unsafe.Sizeof(*new(Run))) - 1
	_, _ = dst[(a.count-1)*a.dstStep+end], src[(a.count-1)*a.srcStep+end] // one bounds check for all
	to, from := unsafe.Pointer(&dst[0]), unsafe.Pointer(&src[0])
	for i := range a.count {
		*(*Run)(unsafe.Add(to, i*a.dstStep)) = *(*Run)(unsafe.Add(from, i*a.srcStep))
	}
}
