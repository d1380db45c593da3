package zonemap

import (
	"fmt"
	"hash/crc32"
	"math"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
)

// unusable is a fault in what an index holds, as opposed to a failure to read
// it. Its text completes the sentence "The index is".
type unusable string

func (u unusable) Error() string { return string(u) }

func damaged(format string, args ...any) error {
	return unusable("damaged (" + fmt.Sprintf(format, args...) + ")")
}

// checkPrefix judges a file by its size and its first prefixBytes bytes (all,
// if it has fewer), so that nothing is allocated for one that is no index.
func checkPrefix(prefix []byte, size int64) error {
	if len(prefix) < prefixBytes || size < int64(prefixBytes+checksumBytes) {
		return damaged("it has only %d bytes", size)
	}
	found, declared := little.Uint32(prefix[len(magic):]), little.Uint64(prefix[len(magic)+4:])
	switch {
	case string(prefix[:len(magic)]) != magic:
		return damaged("it does not start with %q", magic)
	case found > version:
		return unusable(fmt.Sprintf("of a newer version (%d, and this program reads version %d)", found, version))
	case found != version:
		return damaged("there is no version %d", found)
	case declared != uint64(size):
		return damaged("it has %d bytes, but declares %d", size, declared)
	case size > maxFileBytes:
		return damaged("it has %d bytes, and the limit is %d", size, maxFileBytes)
	}
	return nil
}

// unmarshal reads a whole index file. The result does not refer to file.
func unmarshal(file []byte) (Stamp, map[string]*Stats, error) {
	if err := checkPrefix(file, int64(len(file))); err != nil {
		return Stamp{}, nil, err
	}
	end := len(file) - checksumBytes
	if crc32.Checksum(file[:end], castagnoli) != little.Uint32(file[end:]) {
		return Stamp{}, nil, damaged("its checksum does not match")
	}

	d := parser{rest: file[prefixBytes:end]}
	size, seconds, nanoseconds := d.integer(8), d.integer(8), d.integer(4)
	if nanoseconds >= int64(time.Second) {
		d.fail("a time has %d nanoseconds", nanoseconds)
	}
	entries := map[string]*Stats{}
	previous := ""
	for left := d.integer(4); left > 0 && d.err == nil; left-- {
		path := d.text()
		if len(entries) > 0 && path <= previous {
			d.fail("dataset %q follows %q", path, previous)
		}
		entries[path], previous = d.stats(), path
	}
	if len(d.rest) > 0 {
		d.fail("%d bytes follow the last dataset", len(d.rest))
	}
	if d.err != nil {
		return Stamp{}, nil, d.err
	}
	return Stamp{Size: size, ModTime: time.Unix(seconds, nanoseconds)}, entries, nil
}

// parser consumes fields. After its first error it gives only zero values.
type parser struct {
	rest []byte
	err  error
}

func (d *parser) fail(format string, args ...any) {
	if d.err == nil {
		d.err = damaged(format, args...)
	}
}

// has reports whether count items of width bytes are left, and fails if not.
func (d *parser) has(count, width int64) bool {
	if count > int64(len(d.rest))/width {
		d.fail("%d values of %d bytes are declared where %d bytes are left", count, width, len(d.rest))
	}
	return d.err == nil
}

func (d *parser) take(count, width int64) []byte {
	if !d.has(count, width) {
		return nil
	}
	taken := d.rest[:count*width]
	d.rest = d.rest[len(taken):]
	return taken
}

// integer reads a number of up to 8 bytes, which is signed only if it has 8.
func (d *parser) integer(width int64) int64 {
	var word [8]byte
	copy(word[:], d.take(1, width))
	return int64(little.Uint64(word[:]))
}

func (d *parser) text() string { return string(d.take(d.integer(4), 1)) }

func (d *parser) texts(count int64) []string {
	if count == 0 || !d.has(count, 4) {
		return nil
	}
	// Measure first, so that all the texts can share one allocation.
	raw := d.rest
	for range count {
		d.take(d.integer(4), 1)
	}
	if d.err != nil {
		return nil
	}
	all := string(raw[:len(raw)-len(d.rest)])
	texts := make([]string, count)
	at := 0
	for i := range texts {
		end := at + 4 + int(little.Uint32(raw[at:]))
		texts[i], at = all[at+4:end], end
	}
	return texts
}

func readWords[T int64 | uint64 | float64](d *parser, count int64, convert func(uint64) T) []T {
	raw := d.take(count, 8)
	if len(raw) == 0 {
		return nil
	}
	values := make([]T, count)
	for i := range values {
		values[i] = convert(little.Uint64(raw[8*i:]))
	}
	return values
}

func toInt(word uint64) int64   { return int64(word) }
func toUint(word uint64) uint64 { return word }

func (d *parser) stats() *Stats {
	code := d.integer(1)
	s := &Stats{Rows: d.integer(8), BlockRows: d.integer(8)}
	if code < 1 || code > int64(len(indexableTypes)) {
		d.fail("there is no type %d", code)
	}
	if s.Rows < 0 || s.BlockRows < 1 {
		d.fail("a dataset has %d rows in blocks of %d", s.Rows, s.BlockRows)
	}
	if d.err != nil {
		return nil
	}
	s.Type = indexableTypes[code-1]
	switch n := s.Blocks(); {
	case arrow.IsSignedInteger(s.Type):
		s.Ints = Bounds[int64]{readWords(d, n, toInt), readWords(d, n, toInt)}
		s.Ints.check(d)
	case arrow.IsUnsignedInteger(s.Type):
		s.Uints = Bounds[uint64]{readWords(d, n, toUint), readWords(d, n, toUint)}
		s.Uints.check(d)
	case s.Type == arrow.STRING:
		s.Texts = Bounds[string]{d.texts(n), d.texts(n)}
		s.Texts.check(d)
	default:
		s.Floats = Bounds[float64]{readWords(d, n, math.Float64frombits), readWords(d, n, math.Float64frombits)}
		s.NaNs = readWords(d, n, toInt)
		s.checkFloats(d)
	}
	return s
}

func (b Bounds[T]) check(d *parser) {
	for i := 0; i < len(b.Max) && d.err == nil; i++ {
		if b.Min[i] > b.Max[i] {
			d.fail("the minimum of block %d is above its maximum", i)
		}
	}
}

func (s *Stats) checkFloats(d *parser) {
	for i := 0; i < len(s.NaNs) && d.err == nil; i++ {
		lo, hi := s.Block(i)
		nans, least, most := s.NaNs[i], s.Floats.Min[i], s.Floats.Max[i]
		if ordered := least <= most; nans < 0 || nans > hi-lo || ordered != (nans < hi-lo) {
			d.fail("block %d has %d rows, %d NaNs, and values from %v to %v", i, hi-lo, nans, least, most)
		}
	}
}
