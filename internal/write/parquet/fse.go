package parquet

import (
	"encoding/binary"
	"math/bits"
)

// Finite state entropy coding, as in section 4.1 of RFC 8878.

const (
	fseLog     = 8
	fseStates  = 1 << fseLog
	fseSymbols = 64
)

// An fseTable codes symbols by their counts. A state is from fseStates to twice that.
type fseTable struct {
	counts [fseSymbols]int
	// next has the states of each symbol in turn.
	next    [fseStates]uint16
	symbols [fseSymbols]fseSymbol
}

type fseSymbol struct{ widthBias, nextBias uint32 }

// describe builds the table from counts that add up to total, and appends its description.
// Symbols 0 and 1 are always in it, since the format wants at least two.
func (t *fseTable) describe(dst []byte, total int) []byte {
	var shares [fseSymbols]int
	left, commonest := fseStates, 0
	for symbol, count := range t.counts {
		if count > 0 || symbol < 2 {
			shares[symbol] = 1 + count*(fseStates-fseSymbols)/total
			left -= shares[symbol]
		}
		if count > t.counts[commonest] {
			commonest = symbol
		}
	}
	shares[commonest] += left
	t.build(&shares)

	out := bitWriter{bytes: dst}
	out.add(lowBits(fseLog-5, 4))
	for symbol, left := 0, fseStates; left > 0; symbol++ {
		// Of the values up to left+1, the smallest take a bit less.
		value, width := shares[symbol]+1, bits.Len(uint(left+1))
		if short := 1<<width - 1 - (left + 1); value < short {
			width--
		} else if value >= 1<<(width-1) {
			value += short
		}
		out.add(lowBits(uint32(value), uint(width)))
		left -= shares[symbol]
		// An absent symbol is followed by the number of further ones, three at a time.
		for absent := 3; shares[symbol] == 0 && absent == 3; symbol += absent {
			for absent = 0; absent < 3 && shares[symbol+absent+1] == 0; {
				absent++
			}
			out.add(lowBits(uint32(absent), 2))
		}
	}
	return out.finish()
}

func (t *fseTable) build(shares *[fseSymbols]int) {
	const stride = fseStates/2 + fseStates/8 + 3
	var symbolAt [fseStates]uint8
	var filled [fseSymbols]int
	before := 0
	for symbol, share := range shares {
		for i := range share {
			symbolAt[(before+i)*stride%fseStates] = uint8(symbol)
		}
		if share > 0 {
			most := fseLog + 1 - bits.Len(uint(share-1))
			t.symbols[symbol] = fseSymbol{uint32(most<<16 - share<<most), uint32(before - share)}
		}
		filled[symbol], before = before, before+share
	}
	for state, symbol := range symbolAt {
		t.next[filled[symbol]] = uint16(fseStates + state)
		filled[symbol]++
	}
}

// width returns how many low bits of a state to write before the symbol.
func (s fseSymbol) width(state uint32) uint { return uint((state+s.widthBias)>>16) & 31 }

// follow returns the symbol's state from which those bits lead a decoder back, given the other bits.
func (t *fseTable) follow(s fseSymbol, high uint32) uint32 {
	return uint32(t.next[uint8(high+s.nextBias)])
}

// A field is up to 32 bits.
type field struct {
	value uint64
	width uint
}

func lowBits(value uint32, width uint) field {
	return field{uint64(value) & (1<<(width&63) - 1), width}
}

func (f field) then(g field) field { return field{f.value | g.value<<(f.width&63), f.width + g.width} }

// A bitWriter appends fields from the lowest bit up.
type bitWriter struct {
	bytes   []byte
	pending field
}

func (w *bitWriter) add(f field) {
	if w.pending = w.pending.then(f); w.pending.width >= 32 {
		w.bytes = binary.LittleEndian.AppendUint32(w.bytes, uint32(w.pending.value))
		w.pending = field{w.pending.value >> 32, w.pending.width - 32}
	}
}

func (w *bitWriter) finish() []byte {
	return binary.LittleEndian.AppendUint32(w.bytes, uint32(w.pending.value))[:len(w.bytes)+int(w.pending.width+7)/8]
}
