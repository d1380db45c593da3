//go:build !purego

package codec

// expandVector does a prefix of expandPlain's work, and returns its length.
func (s *scaling) expandVector(dst, fields []byte) int {
	// Eight fields are a whole number of bytes. They are read as two halves of 16
	// bytes, and each field must lie within 4.
	const widest, halfBytes = 32 - 7, 16
	if !hasAVX2 || s.bigEndian || s.width == 0 || s.width > widest {
		return 0
	}
	groups := min(len(dst)/s.size/8, (len(fields)-s.width/2-halfBytes)/s.width)
	if groups <= 0 {
		return 0
	}
	var order [8][4]byte
	var shifts [8]uint32
	for i := range order {
		bit := i*s.width - i/4*(s.width/2*8)
		first := byte(bit / 8)
		order[i], shifts[i] = [4]byte{first + 3, first + 2, first + 1, first}, uint32(bit%8)
	}
	expandScaled(&dst[0], &fields[0], groups, s, &order, &shifts)
	return 8 * groups
}

//go:noescape
func expandScaled(dst, fields *byte, groups int, s *scaling, order *[8][4]byte, shifts *[8]uint32)
