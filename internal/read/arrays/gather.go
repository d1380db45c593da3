package arrays

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// Piece is the rows [From, To) of an array, or as many nulls if Data is nil.
type Piece struct {
	Data     *array.Data
	From, To int
}

// Len returns the number of rows.
func (p Piece) Len() int { return p.To - p.From }

// Gather copies pieces of arrays of type t into one array. The caller sees to
// it that the result's offsets fit 32 bits.
func Gather(mem memory.Allocator, t arrow.DataType, pieces []Piece) *array.Data {
	n, nullable := 0, false
	for _, p := range pieces {
		n += p.Len()
		nullable = nullable || p.Data == nil || p.Data.NullN() != 0
	}
	var data *array.Data
	switch t := t.(type) {
	case *arrow.NullType:
		return Nulls(n)
	case *arrow.RunEndEncodedType:
		return gatherRuns(mem, t, pieces, n)
	case *arrow.BooleanType:
		data = New(t, n, gatherBits(mem, pieces, n, 1))
	case *arrow.DictionaryType:
		data = gatherDictionary(mem, t, pieces, n)
	case *arrow.StringType:
		offsets, total := gatherOffsets(mem, pieces, n)
		buffer, text := NewText(mem, total)
		for _, p := range pieces {
			if p.Data != nil {
				from := Offsets(p.Data)
				text = text[copy(text, Bytes(p.Data, 2)[from[p.From]:from[p.To]]):]
			}
		}
		data = New(t, n, offsets, buffer)
	case *arrow.ListType:
		offsets, _ := gatherOffsets(mem, pieces, n)
		var items []Piece
		for _, p := range pieces {
			if p.Data != nil {
				from := Offsets(p.Data)
				items = append(items, Piece{Child(p.Data, 0), int(from[p.From]), int(from[p.To])})
			}
		}
		data = Nest(t, n, []*memory.Buffer{offsets}, Gather(mem, t.Elem(), items))
	case *arrow.FixedSizeListType:
		data = Nest(t, n, nil, Gather(mem, t.Elem(), childPieces(pieces, 0, int(t.Len()))))
	case *arrow.StructType:
		children := make([]arrow.ArrayData, t.NumFields())
		for i := range children {
			children[i] = Gather(mem, t.Field(i).Type, childPieces(pieces, i, 1))
		}
		data = Nest(t, n, nil, children...)
	default:
		data = New(t, n, gatherFixed(mem, pieces, n, int(RowBytes(t))))
	}
	if nullable {
		SetValidity(data, gatherBits(mem, pieces, n, 0))
	}
	return data
}

// SetValidity gives a new, unshared array its validity bitmap, and takes that over.
func SetValidity(data *array.Data, bitmap *memory.Buffer) {
	if old := data.Buffers()[0]; old != nil {
		old.Release()
	}
	data.Buffers()[0] = bitmap
	data.SetNullN(data.Len() - bitutil.CountSetBits(bitmap.Bytes(), 0, data.Len()))
}

// gatherBits gathers the bitmap in buffer i, where none means all ones.
func gatherBits(mem memory.Allocator, pieces []Piece, n, i int) *memory.Buffer {
	buffer, bits := NewBitmap(mem, n)
	at := 0
	for _, p := range pieces {
		if p.Data != nil {
			from := Bytes(p.Data, i)
			for row := range p.Len() {
				if len(from) == 0 || bitutil.BitIsSet(from, p.Data.Offset()+p.From+row) {
					bitutil.SetBit(bits, at+row)
				}
			}
		}
		at += p.Len()
	}
	return buffer
}

func gatherFixed(mem memory.Allocator, pieces []Piece, n, width int) *memory.Buffer {
	buffer, dst := NewBuffer[byte](mem, n*width)
	for _, p := range pieces {
		size := p.Len() * width
		if p.Data == nil {
			clear(dst[:size])
		} else {
			copy(dst[:size], Bytes(p.Data, 1)[(p.Data.Offset()+p.From)*width:])
		}
		dst = dst[size:]
	}
	return buffer
}

