package codec

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"math"
	"runtime"
	"sync"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestUnfilterGivesWhatWasEncoded(t *testing.T) {
	forEachChunk(t, func(t *testing.T, c chunk) {
		before := bytes.Clone(c.stored)
		got, err := undoGuarded(t, c.Size, c.stored, c.Pipeline, c.Mask)
		require.NoError(t, err)
		assert.Equal(t, c.SHA256, digest(got))
		assert.Equal(t, before, c.stored)
	})
}

func TestUnfilterOneGivesWhatWasEncoded(t *testing.T) {
	forEachChunk(t, func(t *testing.T, c chunk) {
		got, err := undoInSteps(c.stored, c.Pipeline, c.Mask, math.MaxInt)
		require.NoError(t, err)
		assert.Equal(t, c.SHA256, digest(got))
		if len(c.Pipeline) > 1 {
			return
		}
		got, err = UnfilterOne(c.Pipeline[0], c.stored, c.Size)
		require.NoError(t, err)
		assert.Equal(t, c.SHA256, digest(got))
		for _, limit := range []int{0, c.Size / 2, c.Size - 1} {
			_, err = UnfilterOne(c.Pipeline[0], c.stored, limit)
			assert.ErrorContains(t, err, fmt.Sprint("the limit of ", limit))
		}
	})
}

func TestChunkOfAnotherSizeIsRefused(t *testing.T) {
	forEachChunk(t, func(t *testing.T, c chunk) {
		for _, size := range []int{0, c.Size / 2, c.Size - 1, c.Size + 1, 2 * c.Size} {
			_, err := undoGuarded(t, size, c.stored, c.Pipeline, c.Mask)
			assert.ErrorContains(t, err, "expected", "into %d bytes", size)
		}
	})
}

func TestTruncatedChunkIsRefused(t *testing.T) {
	forEachChunk(t, func(t *testing.T, c chunk) {
		dst := make([]byte, c.Size)
		for n := range len(c.stored) {
			if n < 26 || n > len(c.stored)-6 || n%(len(c.stored)/5) == 0 {
				require.Error(t, Unfilter(dst, c.stored[:n:n], c.Pipeline, c.Mask), "cut at %d", n)
			}
		}
	})
}

func TestPaddingDoesNotCompleteAZlibStream(t *testing.T) {
	var stream bytes.Buffer
	w := zlib.NewWriter(&stream)
	_, err := w.Write([]byte{255})
	require.NoError(t, err)
	require.NoError(t, w.Close())
	cut, endsInZero := bytes.CutSuffix(stream.Bytes(), []byte{0})
	require.True(t, endsInZero)
	assert.ErrorContains(t, Unfilter(make([]byte, 1), cut, []Filter{{ID: idDeflate}}, 0), "cut short")
}

func TestChecksumsCatchDamage(t *testing.T) {
	for _, name := range []string{"h5py/deflate", "h5py/fletcher32", "h5py/shuffle-deflate-fletcher32", "zstandard/checksum"} {
		c := chunkNamed(t, name)
		for _, at := range []int{len(c.stored) / 2, len(c.stored) - 1} {
			damaged := bytes.Clone(c.stored)
			damaged[at] ^= 4
			assert.Error(t, Unfilter(make([]byte, c.Size), damaged, c.Pipeline, 0), "%s at %d", name, at)
		}
	}
}

func TestQuirksOfOtherWriters(t *testing.T) {
	for _, quirk := range []struct {
		name, chunk string
		edit        func([]byte) []byte
	}{
		{"checksum of libhdf5 1.6.2", "h5py/fletcher32", func(b []byte) []byte {
			sum := b[len(b)-4:]
			sum[0], sum[1], sum[2], sum[3] = sum[1], sum[0], sum[3], sum[2]
			return b
		}},
		{"bytes after a zlib stream", "h5py/deflate", func(b []byte) []byte { return append(b, 1, 2, 3) }},
		{"bytes after a Blosc frame", "h5py/blosc", func(b []byte) []byte { return append(b, 1, 2, 3) }},
		{"short streams without the unsplit flag", "blosc/short-streams", clearUnsplit},
		{"wide elements without the unsplit flag", "blosc/size-24-bytes", clearUnsplit},
	} {
		c := chunkNamed(t, quirk.chunk)
		edited := quirk.edit(bytes.Clone(c.stored))
		require.NotEqual(t, c.stored, edited, quirk.name)
		got, err := undoGuarded(t, c.Size, edited, c.Pipeline, 0)
		require.NoError(t, err, quirk.name)
		assert.Equal(t, c.SHA256, digest(got), quirk.name)
	}
}

