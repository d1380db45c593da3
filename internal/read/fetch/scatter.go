package fetch

import "slices"

// scatter copies a task's rows out of a box with the given dimensions, which
// starts at firstRow and otherwise at the chunk's origin.
func (s *Reader) scatter(t *task, box []byte, firstRow int64, dims []int64) {
	dst, boxRow := t.dst, int64(len(box))/dims[0]
	wholeRows := slices.Equal(dims[1:], s.Dataset.Shape[1:])
	for _, r := range t.rows {
		src := box[(r.Lo-firstRow)*boxRow : (r.Hi-firstRow)*boxRow]
		if wholeRows {
			dst = dst[copy(dst, src):]
			continue
		}
		for ; len(src) > 0; src, dst = src[boxRow:], dst[s.RowBytes:] {
			copyBox(dst[:s.RowBytes], src[:boxRow], s.Dataset.Shape[1:], dims[1:], t.origin[1:])
		}
	}
}

// copyBox places src, of dimensions dims, at an origin in dst, of dimensions
// shape. What sticks out is left behind.
func copyBox(dst, src []byte, shape, dims, origin []int64) {
	dstStep, srcStep := int64(len(dst))/shape[0], int64(len(src))/dims[0]
	count := min(dims[0], shape[0]-origin[0])
	dst = dst[origin[0]*dstStep:]
	if len(shape) == 1 {
		copy(dst, src[:count*srcStep])
		return
	}
	for i := range count {
		copyBox(dst[i*dstStep:][:dstStep], src[i*srcStep:][:srcStep], shape[1:], dims[1:], origin[1:])
	}
}
