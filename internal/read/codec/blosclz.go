package codec

import "encoding/binary"

// bloscLZFar is the near distance that announces a far one.
const bloscLZFar = 8192

// expandBloscLZ reads LZF's tokens with three changes: the first is always
// literals, a length goes on while its bytes are 255, and a match can be far.
func expandBloscLZ(dst, src []byte) (int, error) {
	made := 0
	for read := 0; read < len(src); {
		token := int(src[read])
		if read == 0 {
			token &= 31
		}
		read++
		if token < 32 {
			if err := copyLiterals(dst, made, src[read:], token+1); err != nil {
				return 0, err
			}
			made, read = made+token+1, read+token+1
			continue
		}

		length := token>>5 + 2
		if token>>5 == 7 {
			length, read = extendLength(length, src, read)
		}
		if read == len(src) {
			return 0, errTruncated
		}
		distance := token&31<<8 + int(src[read]) + 1
		read++
		if distance == bloscLZFar {
			if len(src)-read < 2 {
				return 0, errTruncated
			}
			distance += int(binary.BigEndian.Uint16(src[read:]))
			read += 2
		}
		if err := copyMatch(dst, made, distance, length); err != nil {
			return 0, err
		}
		made += length
	}
	return made, nil
}

// extendLength adds to length the bytes from src[read] up to the first that is
// not 255, and returns where they end.
func extendLength(length int, src []byte, read int) (sum, end int) {
	for read < len(src) {
		more := src[read]
		length, read = length+int(more), read+1
		if more != 255 {
			break
		}
	}
	return length, read
}
