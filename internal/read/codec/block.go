package codec

import (
	"encoding/binary"
	"fmt"
)

// cutBlock splits off the block that follows a 4-byte length at the start of src.
func cutBlock(src []byte, order binary.ByteOrder) (block, rest []byte, err error) {
	if len(src) < 4 {
		return nil, nil, errTruncated
	}
	size, rest := order.Uint32(src), src[4:]
	if uint64(size) > uint64(len(rest)) {
		return nil, nil, fmt.Errorf("a length of %d bytes is more than the %d that are left", size, len(rest))
	}
	return rest[:size], rest[size:], nil
}

// cutSizes splits off the header that the LZ4 and bitshuffle filters share: the
// decoded size of the chunk and of a block.
func cutSizes(src []byte) (total, block uint64, rest []byte, err error) {
	if len(src) < 12 {
		return 0, 0, nil, errTruncated
	}
	return binary.BigEndian.Uint64(src), uint64(binary.BigEndian.Uint32(src[8:])), src[12:], nil
}

func blockError(offset int, err error) error {
	return fmt.Errorf("the block for byte %d: %w", offset, err)
}
