package codec

import "fmt"

func undoShuffle(out output, src []byte, params []uint32) ([]byte, error) {
	if len(params) != 1 || params[0] == 0 {
		return nil, fmt.Errorf("the parameters %v are not one element size", params)
	}
	dst, err := out.take(uint64(len(src)))
	if err != nil {
		return nil, err
	}
	unshuffle(dst, src, int(min(uint64(params[0]), uint64(len(src))+1)))
	return dst, nil
}

// unshuffle interleaves the size planes of src into dst, which is as long.
// Bytes after the last whole element are copied.
func unshuffle(dst, src []byte, size int) {
	count := len(src) / size
	if size == 1 || count <= 1 {
		copy(dst, src)
		return
	}
	whole := count * size
	done := interleaveVector(dst[:whole], src[:whole], size, count)
	interleavePlain(dst, src, size, count, done)
	copy(dst[whole:], src[whole:])
}

// interleavePlain builds the elements from first on, out of size planes of count bytes.
func interleavePlain(dst, src []byte, size, count, first int) {
	// Tiles keep the output in the cache while every plane adds to it.
	const tile = 512
	for ; first < count; first += tile {
		n := min(tile, count-first)
		plane := 0
		for ; plane+4 <= size; plane += 4 {
			in, at := src[plane*count+first:], first*size+plane
			a, b, c, d := in[:n], in[count:][:n], in[2*count:][:n], in[3*count:][:n]
			for i := range a {
				*(*[4]byte)(dst[at : at+4]) = [4]byte{a[i], b[i], c[i], d[i]}
				at += size
			}
		}
		for ; plane < size; plane++ {
			at := first*size + plane
			for _, b := range src[plane*count+first:][:n] {
				dst[at] = b
				at += size
			}
		}
	}
}
