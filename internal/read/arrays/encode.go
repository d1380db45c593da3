package arrays

import (
	"bytes"
	"encoding/binary"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// RunsOf returns the run-end encoded form of a type.
func RunsOf(t arrow.DataType) arrow.DataType {
	return arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int32, t)
}

// DictionaryOf returns the dictionary-encoded form of a type.
func DictionaryOf(t arrow.DataType) arrow.DataType {
	return &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: t}
}

// SuitsDictionary reports whether values of a type may be a dictionary's: IPC
// readers do not all take one dictionary inside another.
func SuitsDictionary(t arrow.DataType) bool {
	if nested, ok := t.(arrow.NestedType); ok {
		for _, field := range nested.Fields() {
			if !SuitsDictionary(field.Type) {
				return false
			}
		}
	}
	return t.ID() != arrow.DICTIONARY && t.ID() != arrow.NULL
}

// NewRuns makes a run-end encoded array of n rows, and takes values over.
func NewRuns(mem memory.Allocator, n int, ends []int32, values *array.Data) *array.Data {
	buffer, dst := NewBuffer[int32](mem, len(ends))
	copy(dst, ends)
	return Nest(RunsOf(values.DataType()), n, nil, New(arrow.PrimitiveTypes.Int32, len(ends), buffer), values)
}

// RunEncode joins neighbouring rows that are equal bit for bit.
func RunEncode(mem memory.Allocator, data *array.Data) *array.Data {
	var ends []int32
	var firsts []Piece
	var key, previous []byte
	for row := range data.Len() {
		key = appendKey(key[:0], data, row)
		if row == 0 || !bytes.Equal(key, previous) {
			ends, firsts = append(ends, 0), AddRow(firsts, data, row)
			key, previous = previous, key
		}
		ends[len(ends)-1] = int32(row + 1)
	}
	return NewRuns(mem, data.Len(), ends, Gather(mem, data.DataType(), firsts))
}

// DictionaryEncode keeps one of all rows that are equal bit for bit.
func DictionaryEncode(mem memory.Allocator, data *array.Data) *array.Data {
	buffer, indices := NewBuffer[int32](mem, data.Len())
	var firsts []Piece
	var key []byte
	known := map[string]int32{}
	for row := range indices {
		if !IsValid(data, row) {
			indices[row] = 0
			continue
		}
		key = appendKey(key[:0], data, row)
		index, seen := known[string(key)]
		if !seen {
			index, firsts = int32(len(known)), AddRow(firsts, data, row)
			known[string(key)] = index
		}
		indices[row] = index
	}
	encoded := New(DictionaryOf(data.DataType()), data.Len(), buffer)
	dictionary := Gather(mem, data.DataType(), firsts)
	defer dictionary.Release()
	encoded.SetDictionary(dictionary)
	if data.NullN() != 0 {
		SetValidity(encoded, gatherBits(mem, []Piece{{data, 0, data.Len()}}, data.Len(), 0))
	}
	return encoded
}

// AddRow appends one row of data to pieces, or a null if row is negative.
func AddRow(pieces []Piece, data *array.Data, row int) []Piece {
	if row < 0 {
		data, row = nil, 0
	}
	if last := len(pieces) - 1; last >= 0 && pieces[last].Data == data && (data == nil || pieces[last].To == row) {
		pieces[last].To++
		return pieces
	}
	return append(pieces, Piece{data, row, row + 1})
}

// Repetition counts the rows that equal the one before, and the distinct rows.
func Repetition(data *array.Data) (repeats, distinct int) {
	known := map[string]bool{}
	var previous string
	for row := range data.Len() {
		key := string(appendKey(nil, data, row))
		if key == previous {
			repeats++
		}
		known[key], previous = true, key
	}
	return repeats, len(known)
}

// appendKey appends bytes that are equal just for identical values, so that 0
// and -0 stay apart and NaN equals itself.
func appendKey(key []byte, data *array.Data, row int) []byte {
	if data.DataType().ID() == arrow.NULL || !IsValid(data, row) {
		return append(key, 0)
	}
	key = append(key, 1)
	at := data.Offset() + row
	switch t := data.DataType().(type) {
	case *arrow.BooleanType:
		if bitutil.BitIsSet(Bytes(data, 1), at) {
			return append(key, 1)
		}
		return append(key, 0)
	case *arrow.DictionaryType:
		return appendKey(key, dictionaryOf(data), int(Values[int32](data)[row]))
	case *arrow.StringType:
		offsets := Offsets(data)[row:]
		key = binary.AppendUvarint(key, uint64(offsets[1]-offsets[0]))
		return append(key, Bytes(data, 2)[offsets[0]:offsets[1]]...)
	case *arrow.ListType:
		offsets := Offsets(data)[row:]
		key = binary.AppendUvarint(key, uint64(offsets[1]-offsets[0]))
		return appendKeys(key, Child(data, 0), int(offsets[0]), int(offsets[1]))
	case *arrow.FixedSizeListType:
		return appendKeys(key, Child(data, 0), at*int(t.Len()), (at+1)*int(t.Len()))
	case *arrow.StructType:
		for i := range data.Children() {
			key = appendKey(key, Child(data, i), at)
		}
		return key
	default:
		width := int(RowBytes(t))
		return append(key, Bytes(data, 1)[at*width:][:width]...)
	}
}

func appendKeys(key []byte, data *array.Data, from, to int) []byte {
	for row := from; row < to; row++ {
		key = appendKey(key, data, row)
	}
	return key
}
