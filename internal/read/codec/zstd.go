package codec

import (
	"errors"
	"fmt"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/h5read/h5read/internal/alloc"
)

const (
	maxZstdBlock = 128 << 10
	// A frame's window costs nothing here, since the output is its only history.
	maxZstdWindow = 1 << 32
)

// These decoders run no goroutines, so the pool may drop them unclosed.
var zstdDecoders sync.Pool

func getZstdDecoder() (*zstd.Decoder, error) {
	if d, ok := zstdDecoders.Get().(*zstd.Decoder); ok {
		return d, nil
	}
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(1),
		zstd.WithDecodeAllCapLimit(true), zstd.WithDecoderMaxWindow(maxZstdWindow))
}

func undoZstd(out output, src []byte, _ []uint32) ([]byte, error) {
	// The first frame's size is only a guess at the whole: more frames may follow.
	var first zstd.Header
	if first.Decode(src) != nil || !first.HasFCS {
		return out.expand(expandZstd, src, 0)
	}
	if first.FrameContentSize > uint64(out.limit) {
		return nil, out.check(first.FrameContentSize)
	}
	return out.expand(expandZstd, src, first.FrameContentSize)
}

func expandZstd(dst, src []byte) (int, error) {
	if len(src) == 0 {
		return 0, errTruncated
	}
	decoded, err := undoFrames(dst, src)
	if err != nil && !errors.Is(err, zstd.ErrDecoderSizeExceeded) {
		// The library reports a block that overruns dst as it does a damaged one.
		// Room for one more block tells them apart.
		roomy := alloc.Get(len(dst) + maxZstdBlock)
		defer alloc.Put(roomy)
		decoded, err = undoFrames(roomy, src)
	}
	switch {
	case errors.Is(err, zstd.ErrDecoderSizeExceeded) || len(decoded) > len(dst):
		return 0, errNoRoom
	case err != nil:
		return 0, fmt.Errorf("%w: %w", errDamaged, err)
	case len(decoded) > 0 && &decoded[0] != &dst[0]:
		copy(dst, decoded) // the library may move to a buffer with more slack
	}
	return len(decoded), nil
}

// undoFrames returns what it could decode, also after an error.
func undoFrames(room, src []byte) ([]byte, error) {
	d, err := getZstdDecoder()
	if err != nil {
		return nil, err
	}
	defer zstdDecoders.Put(d)
	return d.DecodeAll(src, room[:0:len(room)])
}
