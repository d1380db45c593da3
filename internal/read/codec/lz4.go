package codec

import (
	"encoding/binary"
	"fmt"

	"github.com/pierrec/lz4/v4"
)

func undoLZ4(out output, src []byte, _ []uint32) ([]byte, error) {
	total, blockSize, src, err := cutSizes(src)
	if err != nil {
		return nil, err
	}
	if blockSize == 0 && total > 0 {
		return nil, fmt.Errorf("%d bytes cannot be in blocks of 0", total)
	}
	dst, err := out.take(total)
	if err != nil {
		return nil, err
	}
	for at := uint64(0); at < total; at += blockSize {
		var block []byte
		if block, src, err = cutBlock(src, binary.BigEndian); err == nil {
			err = fillOrCopy(expandLZ4, dst[at:min(at+blockSize, total)], block)
		}
		if err != nil {
			return nil, blockError(int(at), err)
		}
	}
	return dst, nil
}

func expandLZ4(dst, src []byte) (int, error) {
	n, err := lz4.UncompressBlock(src, dst[:len(dst):len(dst)])
	if err != nil {
		return 0, errDamaged
	}
	return n, nil
}
