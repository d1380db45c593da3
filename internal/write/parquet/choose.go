package parquet

import (
	"math"

	"github.com/parquet-go/parquet-go/format"
)

const (
	// An encoding is tried on a few stretches, spread over the chunk.
	stretches       = 4
	minStretch      = 256
	maxStretch      = 2048
	maxStretchBytes = 32 << 10
	// Candidates go from the quickest to read and filter to the slowest, and a
	// later one has to save a tenth.
	worthwhile = 0.9
)

// alternatives holds the encoding that may suit a type better than plain
// values do, the dictionary aside. They are used only on request: fastparquet
// misreads deltas and refuses byte stream split, which older readers know for
// floats alone.
var alternatives = map[format.Type]format.Encoding{
	format.Boolean: format.RLE,
	format.Int32:   format.DeltaBinaryPacked,
	format.Int64:   format.DeltaBinaryPacked,
	format.Float:   format.ByteStreamSplit,
	format.Double:  format.ByteStreamSplit,
}

// choose returns the encoding that promises the smallest compressed chunk.
// If that is the dictionary's, e.dictionary is left built.
func (e *encoder) choose(v values, physical format.Type) (format.Encoding, error) {
	if v.len() == 0 {
		return format.Plain, nil
	}
	candidates := []format.Encoding{format.Plain}
	if physical != format.Boolean && e.dictionary.build(v) && e.dictionary.entries.len() < v.len() {
		candidates = []format.Encoding{format.RLEDictionary, format.Plain}
	}
	if alternative, ok := alternatives[physical]; ok && e.compact {
		candidates = append(candidates, alternative)
	}
	best, bestSize := candidates[0], math.Inf(1)
	if len(candidates) == 1 {
		return best, nil
	}
	for _, encoding := range candidates {
		size, err := e.estimate(v, physical, encoding)
		if err != nil {
			return best, err
		}
		if size < worthwhile*bestSize {
			best, bestSize = encoding, size
		}
	}
	return best, nil
}

// estimate predicts the compressed size of v from a sample.
func (e *encoder) estimate(v values, physical format.Type, encoding format.Encoding) (float64, error) {
	n := v.len()
	length := min(max(n/(8*stretches), minStretch), maxStretch)
	length = max(1, min(length, maxStretchBytes/max(1, v.size()/n)))
	step := max(length, n/stretches)
	if n <= length*stretches {
		length, step = n, n
	}
	e.body = e.body[:0]
	sampled := 0
	for from := (step - length) / 2; from+length <= n; from += step {
		if err := e.appendValues(v, from, from+length, physical, encoding); err != nil {
			return 0, err
		}
		sampled += length
	}
	if err := e.compressBody(); err != nil {
		return 0, err
	}
	size := float64(len(e.compressed)) * float64(n) / float64(sampled)
	if encoding != format.RLEDictionary {
		return size, nil
	}
	err := e.setDictionaryBody(physical)
	if err == nil {
		err = e.compressBody()
	}
	return size + float64(len(e.compressed)), err
}
