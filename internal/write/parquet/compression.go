package parquet

import (
	"fmt"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/compress/gzip"
	"github.com/parquet-go/parquet-go/compress/snappy"
	"github.com/parquet-go/parquet-go/compress/uncompressed"
	"github.com/parquet-go/parquet-go/format"
)

// CheckCompression reports whether name is a valid Options.Compression.
func CheckCompression(name string) error {
	_, err := codecNamed(name)
	return err
}

func codecNamed(name string) (format.CompressionCodec, error) {
	switch name {
	case "", "zstd":
		return format.Zstd, nil
	case "snappy":
		return format.Snappy, nil
	case "gzip":
		return format.Gzip, nil
	case "none":
		return format.Uncompressed, nil
	}
	return 0, fmt.Errorf("unknown compression %q: use zstd, snappy, gzip or none", name)
}

// A compressor overwrites dst with the compressed src.
type compressor func(dst, src []byte) ([]byte, error)

func newCompressor(codec format.CompressionCodec) (compressor, error) {
	switch codec {
	case format.Snappy:
		return new(snappy.Codec).Encode, nil
	case format.Gzip:
		return (&gzip.Codec{Level: gzip.DefaultCompression}).Encode, nil
	case format.Uncompressed:
		return new(uncompressed.Codec).Encode, nil
	}
	encoder, err := zstd.NewWriter(nil,
		zstd.WithEncoderLevel(zstd.SpeedFastest),
		zstd.WithEncoderConcurrency(1),
		zstd.WithWindowSize(1<<20),
		zstd.WithZeroFrames(true),
		// Pages carry a checksum of their own.
		zstd.WithEncoderCRC(false),
		// Encoded numbers have few repeats, but often skewed bytes.
		zstd.WithAllLitEntropyCompression(true),
	)
	if err != nil {
		return nil, err
	}
	return func(dst, src []byte) ([]byte, error) { return encoder.EncodeAll(src, dst[:0]), nil }, nil
}

// storeZstd overwrites dst with a Zstandard frame that holds src as it is.
func storeZstd(dst, src []byte) ([]byte, error) {
	header := zstd.Header{SingleSegment: true, HasFCS: true, FrameContentSize: uint64(len(src))}
	dst, err := header.AppendTo(dst[:0])
	for last := 0; last == 0 && err == nil; {
		block := src[:min(len(src), maxZstdBlock)]
		if src = src[len(block):]; len(src) == 0 {
			last = 1
		}
		// The two bits between the size and the flag are 0 for a raw block.
		fields := len(block)<<3 | last
		dst = append(append(dst, byte(fields), byte(fields>>8), byte(fields>>16)), block...)
	}
	return dst, err
}

// A noiseGate spots pages that are not worth compressing. Bit-packed noise
// shrinks by a hundredth or two, for as much time as all other work takes.
type noiseGate struct {
	size  int // of the last page that hardly shrank
	skips int // left before the next try
}

// skip reports whether a page looks like one that has just failed to shrink.
// Packed data that changes its nature seldom keeps its size.
func (g *noiseGate) skip(size int) bool {
	if g.skips == 0 || max(size-g.size, g.size-size) > g.size/100 {
		return false
	}
	g.skips--
	return true
}

func (g *noiseGate) record(size, compressed int) {
	*g = noiseGate{}
	if compressed > size-size/20 {
		*g = noiseGate{size: size, skips: 7}
	}
}
