package codec

import (
	"encoding/binary"
	"fmt"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/codec/libaec"
)

// An SZIP chunk is its unfiltered size (4 bytes), then lines of samples, each
// line filled up to whole blocks. A pixel is one sample, but pixels of 32 or 64
// bits are shuffled, and each byte is a sample.

// SZIP's options.
const (
	szipBigEndian = 16
	szipPredicted = 32
)

func undoSZIP(out output, src []byte, params []uint32) ([]byte, error) {
	const longestBlock, longestLine = 32, 4096
	options, block, bits, line := param(params, 0), param(params, 1), param(params, 2), param(params, 3)
	if block == 0 || block%2 != 0 || block > longestBlock || line < block || line > longestLine || bits == 0 || bits > 32 && bits != 64 {
		return nil, fmt.Errorf("the parameters %v are not SZIP's", params)
	}
	if len(src) < 4 {
		return nil, errTruncated
	}
	dst, err := out.take(uint64(binary.LittleEndian.Uint32(src)))
	if err != nil {
		return nil, err
	}
	format := libaec.Format{
		SampleBits: int(bits), BlockSamples: int(block), LineBlocks: int((line + block - 1) / block),
		BigEndian: options&szipBigEndian != 0, Predicted: options&szipPredicted != 0,
	}
	if bits < 32 {
		return dst, expandLines(dst, src[4:], format, int(line))
	}
	format.SampleBits = 8
	planes := alloc.Get(len(dst))
	defer alloc.Put(planes)
	if err := expandLines(planes, src[4:], format, int(line)); err != nil {
		return nil, err
	}
	unshuffle(dst, planes, int(bits/8))
	return dst, nil
}

// expandLines fills dst with lines of so many samples, less their filling.
func expandLines(dst, src []byte, format libaec.Format, samples int) error {
	sample := [...]int{1, 2, 4, 4}[(format.SampleBits-1)/8]
	line, filled := samples*sample, format.LineBlocks*format.BlockSamples*sample
	if line == filled && len(dst)%sample == 0 {
		return expandSamples(dst, src, format)
	}
	// Behind another filter, the chunk may end within a sample.
	lines := alloc.Get(len(dst)/line*filled + (len(dst)%line+sample-1)/sample*sample)
	defer alloc.Put(lines)
	if err := expandSamples(lines, src, format); err != nil {
		return err
	}
	for at := 0; len(dst) > 0; at += filled {
		dst = dst[copy(dst, lines[at:min(at+line, len(lines))]):]
	}
	return nil
}

func expandSamples(dst, src []byte, format libaec.Format) error {
	n, err := libaec.Expand(dst, src, format)
	if err == nil && n < len(dst) {
		return errTruncated
	}
	return err
}
