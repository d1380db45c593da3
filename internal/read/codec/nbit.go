package codec

import (
	"errors"
	"fmt"
)

// An n-bit chunk is the significant bits of each number in each element, with no
// gaps. Its parameters are their own number, whether all bits are significant,
// the number of elements, and then their type.
const (
	nbitLength = iota
	nbitIsWhole
	nbitCount
	nbitTypeAt
)

// A type is its class and size, and then what is noted here.
const (
	nbitNumber   = 1 + iota // the byte order, the precision and its offset
	nbitArray               // the type of the items
	nbitCompound            // the number of members, and the offset and type of each
	nbitBytes
)

// nbitType is the type of an element, or of a part of one.
type nbitType struct {
	// size is its bytes when unpacked, and bits its bits when packed.
	size, bits int
	// at is its offset in a compound.
	at int
	// A number's bits belong shift bits up.
	shift     int
	bigEndian bool
	// An array repeats its item. Plain bytes are an array of numbers.
	item    *nbitType
	members []nbitType
}

var (
	errNBitParams = errors.New("the parameters describe no type")
	// libhdf5 loses its place in the parameters after an array of arrays or
	// compounds, when it writes too, so only it can read what follows.
	errNBitQuirk = errors.New("a member follows an array of arrays or compounds")
)

// knowsNBit is false of sound parameters that must be left to libhdf5, which
// gives out no more than the first 256.
func knowsNBit(params []uint32) bool {
	_, err := parseNBit(params)
	return int(param(params, nbitLength)) <= len(params) && !errors.Is(err, errNBitQuirk)
}

func parseNBit(params []uint32) (nbitType, error) {
	p := nbitParser{rest: params[min(nbitTypeAt, len(params)):]}
	t := p.parse()
	return t, p.err
}

type nbitParser struct {
	rest []uint32
	// adrift is set where libhdf5 would have lost its place.
	adrift bool
	err    error
}

func (p *nbitParser) need(sound bool) {
	if !sound && p.err == nil {
		p.err = errNBitParams
	}
}

func (p *nbitParser) next() int {
	if p.adrift && p.err == nil {
		p.err = errNBitQuirk
	}
	if p.need(len(p.rest) > 0); p.err != nil {
		return 0
	}
	v := p.rest[0]
	p.rest = p.rest[1:]
	return int(v)
}

func (p *nbitParser) parse() (t nbitType) {
	class := p.next()
	t.size = p.next()
	p.need(t.size > 0)
	switch class {
	case nbitNumber:
		t.bigEndian, t.bits, t.shift = p.next() == 1, p.next(), p.next()
		p.need(t.bits > 0 && t.bits+t.shift <= 8*t.size)
	case nbitBytes:
		t.bits, t.item = 8*t.size, &nbitType{size: 1, bits: 8}
	case nbitArray:
		itemClass := param(p.rest, 0)
		item := p.parse()
		if p.need(item.size > 0 && t.size%item.size == 0); p.err == nil {
			t.bits, t.item = t.size/item.size*item.bits, &item
		}
		p.adrift = itemClass == nbitArray || itemClass == nbitCompound
	case nbitCompound:
		used := 0
		for n := p.next(); n > 0 && p.err == nil; n-- {
			at := p.next()
			member := p.parse()
			member.at, used = at, used+member.size
			p.need(at+member.size <= t.size && used <= t.size)
			t.bits, t.members = t.bits+member.bits, append(t.members, member)
		}
		p.need(len(t.members) > 0)
	default:
		p.need(false)
	}
	return t
}

func undoNBit(out output, src []byte, params []uint32) ([]byte, error) {
	if int(param(params, nbitLength)) != len(params) || len(params) < nbitTypeAt {
		return nil, fmt.Errorf("the parameters %v are not n-bit's", params)
	}
	if params[nbitIsWhole] != 0 {
		return passThrough(out, src)
	}
	t, err := parseNBit(params)
	if err != nil {
		return nil, err
	}
	count := int(params[nbitCount])
	if count > 8*len(src)/t.bits {
		return nil, errTruncated
	}
	dst, err := out.take(uint64(count) * uint64(t.size))
	if err != nil {
		return nil, err
	}
	clear(dst)
	u := nbitUnpacker{dst: dst, src: src}
	u.unpack(&t, nbitRun{count: count, stride: t.size, bitStride: t.bits})
	return dst, nil
}

type nbitUnpacker struct {
	dst, src []byte
	tile     [tileNumbers]uint64
}

// nbitRun is values of one type that lie at even steps, in bytes of the result
// and in bits of the chunk.
type nbitRun struct{ count, at, stride, bitAt, bitStride int }

func (r nbitRun) moved(bytes, bits int) nbitRun {
	r.at, r.bitAt = r.at+bytes, r.bitAt+bits
	return r
}

func (u *nbitUnpacker) unpack(t *nbitType, r nbitRun) {
	for ; r.count > tileNumbers; r = r.moved(tileNumbers*r.stride, tileNumbers*r.bitStride) {
		tile := r
		tile.count, r.count = tileNumbers, r.count-tileNumbers
		u.unpack(t, tile)
	}
	switch {
	case t.members != nil:
		for i := range t.members {
			member := &t.members[i]
			u.unpack(member, r.moved(member.at, 0))
			r.bitAt += member.bits
		}
	case t.item != nil:
		u.unpackArrays(t, r)
	case t.size <= 8:
		u.unpackNumbers(t, r)
	default:
		u.unpackWideNumbers(t, r)
	}
}

// unpackArrays takes the longer way as its inner loop: along each array, or across them.
func (u *nbitUnpacker) unpackArrays(t *nbitType, across nbitRun) {
	inner, outer := nbitRun{count: t.size / t.item.size, stride: t.item.size, bitStride: t.item.bits}, across
	if inner.count < outer.count {
		inner, outer = outer, inner
	}
	inner.at, inner.bitAt = across.at, across.bitAt
	for i := range outer.count {
		u.unpack(t.item, inner.moved(i*outer.stride, i*outer.bitStride))
	}
}

func (u *nbitUnpacker) unpackNumbers(t *nbitType, r nbitRun) {
	numbers := u.tile[:r.count]
	readFields(numbers, u.src, r.bitAt, r.bitStride, t.bits)
	if t.shift > 0 {
		for i := range numbers {
			numbers[i] <<= uint(t.shift) & 63
		}
	}
	writeNumbers(u.dst[min(r.at, len(u.dst)):], numbers, r.stride, t.size, t.bigEndian)
}

// unpackWideNumbers takes each of their bytes for a number.
func (u *nbitUnpacker) unpackWideNumbers(t *nbitType, r nbitRun) {
	for top := t.shift + t.bits; top > t.shift; {
		at := (top - 1) / 8
		bottom := max(8*at, t.shift)
		if t.bigEndian {
			at = t.size - 1 - at
		}
		u.unpackNumbers(&nbitType{size: 1, bits: top - bottom, shift: bottom % 8}, r.moved(at, t.shift+t.bits-top))
		top = bottom
	}
}
