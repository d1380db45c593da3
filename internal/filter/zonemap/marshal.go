package zonemap

import (
	"encoding/binary"
	"hash/crc32"
	"maps"
	"math"
	"slices"
)

const (
	magic   = "H5RINDEX"
	version = 1

	prefixBytes   = len(magic) + 4 + 8 // magic, version and file length
	checksumBytes = 4
	maxFileBytes  = 1 << 30
)

var (
	little     = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// marshal returns a whole index file. Equal arguments give equal bytes.
func marshal(stamp Stamp, entries map[string]*Stats) []byte {
	out := make([]byte, prefixBytes)
	out = little.AppendUint64(out, uint64(stamp.Size))
	out = little.AppendUint64(out, uint64(stamp.ModTime.Unix()))
	out = little.AppendUint32(out, uint32(stamp.ModTime.Nanosecond()))
	out = little.AppendUint32(out, uint32(len(entries)))
	for _, path := range slices.Sorted(maps.Keys(entries)) {
		out = appendStats(appendText(out, path), entries[path])
	}
	return seal(out)
}

// seal fills in the prefix that file has room for, and appends the checksum.
func seal(file []byte) []byte {
	copy(file, magic)
	little.PutUint32(file[len(magic):], version)
	little.PutUint64(file[len(magic)+4:], uint64(len(file)+checksumBytes))
	return little.AppendUint32(file, crc32.Checksum(file, castagnoli))
}

func appendStats(out []byte, s *Stats) []byte {
	out = append(out, byte(slices.Index(indexableTypes, s.Type)+1))
	out = appendIntegers(out, []int64{s.Rows, s.BlockRows})
	// The bounds of the other types are empty.
	out = appendIntegers(appendIntegers(out, s.Ints.Min), s.Ints.Max)
	out = appendIntegers(appendIntegers(out, s.Uints.Min), s.Uints.Max)
	for _, v := range slices.Concat(s.Floats.Min, s.Floats.Max) {
		out = little.AppendUint64(out, math.Float64bits(v))
	}
	for _, text := range slices.Concat(s.Texts.Min, s.Texts.Max) {
		out = appendText(out, text)
	}
	return appendIntegers(out, s.NaNs)
}

func appendIntegers[T int64 | uint64](out []byte, values []T) []byte {
	for _, v := range values {
		out = little.AppendUint64(out, uint64(v))
	}
	return out
}

func appendText(out []byte, text string) []byte {
	return append(little.AppendUint32(out, uint32(len(text))), text...)
}