func clearUnsplit(frame []byte) []byte {
	frame[2] &^= bloscUnsplit
	return frame
}

func TestBadHeadersAreExplained(t *testing.T) {
	const firstChunkAt = 97 // of a Blosc2 frame without layers
	for _, bad := range []struct {
		chunk string
		at    int
		bytes string
		want  string
	}{
		{"h5py/blosc", 0, "\x05", "blosc: unknown format version 5"},
		{"h5py/blosc", 2, "\x08", "unknown flags 0x08"},
		{"h5py/blosc", 2, "\xe0", "unknown compressor 7"},
		{"h5py/blosc", 3, "\x00", "element size of 0"},
		{"h5py/blosc", 3, "\x03", "2408 bytes do not split into 3 streams"},
		{"h5py/blosc", 8, "\x00\x00", "block size of 0"},
		{"h5py/blosc", 8, "\x01\x00", "too small to decode to 2408"},
		{"h5py/blosc", 16, "\xff\xff\xff\xff", "offset 4294967295 is outside"},
		{"h5py/blosc", 20, "\xff\xff\xff\xff", "a length of 4294967295 bytes"},
		{"h5py/lz4", 0, "\xff\xff\xff\xff\xff\xff\xff\xff", "lz4: decodes to 18446744073709551615 bytes, not the 2408"},
		{"h5py/lz4", 8, "\x00\x00\x00\x00", "blocks of 0"},
		{"h5py/bitshuffle-lz4", 8, "\x00\x00\x00\x18", "a block of 3 elements"},
		{"h5py/bitshuffle-lz4", 7, "\x01", "not a whole number of 8-byte elements"},
		{"scaleoffset/int32", 0, "\x21", "fields of 33 bits cannot be for numbers of 32"},
		{"scaleoffset/int32", 0, "\x1f", "scaleoffset: the data is cut short"},
		{"szip/int32", 0, "\xff\xff\xff\xff", "szip: decodes to 4294967295 bytes"},
		{"bzip2/plugin", 10, "\x00\x00", "checksum mismatch"},
		{"blosc2/lz4", 2, "x", "blosc2: the data is not a Blosc2 frame"},
		{"blosc2/lz4", frameFlagsAt, "\x52", "unknown flags 0x52"},
		{"blosc2/lz4", frameChunksSizeAt, "\xff", "do not fit a frame"},
		{"blosc2/lz4", frameChunkSizeAt, "\x00\x00\x00\x00", "cannot be in chunks of 0"},
		{"blosc2/lz4", firstChunkAt, "\x07", "unknown format version 7"},
		{"blosc2/lz4", firstChunkAt + 2, "\xc5", "is one of Blosc2's plugins"},
		{"blosc2/lz4", firstChunkAt + blosc2FiltersAt, "\x20", "its filter 32 is one of"},
		{"blosc2/lz4", firstChunkAt + blosc2FiltersAt, "\x01\x03", "delta filter follows another"},
		{"blosc2/lz4", firstChunkAt + blosc2FlagsAt + 1, "\x01", "with a dictionary"},
		{"blosc2/lz4", firstChunkAt + blosc2FlagsAt + 1, "\x50", "a run of kind 5"},
		{"blosc2/bytes-grid", frameTotalAt, "\x01", "does not fill a frame"},
		{"h5py/lzf", 0, "\x20\x04", "lzf: a match at byte 0 reaches 5 bytes back"},
	} {
		c := chunkNamed(t, bad.chunk)
		copy(c.stored[bad.at:], bad.bytes)
		assert.ErrorContains(t, Unfilter(make([]byte, c.Size), c.stored, c.Pipeline, 0), bad.want)
	}
}

