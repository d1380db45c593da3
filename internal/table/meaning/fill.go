package meaning

import (
	"cmp"
	"math"
	"math/big"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/convert"
)

// fillRule makes nulls of the stored values that stand for missing ones.
var fillRule = rule{readFills, fillNames}

var fillNames = []string{"_FillValue", "missing_value"}

func readFills(r *reading) error {
	var marks []arrow.Array
	for _, name := range fillNames {
		a := r.get(name)
		if a.err != nil {
			return a.err
		}
		if a.absent() || slices.Contains(r.Applied, name) {
			continue
		}
		values := memberOf(a.values, r.member)
		s, suits := r.fillStep(values)
		if !suits {
			r.notef("%v", a.errorf("which is no value of %s, so it is not applied", phrase.TypeName(r.value)))
			continue
		}
		// Many files give one value under both names.
		repeated := slices.ContainsFunc(marks, func(m arrow.Array) bool { return array.Equal(m, values) })
		if r.applies(s.apply != nil, name); s.apply != nil && !repeated {
			marks = append(marks, values)
			r.add(s)
		}
	}
	return nil
}

// memberOf returns a member's own part of a compound's fill.
func memberOf(fill arrow.Array, member []string) arrow.Array {
	for _, name := range member {
		if record, ok := fill.(*array.Struct); ok {
			if i, found := record.DataType().(*arrow.StructType).FieldIdx(convert.Name(name)); found {
				fill = record.Field(i)
			}
		}
	}
	return fill
}

// fillStep returns a step without an apply if no stored value can equal a fill.
func (r *reading) fillStep(fills arrow.Array) (s step, suits bool) {
	numbers := attribute{values: fills}.numeric()
	switch id := r.value.ID(); {
	case fills.Len() == 0:
		return step{}, true
	case r.numeric() && numbers:
		return numberFills[id](r, fills), true
	case id == arrow.DICTIONARY && numbers:
		return nullTexts(enumNames(r.element, fills)...), true
	case (id == arrow.STRING || id == arrow.DICTIONARY) && arrow.TypeEqual(fills.DataType(), r.value):
		return nullTexts(textsOf(fills)...), true
	}
	return step{}, false
}

var numberFills = map[arrow.Type]func(*reading, arrow.Array) step{
	arrow.INT8: integerFills[int8], arrow.INT16: integerFills[int16], arrow.INT32: integerFills[int32], arrow.INT64: integerFills[int64],
	arrow.UINT8: integerFills[uint8], arrow.UINT16: integerFills[uint16], arrow.UINT32: integerFills[uint32], arrow.UINT64: integerFills[uint64],
	arrow.FLOAT32: floatFills[float32], arrow.FLOAT64: floatFills[float64],
}

// floatFills rounds to the values' width, as writing a fill among them did.
func floatFills[T float32 | float64](_ *reading, fills arrow.Array) step {
	var marks []T
	for _, fill := range floatsOf(fills) {
		if !math.IsNaN(fill) && math.IsInf(float64(T(fill)), 0) == math.IsInf(fill, 0) {
			marks = append(marks, T(fill))
		}
	}
	return nullAny(marks)
}

// integerFills takes those that the type holds exactly. Under _Unsigned, a fill
// may be given with either sign.
func integerFills[T number](r *reading, fills arrow.Array) step {
	var marks []T
	for _, fill := range wholeNumbers(fills) {
		switch mark := T(fill.Int64()); {
		case fill.Sign() >= 0 && fill.IsUint64():
			if mark = T(fill.Uint64()); mark >= 0 && uint64(mark) == fill.Uint64() {
				marks = append(marks, mark)
			}
		case r.element.Signed && fill.IsInt64() && fill.Int64() >= -int64(largestOf(r.value)/2)-1 && fill.Sign() < 0:
			marks = append(marks, mark)
		}
	}
	return nullAny(marks)
}

func wholeNumbers(values arrow.Array) (whole []*big.Int) {
	for i, v := range floatsOf(values) {
		if arrow.IsInteger(values.DataType().ID()) {
			n, _ := new(big.Int).SetString(values.ValueStr(i), 10)
			whole = append(whole, n)
		} else if v == math.Trunc(v) && !math.IsInf(v, 0) {
			n, _ := big.NewFloat(v).Int(nil)
			whole = append(whole, n)
		}
	}
	return whole
}

func nullAny[T number](marks []T) step {
	if len(marks) == 0 {
		return step{}
	}
	return nullNumbers(marks...)
}

func textsOf(values arrow.Array) []string {
	texts := make([]string, values.Len())
	for i := range texts {
		texts[i] = values.ValueStr(i)
	}
	return texts
}

// enumNames returns what an enum's column shows for some numbers.
func enumNames(enum *h5.Type, numbers arrow.Array) (names []string) {
	nameOf := map[string]string{}
	for _, member := range enum.Members {
		if value, err := convert.Attribute(&h5.Attribute{Values: h5.Values{Type: enum.Base, Data: member.Value}}, func(string) {}); err == nil {
			nameOf[value.ValueStr(0)] = convert.Name(member.Name)
		}
	}
	for _, n := range wholeNumbers(numbers) {
		names = append(names, cmp.Or(nameOf[n.String()], n.String()))
	}
	return names
}