func gatherOffsets(mem memory.Allocator, pieces []Piece, n int) (buffer *memory.Buffer, total int) {
	buffer, offsets := NewBuffer[int32](mem, n+1)
	offsets = append(offsets[:0], 0)
	for _, p := range pieces {
		base := offsets[len(offsets)-1]
		if p.Data == nil {
			for range p.Len() {
				offsets = append(offsets, base)
			}
			continue
		}
		from := Offsets(p.Data)
		for _, end := range from[p.From+1 : p.To+1] {
			offsets = append(offsets, end-from[p.From]+base)
		}
	}
	return buffer, int(offsets[n])
}

func childPieces(pieces []Piece, child, width int) []Piece {
	out := make([]Piece, len(pieces))
	for i, p := range pieces {
		out[i] = Piece{nil, 0, p.Len() * width}
		if p.Data != nil {
			out[i] = Piece{Child(p.Data, child), (p.Data.Offset() + p.From) * width, (p.Data.Offset() + p.To) * width}
		}
	}
	return out
}

// gatherDictionary keeps a dictionary that all pieces share, and otherwise
// merges theirs.
func gatherDictionary(mem memory.Allocator, t *arrow.DictionaryType, pieces []Piece, n int) *array.Data {
	buffer := gatherFixed(mem, pieces, n, 4)
	data := New(t, n, buffer)
	var dictionaries []Piece
	starts, total := map[*array.Data]int{}, 0
	for _, p := range pieces {
		if p.Data == nil {
			continue
		}
		if d := dictionaryOf(p.Data); len(dictionaries) == 0 || d != dictionaries[len(dictionaries)-1].Data {
			if _, seen := starts[d]; !seen {
				starts[d], total = total, total+d.Len()
				dictionaries = append(dictionaries, Piece{d, 0, d.Len()})
			}
		}
	}
	if len(dictionaries) == 1 {
		data.SetDictionary(dictionaries[0].Data)
		return data
	}
	all := Gather(mem, t.ValueType, dictionaries)
	defer all.Release()
	merged := DictionaryEncode(mem, all)
	defer merged.Release()
	data.SetDictionary(merged.Dictionary())
	indices, renumbered := Values[int32](data), Values[int32](merged)
	for _, p := range pieces {
		if p.Data != nil {
			start := starts[dictionaryOf(p.Data)]
			for i := range p.Len() {
				if IsValid(p.Data, p.From+i) {
					indices[i] = renumbered[start+int(indices[i])]
				} else {
					indices[i] = 0
				}
			}
		}
		indices = indices[p.Len():]
	}
	return data
}

func dictionaryOf(data *array.Data) *array.Data { return data.Dictionary().(*array.Data) }

// IsValid reports whether a row is not null.
func IsValid(data *array.Data, row int) bool {
	bits := Bytes(data, 0)
	return len(bits) == 0 || bitutil.BitIsSet(bits, data.Offset()+row)
}

// runAt returns the run of a run-end encoded array that holds a row.
func runAt(data *array.Data, row int) int {
	run, _ := slices.BinarySearch(Values[int32](Child(data, 0)), int32(data.Offset()+row+1))
	return run
}

func gatherRuns(mem memory.Allocator, t *arrow.RunEndEncodedType, pieces []Piece, n int) *array.Data {
	var ends []int32
	var values []Piece
	at := 0
	for _, p := range pieces {
		if p.Len() == 0 {
			continue
		}
		runs := Piece{nil, 0, 1}
		if p.Data != nil {
			runs = Piece{Child(p.Data, 1), runAt(p.Data, p.From), runAt(p.Data, p.To-1) + 1}
			for _, end := range Values[int32](Child(p.Data, 0))[runs.From : runs.To-1] {
				ends = append(ends, end+int32(at-p.From-p.Data.Offset()))
			}
		}
		at += p.Len()
		ends, values = append(ends, int32(at)), append(values, runs)
	}
	return NewRuns(mem, n, ends, Gather(mem, t.Encoded(), values))
}
