//go:build !purego

package codec

// The kernel copies 32 bytes at a time without looking, so it keeps this far
// from the ends: the longest token and the longest match, each with one such copy.
const (
	lzfInputMargin  = 1 + 32
	lzfOutputMargin = 264 + 32
)

// expandLZFVector decodes tokens until it nears the end of either slice or meets
// a bad one, and returns how far it came.
func expandLZFVector(dst, src []byte) (made, read int) {
	if !hasAVX2 || len(dst) <= lzfOutputMargin || len(src) <= lzfInputMargin {
		return 0, 0
	}
	return expandLZFAVX2(&dst[0], &src[0], len(dst)-lzfOutputMargin, len(src)-lzfInputMargin)
}

//go:noescape
func expandLZFAVX2(dst, src *byte, dstStop, srcStop int) (made, read int)
