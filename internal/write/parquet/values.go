package parquet

import (
	"encoding/binary"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/parquet-go/parquet-go/encoding/bytestreamsplit"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
)

// values is a sequence of a leaf's values, without its nulls.
type values struct {
	data    []byte
	offsets []uint32 // into data, if width is 0
	width   int
}

func (v values) len() int {
	if v.width == 0 {
		return max(len(v.offsets)-1, 0)
	}
	return len(v.data) / v.width
}

func (v *values) at(i int) []byte {
	if v.width == 0 {
		return v.data[v.offsets[i]:v.offsets[i+1]]
	}
	return v.data[i*v.width : (i+1)*v.width]
}

func (v values) slice(from, to int) values {
	if v.width > 0 {
		v.data = v.data[from*v.width : to*v.width]
	} else if len(v.offsets) > 0 {
		v.offsets = v.offsets[from : to+1]
	}
	return v
}

// size returns the bytes that the values take with their lengths, if they need any.
func (v values) size() int {
	if v.width > 0 || len(v.offsets) == 0 {
		return len(v.data)
	}
	return int(v.offsets[v.len()]-v.offsets[0]) + 4*v.len()
}

func (v *values) reset(width int) {
	v.data, v.offsets, v.width = v.data[:0], append(v.offsets[:0], 0), width
}

func (v *values) add(value []byte) {
	v.data = append(v.data, value...)
	if v.width == 0 {
		v.offsets = append(v.offsets, uint32(len(v.data)))
	}
}

// encodeValues overwrites dst with v in any encoding but the dictionary's.
func encodeValues(dst []byte, v values, physical format.Type, encoding format.Encoding) ([]byte, error) {
	switch {
	case encoding == format.DeltaBinaryPacked && v.width == 4:
		return new(delta.BinaryPackedEncoding).EncodeInt32(dst, arrow.GetData[int32](v.data))
	case encoding == format.DeltaBinaryPacked:
		return new(delta.BinaryPackedEncoding).EncodeInt64(dst, arrow.GetData[int64](v.data))
	case encoding == format.ByteStreamSplit && v.width == 4:
		return new(bytestreamsplit.Encoding).EncodeFloat(dst, arrow.GetData[float32](v.data))
	case encoding == format.ByteStreamSplit:
		return new(bytestreamsplit.Encoding).EncodeDouble(dst, arrow.GetData[float64](v.data))
	case encoding == format.RLE:
		return appendRuns(dst[:0], v.data, 1)
	case physical == format.Boolean:
		return packBits(dst[:0], v.data), nil
	case v.width > 0:
		return append(dst[:0], v.data...), nil
	}
	dst = dst[:0]
	for i := range v.len() {
		value := v.at(i)
		dst = append(binary.LittleEndian.AppendUint32(dst, uint32(len(value))), value...)
	}
	return dst, nil
}

func packBits(dst, bools []byte) []byte {
	for len(bools) > 0 {
		var eight [8]byte
		bools = bools[copy(eight[:], bools):]
		// The product gathers the low bit of each byte in its top byte.
		dst = append(dst, byte(binary.LittleEndian.Uint64(eight[:])*0x0102040810204080>>56))
	}
	return dst
}

// appendRuns appends levels or booleans, run-length encoded, after their size.
func appendRuns(dst, src []byte, bitWidth int) ([]byte, error) {
	dst = append(dst, 0, 0, 0, 0)
	runs, err := (&rle.Encoding{BitWidth: bitWidth}).EncodeLevels(dst[len(dst):], src)
	binary.LittleEndian.PutUint32(dst[len(dst)-4:], uint32(len(runs)))
	return append(dst, runs...), err
}

// appendOneRun is appendRuns for n copies of level.
func appendOneRun(dst []byte, level byte, n int) []byte {
	var header [binary.MaxVarintLen64]byte
	size := binary.PutUvarint(header[:], uint64(n)<<1)
	dst = binary.LittleEndian.AppendUint32(dst, uint32(size+1))
	return append(append(dst, header[:size]...), level)
}
