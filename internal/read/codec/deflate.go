package codec

import (
	"errors"

	"github.com/h5read/h5read/internal/read/codec/libdeflate"
)

func undoDeflate(out output, src []byte, _ []uint32) ([]byte, error) {
	return out.expand(expandZlib, src, 0)
}

func expandZlib(dst, src []byte) (int, error) {
	n, err := libdeflate.Inflate(dst, src)
	if errors.Is(err, libdeflate.ErrNoRoom) {
		return 0, errNoRoom
	}
	return n, err
}
