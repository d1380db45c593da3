package convert

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/arrays"
)

func newEnum(t *h5.Type) (*Converter, error) {
	names, places := make([]string, len(t.Members)), map[uint64]int32{}
	for i, member := range t.Members {
		value, err := integerOf(t.Base, member.Value)
		if err != nil {
			return nil, err
		}
		names[i], places[value] = Name(member.Name), int32(i)
	}
	if no := slices.Index(names, "FALSE"); len(names) == 2 && no >= 0 && names[1-no] == "TRUE" {
		return newBool(t.Members[no].Value), nil
	}
	dictionaryType, named := arrays.DictionaryOf(arrow.BinaryTypes.String), arrays.Strings(names...)
	return &Converter{dictionaryType, func(c Context, e Elements) (*array.Data, error) {
		buffer, indices := arrays.NewBuffer[int32](c.Memory, e.N)
		var digits []string
		unnamed := map[uint64]int32{}
		for i := range indices {
			value, err := integerOf(t.Base, e.at(i, t.Size))
			if err != nil {
				buffer.Release()
				return nil, err
			}
			place, known := places[value]
			if !known {
				if place, known = unnamed[value]; !known {
					place, digits = int32(len(names)+len(digits)), append(digits, digitsOf(value, t.Base.Signed))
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
		for i := range e.N {
			if e.Data[i*e.Stride] != no[0] || len(no) > 1 && !bytes.Equal(e.at(i, len(no)), no) {
				bitutil.SetBit(bits, i)
			}
		}
		return arrays.New(arrow.FixedWidthTypes.Boolean, e.N, buffer), nil
	}}
}
