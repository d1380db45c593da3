package output

import (
	"encoding/base64"
	"errors"
	"math"
	"math/big"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/encoded"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// absent stands for a null among the rows to copy.
const absent = -1

var errOffsets = errors.New("a batch is too large for 32-bit offsets; give smaller ones")

// rebuild copies some rows of an array as the type that [Format.nearest] gave for it.
func rebuild(a arrow.Array, rows []int, to arrow.DataType) (arrow.Array, error) {
	switch a := a.(type) {
	case array.ExtensionArray:
		return rebuild(a.Storage(), rows, to)
	case *array.Dictionary:
		return rebuild(a.Dictionary(), mapped(a, rows, a.GetValueIndex), to)
	case *array.RunEndEncoded:
		run := func(row int) int { return encoded.FindPhysicalIndex(a.Data(), a.Data().Offset()+row) }
		return rebuild(a.Values(), mapped(a, rows, run), to)
	}
	rows = mapped(a, rows, func(row int) int { return row })
	validity, nulls := make([]byte, bitutil.BytesForBits(int64(len(rows)))), 0
	for i, row := range rows {
		if bitutil.SetBitTo(validity, i, row != absent); row == absent {
			nulls++
		}
	}
	buffers, children, err := contents(a, rows, to)
	if err != nil || to.ID() == arrow.NULL {
		return array.NewNull(len(rows)), err
	}
	wrapped := []*memory.Buffer{memory.NewBufferBytes(validity)}
	for _, buffer := range buffers {
		wrapped = append(wrapped, memory.NewBufferBytes(buffer))
	}
	return array.MakeFromData(array.NewData(to, len(rows), wrapped, children, nulls, 0)), nil
}

// mapped returns where place says that each row is, or absent for a null.
func mapped(a arrow.Array, rows []int, place func(row int) int) []int {
	places := make([]int, len(rows))
	for i, row := range rows {
		if places[i] = absent; row != absent && !a.IsNull(row) {
			places[i] = place(row)
		}
	}
	return places
}

// contents returns an array's buffers after the validity, and its children.
func contents(a arrow.Array, rows []int, to arrow.DataType) (buffers [][]byte, children []arrow.ArrayData, err error) {
	addChild := func(child arrow.Array, rows []int, to arrow.DataType) {
		if err == nil {
			if child, err = rebuild(child, rows, to); err == nil {
				children = append(children, child.Data())
			}
		}
	}
	switch to := to.(type) {
	case *arrow.StructType:
		for i, field := range to.Fields() {
			addChild(a.(*array.Struct).Field(i), rows, field.Type)
		}
	case *arrow.ListType:
		offsets, items := listItems(a.(array.ListLike), rows)
		if len(items) > math.MaxInt32 {
			return nil, nil, errOffsets
		}
		buffers = [][]byte{arrow.GetBytes(offsets)}
		addChild(a.(array.ListLike).ListValues(), items, to.Elem())
	case arrow.BinaryDataType:
		return textBuffers(a, rows, to.IsUtf8())
	case arrow.FixedWidthDataType:
		buffers = [][]byte{fixedValues(a, rows, to)}
	}
	return buffers, children, err
}

func listItems(a array.ListLike, rows []int) (offsets []int32, items []int) {
	offsets = []int32{0}
	for _, row := range rows {
		if row != absent {
			for item, end := a.ValueOffsets(row); item < end; item++ {
				items = append(items, int(item))
			}
		}
		offsets = append(offsets, int32(len(items)))
	}
	return offsets, items
}

func textBuffers(a arrow.Array, rows []int, isText bool) ([][]byte, []arrow.ArrayData, error) {
	offsets, text := []int32{0}, []byte(nil)
	binary, isBinary := a.(interface{ Value(int) []byte })
	for _, row := range rows {
		switch {
		case row == absent:
		case isBinary && isText:
			text = base64.StdEncoding.AppendEncode(text, binary.Value(row))
		case isBinary:
			text = append(text, binary.Value(row)...)
		default:
			text = append(text, valueText(a, row)...)
		}
		if offsets = append(offsets, int32(len(text))); len(text) > math.MaxInt32 {
			return nil, nil, errOffsets
		}
	}
	return [][]byte{arrow.GetBytes(offsets), text}, nil, nil
}

// valueText is Arrow's own, but for decimals, which that takes through a float.
func valueText(a arrow.Array, row int) string {
	switch a := a.(type) {
	case *array.Decimal128:
		return decimalText(a.Value(row).BigInt(), a.DataType().(arrow.DecimalType).GetScale())
	case *array.Decimal256:
		return decimalText(a.Value(row).BigInt(), a.DataType().(arrow.DecimalType).GetScale())
	}
	return a.ValueStr(row)
}

func decimalText(digits *big.Int, scale int32) string {
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(scale, -scale))), nil)
	if scale < 0 {
		return power.Mul(power, digits).String()
	}
	return new(big.Rat).SetFrac(digits, power).FloatString(int(scale))
}

func fixedValues(a arrow.Array, rows []int, to arrow.FixedWidthDataType) []byte {
	width := to.Bytes()
	values := make([]byte, bitutil.BytesForBits(int64(len(rows)*to.BitWidth())))
	for i, row := range rows {
		if row == absent {
			continue
		}
		switch a := a.(type) {
		case *array.Boolean:
			bitutil.SetBitTo(values, i, a.Value(row))
		case *array.Float16:
			arrow.GetData[float32](values)[i] = halfValue(a.Value(row).Uint16())
		default:
			copy(values[i*width:][:width], a.Data().Buffers()[1].Bytes()[(a.Data().Offset()+row)*width:])
		}
	}
	return values
}

// halfValue replaces Arrow's conversion, which gets subnormals wrong.
func halfValue(bits uint16) float32 {
	sign, rest := uint32(bits>>15)<<31, uint32(bits&0x7fff)<<13
	if bits&0x7c00 == 0x7c00 {
		return math.Float32frombits(sign | rest | 0x7f800000)
	}
	return math.Float32frombits(sign|rest) * 0x1p112
}