func TestBadPipelinesAreExplained(t *testing.T) {
	for want, pipeline := range map[string][]Filter{
		"shuffle: the parameters [] are not":  {{ID: idShuffle}},
		"shuffle: the parameters [0] are not": {{ID: idShuffle, Params: []uint32{0}}},
		"give no element size":                {{ID: idBitshuffle, Params: []uint32{0, 3}}},
		"bitshuffle: unknown compressor 9":    {{ID: idBitshuffle, Params: []uint32{0, 3, 4, 0, 9}}},
		"filter 305 (lzo) is not available":   {{ID: idLZO}},
		"are not SZIP's":                      {{ID: idSZIP, Params: []uint32{169, 7, 32, 64}}},
		"are not scale-offset's":              {{ID: idScale, Params: make([]uint32, scaleParams)}},
		"are not n-bit's":                     {{ID: idNBit, Params: []uint32{2, 0}}},
		"nbit: the parameters describe no":    {{ID: idNBit, Params: []uint32{8, 0, 2, nbitNumber, 4, 0, 30, 3}}},
		"a pipeline of 33 filters":            make([]Filter, 33),
	} {
		assert.ErrorContains(t, Unfilter(make([]byte, 8), make([]byte, 8), pipeline, 0), want)
	}
}

func TestSkippedFilterNeedNotBeSupported(t *testing.T) {
	got, err := undoGuarded(t, 5, []byte("acbde"), []Filter{{ID: idZFP}, {ID: idShuffle, Params: []uint32{2}}}, 1)
	require.NoError(t, err)
	assert.Equal(t, "abcde", string(got))
}

func TestBombIsRefusedWithoutItsMemory(t *testing.T) {
	const size = 16 << 20
	var deflated, unsized bytes.Buffer
	zlibWriter := zlib.NewWriter(&deflated)
	zstdWriter, err := zstd.NewWriter(&unsized)
	require.NoError(t, err)
	zeros := make([]byte, size/32)
	for range 32 {
		_, err = zlibWriter.Write(zeros)
		require.NoError(t, err)
		_, err = zstdWriter.Write(zeros)
		require.NoError(t, err)
	}
	require.NoError(t, zlibWriter.Close())
	require.NoError(t, zstdWriter.Close())
	declared := append(binary.BigEndian.AppendUint64(nil, size), 0, 1, 0, 0)

	for id, stored := range map[int][]byte{
		idDeflate:    deflated.Bytes(),
		idZstd:       unsized.Bytes(),
		idLZF:        append([]byte{0, 0}, bytes.Repeat([]byte{0xe0, 0xff, 0}, size/264)...),
		idLZ4:        declared,
		idBitshuffle: declared,
	} {
		f := Filter{ID: id, Params: []uint32{0, 0, size, 0, bitshuffleLZ4}}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := UnfilterOne(f, stored, 1000)
		assert.ErrorContains(t, err, "limit of 1000")
		assert.ErrorContains(t, Unfilter(make([]byte, 1000), stored, []Filter{f}, 0), "1000")
		assert.ErrorContains(t, Unfilter(make([]byte, 1000), stored, []Filter{{ID: idDeflate}, f}, 0), "limit")
		runtime.ReadMemStats(&after)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(size/4), Name(f))
	}
}

func TestConcurrentDecoding(t *testing.T) {
	chunks := loadChunks(t)
	var workers sync.WaitGroup
	for range 4 {
		workers.Go(func() {
			for _, c := range chunks {
				dst := make([]byte, c.Size)
				assert.NoError(t, Unfilter(dst, c.stored, c.Pipeline, c.Mask), c.Name)
				assert.Equal(t, c.SHA256, digest(dst), c.Name)
			}
			runtime.GC() // frees idle decompressors while others are at work
		})
	}
	workers.Wait()
}
