package codec

const (
	lzfChunkSize = 2  // the parameter in which h5py notes the size of a chunk
	lzfMaxRatio  = 88 // 264 bytes from a token of 3
)

func undoLZF(out output, src []byte, params []uint32) ([]byte, error) {
	guess := min(uint64(param(params, lzfChunkSize)), lzfMaxRatio*uint64(len(src)))
	return out.expand(expandLZF, src, guess)
}

func expandLZF(dst, src []byte) (int, error) {
	made, read := expandLZFVector(dst, src)
	return expandLZFPlain(dst, src, made, read)
}

// expandLZFPlain carries on from the token at src[read], with made bytes in dst.
//
// A token's top three bits are 0 for literals, whose count less one is in the low
// five. Otherwise they are a match's length less two, and if 7 the next byte adds
// to them. The low five bits and one more byte are then its distance less one.
func expandLZFPlain(dst, src []byte, made, read int) (int, error) {
	for read < len(src) {
		token := int(src[read])
		read++
		var err error
		if token < 32 {
			if err = copyLiterals(dst, made, src[read:], token+1); err != nil {
				return 0, err
			}
			made, read = made+token+1, read+token+1
			continue
		}
		length := token>>5 + 2
		if token>>5 == 7 && read < len(src) {
			length += int(src[read])
			read++
		}
		if read == len(src) {
			return 0, errTruncated
		}
		if err = copyMatch(dst, made, token&31<<8+int(src[read])+1, length); err != nil {
			return 0, err
		}
		made, read = made+length, read+1
	}
	return made, nil
}
