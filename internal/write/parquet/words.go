package parquet

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/huff0"
	"github.com/klauspost/compress/zstd"
)

// A wordCompressor makes Zstandard frames (RFC 8878) of 8-byte values, such as
// times and counters, whose high bytes mostly repeat those of the value before.
// A general compressor finds just those matches, but searches for each, and that
// takes longer than all the rest of an export.
type wordCompressor struct {
	literals []byte
	runs     []sequenceRun
	huffman  huff0.Scratch
}

// A sequence is so many literals, and then a match from 8 bytes back. A run is equal ones.
type sequenceRun struct{ literals, match, times int }

const (
	maxZstdBlock = 128 << 10
	minMatch     = 3
)

// compress overwrites dst with a frame of src, whose values end where it does.
// It reports false if some block of it would not shrink.
func (w *wordCompressor) compress(dst, src []byte) ([]byte, bool) {
	header := zstd.Header{SingleSegment: true, HasFCS: true, FrameContentSize: uint64(len(src))}
	dst, err := header.AppendTo(dst[:0])
	if err != nil || len(src) == 0 {
		return dst, false
	}
	// The blocks are equal, so that none is too short to shrink.
	blocks := len(src)/(maxZstdBlock-16) + 1
	for i, from := 1, 0; i <= blocks; i++ {
		to := len(src) - len(src)/8*(blocks-i)/blocks*8
		if w.match(src, from, to); len(w.runs) == 0 {
			return dst, false
		}
		at := len(dst)
		dst = w.appendSequences(w.appendLiterals(append(dst, 0, 0, 0)), from == 0)
		size := len(dst) - at - 3
		if size >= to-from {
			return dst, false
		}
		const compressedBlock = 2 << 1
		fields := size<<3 | compressedBlock | i/blocks // the last bit marks the last block
		dst[at], dst[at+1], dst[at+2], from = byte(fields), byte(fields>>8), byte(fields>>16), to
	}
	return dst, true
}

// match splits src[from:to] into literals and sequences.
func (w *wordCompressor) match(src []byte, from, to int) {
	first := min(max(from, len(src)%8+8), to)
	literals := slices.Grow(w.literals[:0], to-from+8)[:to-from+8]
	used, matched := copy(literals, src[from:first]), 0
	w.runs = w.runs[:0]
	for at := first; at < to; {
		// One byte is always a literal: without any, the codes of recent offsets mean others.
		change := binary.LittleEndian.Uint64(src[at:]) ^ binary.LittleEndian.Uint64(src[at-8:])
		differing := (bits.Len64(change|1) + 7) / 8
		switch {
		case differing > 8-minMatch:
			used, at = used+copy(literals[used:], src[at:at+8]), at+8
			continue
		case used > matched:
			w.runs = append(w.runs, sequenceRun{used - matched + differing, 8 - differing, 1})
			used, at = used+copy(literals[used:], src[at:at+differing]), at+8
		default:
			times := copyLowBytes(literals[used:], src[at-8:to], differing)
			w.runs = append(w.runs, sequenceRun{differing, 8 - differing, times})
			used, at = used+times*differing, at+8*times
		}
		matched = used
	}
	w.literals = literals[:used]
}

// copyLowBytes copies n bytes of each value after the first, for as long as just
// so many differ from the value before. It returns the values copied.
func copyLowBytes(dst, src []byte, n int) (count int) {
	least, past := uint64(1)<<(8*n-8), uint64(1)<<(8*n)
	previous := binary.LittleEndian.Uint64(src)
	for at := 0; len(src) >= 16; at, count = at+n, count+1 {
		src = src[8:]
		value := binary.LittleEndian.Uint64(src)
		if (value^previous|1)-least >= past-least {
			break
		}
		binary.LittleEndian.PutUint64(dst[at:], value)
		previous = value
	}
	return count
}

// literalsCode returns the code of a number of literals, and how many of its low bits follow.
func literalsCode(n uint32) (code uint8, extra uint) {
	switch {
	case n < 16:
		return uint8(n), 0
	case n < 24:
		return uint8(8 + n/2), 1
	case n < 32:
		return uint8(14 + n/4), 2
	case n < 48:
		return uint8(18 + n/8), 3
	case n < 64:
		return 24, 4
	}
	extra = uint(bits.Len32(n) - 1)
	return uint8(19 + extra), extra
}

func (w *wordCompressor) appendLiterals(dst []byte) []byte {
	const raw, coded, longSizes, worthCoding = 0, 2, 3 << 2, 1024
	n := uint64(len(w.literals))
	if n >= worthCoding {
		w.huffman.Reuse, w.huffman.WantLogLess = huff0.ReusePolicyNone, 5
		if packed, _, err := huff0.Compress4X(w.literals, &w.huffman); err == nil {
			dst = binary.LittleEndian.AppendUint64(dst, coded|longSizes|n<<4|uint64(len(packed))<<22)
			return append(dst[:len(dst)-3], packed...)
		}
	}
	dst = binary.LittleEndian.AppendUint32(dst, uint32(raw|longSizes|n<<4))
	return append(dst[:len(dst)-1], w.literals...)
}

// appendSequences writes them last to first, as a decoder reads the bits backwards.
func (w *wordCompressor) appendSequences(dst []byte, startsFrame bool) []byte {
	var literals, offsets, matches fseTable
	n := 0
	for _, run := range w.runs {
		code, _ := literalsCode(uint32(run.literals))
		literals.counts[code] += run.times
		matches.counts[run.match-minMatch] += run.times
		n += run.times
	}
	offsets.counts[0] = n
	if n >= 128 {
		dst = append(dst, byte(128+n>>8))
	}
	const allDescribed = 2<<6 | 2<<4 | 2<<2
	dst = append(dst, byte(n), allDescribed)
	out := bitWriter{bytes: matches.describe(offsets.describe(literals.describe(dst, n), n), n)}

	literalsState, offsetState, matchState := uint32(fseStates), uint32(fseStates), uint32(fseStates)
	left := n
	for _, run := range slices.Backward(w.runs) {
		code, extra := literalsCode(uint32(run.literals))
		offset, match, literal := offsets.symbols[0], matches.symbols[run.match-minMatch], literals.symbols[code]
		after := lowBits(uint32(run.literals), extra)
		for end := left - run.times; left > end; left-- {
			// Offset code 0 repeats the latest offset. A frame starts with 8 as the
			// third latest, which is code 1 and a set bit.
			if left == 1 && startsFrame {
				offset, after = offsets.symbols[1], after.then(lowBits(1, 1))
			}
			o, m, l := offset.width(offsetState), match.width(matchState), literal.width(literalsState)
			// Most steps take no bits. The last sequence only picks the states to end in.
			if o|m|l != 0 && left < n {
				out.add(lowBits(offsetState, o).then(lowBits(matchState, m)).then(lowBits(literalsState, l)))
			}
			if after.width > 0 {
				out.add(after)
			}
			offsetState = offsets.follow(offset, offsetState>>o)
			matchState = matches.follow(match, matchState>>m)
			literalsState = literals.follow(literal, literalsState>>l)
		}
	}
	out.add(lowBits(matchState, fseLog).then(lowBits(offsetState, fseLog)).then(lowBits(literalsState, fseLog)).then(lowBits(1, 1)))
	return out.finish()
}
