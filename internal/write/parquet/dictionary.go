package parquet

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/hashprobe"
)

const (
	// probeBlock is how many values are looked up between checks of the size.
	probeBlock = 1024
	// A dictionary is given up if it has this many entries and has hardly
	// met a value twice.
	hopelessEntries = 16 << 10
	// Only a huge row has more values, and their codes would double its memory.
	maxCodes  = 32 << 20
	tableLoad = 0.5
	// A shorter run is as quickly looked up word by word.
	shortestRun = 16
)

// A dictionary numbers the distinct values of a chunk. Floats count by their
// bits, which keeps the two zeros apart and NaNs together.
type dictionary struct {
	maxBytes int
	entries  values
	codes    []int32
}

// build codes all of v, and reports false if v has too many distinct values.
func (d *dictionary) build(v values) bool {
	n := v.len()
	if n > maxCodes {
		return false
	}
	d.entries.reset(v.width)
	d.codes = slices.Grow(d.codes[:0], n)[:n]
	var probe func(block values, codes []int32)
	switch v.width {
	case 4:
		probe = wordProbe(d, hashprobe.NewUint32Table(probeBlock, tableLoad).Probe)
	case 8:
		probe = wordProbe(d, hashprobe.NewUint64Table(probeBlock, tableLoad).Probe)
	default:
		probe = d.bytesProbe()
	}
	for from := 0; from < n; from += probeBlock {
		to := min(from+probeBlock, n)
		probe(v.slice(from, to), d.codes[from:to])
		if entries := d.entries.len(); d.isFull() || entries >= hopelessEntries && entries > to-to/16 {
			return false
		}
	}
	return true
}

func (d *dictionary) isFull() bool { return d.entries.size() > d.maxBytes }

func wordProbe[T uint32 | uint64](d *dictionary, lookUp func([]T, []int32) int) func(values, []int32) {
	return func(block values, codes []int32) {
		if lookUpRuns(arrow.GetData[T](block.data), codes, lookUp) == 0 {
			return
		}
		next := int32(d.entries.len())
		for i, code := range codes {
			if code == next {
				d.entries.add(block.at(i))
				next++
			}
		}
	}
}

// lookUpRuns looks each run of equal words up once, until it meets a short one.
func lookUpRuns[T uint32 | uint64](words []T, codes []int32, lookUp func([]T, []int32) int) (added int) {
	for len(words) > 0 {
		added += lookUp(words[:1], codes[:1])
		n, word, code := 1, words[0], codes[0]
		for codes = codes[:len(words)]; n < len(words) && words[n] == word; n++ {
			codes[n] = code
		}
		if words, codes = words[n:], codes[n:]; n < shortestRun && len(words) > 0 {
			return added + lookUp(words, codes)
		}
	}
	return added
}

func (d *dictionary) bytesProbe() func(values, []int32) {
	table := map[string]int32{}
	return func(block values, codes []int32) {
		var previous []byte
		var code int32
		for i := range codes {
			if value := block.at(i); i == 0 || !bytes.Equal(value, previous) {
				var known bool
				if code, known = table[string(value)]; !known {
					if d.entries.add(value); d.isFull() {
						return
					}
					code = int32(len(table))
					table[string(value)] = code
				}
				previous = value
			}
			codes[i] = code
		}
	}
}

// encodeCodes overwrites dst with the codes in [from, to), as a data page holds them.
func (d *dictionary) encodeCodes(dst []byte, from, to int) ([]byte, error) {
	bitWidth := max(1, bits.Len(uint(d.entries.len()-1)))
	dst = append(dst[:0], byte(bitWidth))
	runs, err := (&rle.Encoding{BitWidth: bitWidth}).EncodeInt32(dst[1:], d.codes[from:to])
	return append(dst, runs...), err
}
