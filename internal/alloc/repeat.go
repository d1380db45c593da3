package alloc

// Repeat fills dst with copies of an element, which must not be empty.
func Repeat(dst, element []byte) {
	for n := copy(dst, element); n < len(dst); n *= 2 {
		copy(dst[n:], dst[:n])
	}
}
