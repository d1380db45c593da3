package convert

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/arrays"
)

func newEnum(t *h5.Type) (*Converter, error) {
	names, places := make([]string, len(t.Members)), map[uint64]uint32{}
	for i, member := range t.Members {
		value, err := integerOf(t.Base, member.Value)
		if err != nil {
			return nil, err
		}
		names[i], places[value] = Name(member.Name), uint32(i)
	}
	if no := slices.Index(names, "FALSE"); len(names) == 2 && no >= 0 && names[1-no] == "TRUE" {
		return newBool(t.Members[no].Value), nil
	}
	dictionaryType, named := arrays.DictionaryOf(arrow.BinaryTypes.String), arrays.Strings(names...)
	table := newPlaceTable(t)
	return &Converter{dictionaryType, func(c Context, e Elements) (*array.Data, error) {
		buffer, indices := arrays.NewBuffer[uint32](c.Memory, e.N)
		var digits []string
		unnamed := map[uint64]uint32{}
		for i, complete := 0, table.find(indices, e); !complete && i < e.N; i++ {
			if indices[i] != noPlace {
				continue
			}
			value, err := integerOf(t.Base, e.at(i, t.Size))
			if err != nil {
				buffer.Release()
				return nil, err
			}
			place, known := places[value]
			if !known {
				if place, known = unnamed[value]; !known {
					place, digits = uint32(len(names)+len(digits)), append(digits, digitsOf(value, t.Base.Signed))
					unnamed[value] = place
				}
			}
			indices[i] = place
		}
		data, dictionary := arrays.New(dictionaryType, e.N, buffer), named
		if digits != nil {
			dictionary = arrays.Strings(slices.Concat(names, digits)...)
		}
		data.SetDictionary(dictionary)
		return data, nil
	}}, nil
}

const noPlace = math.MaxUint32

// placeTable has the places of an enum's names, by the bits of their values.
type placeTable struct {
	enum *h5.Type
	// places[0] is for the value lowest. The last is noPlace, for all beyond.
	lowest uint64
	places []uint32
}

func newPlaceTable(enum *h5.Type) placeTable {
	const reach = 1 << 12
	table := placeTable{enum: enum}
	if enum.Size > 8 || len(enum.Members) == 0 {
		return table
	}
	values := make([]uint64, len(enum.Members))
	for i, member := range enum.Members {
		values[i] = field(member.Value, enum.Base.Order, 0, 8*enum.Size)
	}
	table.lowest = slices.Min(values)
	table.places = slices.Repeat([]uint32{noPlace}, int(min(slices.Max(values)-table.lowest, reach))+2)
	for i, value := range values {
		if value-table.lowest <= reach {
			table.places[value-table.lowest] = uint32(i)
		}
	}
	return table
}

// find sets each element's place, or noPlace if the table lacks it, and reports
// whether it had them all.
func (t placeTable) find(dst []uint32, e Elements) (complete bool) {
	switch {
	case t.places == nil:
		for i := range dst {
			dst[i] = noPlace
		}
		return false
	case t.enum.Size <= 4:
		packingOf(t.enum.Base, 4).pack(arrow.Uint32Traits.CastToBytes(dst), e)
		return lookUp(dst, uint32(t.lowest), t.places) != noPlace
	}
	packed, scratch := packingOf(t.enum.Base, 8).packed(e)
	defer alloc.Put(scratch)
	for i := range dst {
		dst[i] = uint32(min(binary.NativeEndian.Uint64(packed[8*i:])-t.lowest, math.MaxUint32))
	}
	return lookUp(dst, 0, t.places) != noPlace
}

// lookUp replaces each value by table[value-lowest], or by the last entry if
// there is no such. It returns all the bits that are set in any result.
func lookUp(values []uint32, lowest uint32, table []uint32) uint32 {
	done, bits := lookUpVector(values, lowest, table)
	return bits | lookUpPlain(values[done:], lowest, table)
}

func lookUpPlain(values []uint32, lowest uint32, table []uint32) (bits uint32) {
	for i, v := range values {
		values[i] = table[min(v-lowest, uint32(len(table)-1))]
		bits |= values[i]
	}
	return bits
}

func digitsOf(value uint64, signed bool) string {
	if signed {
		return strconv.FormatInt(int64(value), 10)
	}
	return strconv.FormatUint(value, 10)
}

// newBool reads every element but no as true.
func newBool(no []byte) *Converter {
	return &Converter{arrow.FixedWidthTypes.Boolean, func(c Context, e Elements) (*array.Data, error) {
		buffer, bits := arrays.NewBitmap(c.Memory, e.N)
		// An element differs if any of its bytes does.
		for at, want := range no {
			column, scratch := packing{size: 1, width: 1}.packed(e.From(at))
			markOthers(bits, column, want)
			alloc.Put(scratch)
		}
		return arrays.New(arrow.FixedWidthTypes.Boolean, e.N, buffer), nil
	}}
}

// markOthers sets the bit of each byte that is not the wanted one.
func markOthers(bits, src []byte, want byte) {
	done := markOthersVector(bits, src, want)
	markOthersPlain(bits[done/8:], src[done:], want)
}

func markOthersPlain(bits, src []byte, want byte) {
	for i, b := range src {
		bits[i/8] |= min(b^want, 1) << (i % 8)
	}
}
