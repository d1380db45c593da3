package write

import (
	"errors"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
)

var errTooLarge = errors.New("its dictionary has outgrown the 32-bit offsets of an Arrow file; " +
	"the stream format (--format arrow) has no such limit")

// An ipcArray gathers rows in the form that IPC needs: no slice offset, offsets
// from zero, and no values beyond those in use.
type ipcArray struct {
	id arrow.Type
	// borrows says that the array is appended to once and written while its
	// source lives, so that values need no copy.
	borrows    bool
	children   []ipcArray
	dictionary *dictionary

	rows, nulls int
	validity    []byte // filled only once there is a null
	values      []byte
	index       []int32 // offsets, dictionary codes or run ends
	lentOffsets []int32 // in place of index, if the record's own will do
}

func (a *ipcArray) reset() {
	a.rows, a.nulls, a.lentOffsets = 0, 0, nil
	a.validity, a.values, a.index = a.validity[:0], a.values[:0], a.index[:0]
	for i := range a.children {
		a.children[i].reset()
	}
}

// append adds the rows [from, to) of v. It visits every child even for no rows,
// since a stream needs all its dictionaries before the first batch.
func (a *ipcArray) append(v *view, from, to int) error {
	from, to = from+v.offset, to+v.offset
	before := a.rows
	a.appendValidity(v, from, to)
	a.rows += to - from

	switch a.id {
	case arrow.NULL:
		a.nulls = a.rows
		return nil
	case arrow.BOOL:
		a.values = appendBits(a.values, before, v.values, from, to)
		return nil
	case arrow.DICTIONARY:
		var err error
		a.index, err = a.dictionary.appendCodes(a.index, v, from, to)
		return err
	case arrow.RUN_END_ENCODED:
		if a.rows > math.MaxInt32 {
			return errTooLarge
		}
		from, to = a.appendRunEnds(v, from, to, before)
	case arrow.STRING, arrow.LIST:
		if err := a.appendOffsets(v, from, to); err != nil {
			return err
		}
		from, to = v.extent(from, to)
	case arrow.STRUCT:
	default:
		from, to = v.extent(from, to)
	}
	if len(a.children) == 0 && a.id != arrow.STRUCT {
		if a.borrows {
			a.values = v.values[from:to]
		} else {
			a.values = append(a.values, v.values[from:to]...)
		}
	}
	for i := range a.children {
		if err := a.children[i].append(&v.children[i], from, to); err != nil {
			return err
		}
	}
	return nil
}

func (a *ipcArray) appendValidity(v *view, from, to int) {
	nulls := 0
	if len(v.validity) > 0 && to > from {
		nulls = to - from - bitutil.CountSetBits(v.validity, from, to-from)
	}
	switch {
	case nulls > 0:
		if a.nulls == 0 {
			a.validity = appendOnes(a.validity, 0, a.rows)
		}
		a.validity = appendBits(a.validity, a.rows, v.validity, from, to)
		a.nulls += nulls
	case len(a.validity) > 0:
		a.validity = appendOnes(a.validity, a.rows, to-from)
	}
}

func growBits(bitmap []byte, bits int) []byte {
	return append(bitmap, make([]byte, (bits+7)/8-len(bitmap))...)
}

// appendBits adds the bits [from, to) of source to a bitmap of length bits.
func appendBits(bitmap []byte, length int, source []byte, from, to int) []byte {
	bitmap = growBits(bitmap, length+to-from)
	if from%8 == 0 && length%8 == 0 && to-from >= 8 {
		whole := 8 * copy(bitmap[length/8:], source[from/8:to/8])
		from, length = from+whole, length+whole
	}
	for ; from < to; from, length = from+1, length+1 {
		bitmap[length/8] |= source[from/8] >> (from % 8) & 1 << (length % 8)
	}
	return bitmap
}

func appendOnes(bitmap []byte, length, count int) []byte {
	bitmap = growBits(bitmap, length+count)
	bitutil.SetBitsTo(bitmap, int64(length), int64(count), true)
	return bitmap
}

func (a *ipcArray) appendOffsets(v *view, from, to int) error {
	if from == to {
		return nil
	}
	if a.borrows && v.index[from] == 0 {
		a.lentOffsets = v.index[from : to+1]
		return nil
	}
	if len(a.index) == 0 {
		a.index = append(a.index, 0)
	}
	end := a.index[len(a.index)-1]
	if v.index[to]-v.index[from] > math.MaxInt32-end {
		return errTooLarge
	}
	shift := end - v.index[from]
	for _, offset := range v.index[from+1 : to+1] {
		a.index = append(a.index, offset+shift)
	}
	return nil
}

// appendRunEnds returns the runs that cover the slots [from, to).
func (a *ipcArray) appendRunEnds(v *view, from, to, rowsBefore int) (int, int) {
	if from == to {
		return 0, 0
	}
	first, last := v.runOf(from), v.runOf(to-1)
	for _, end := range v.index[first : last+1] {
		a.index = append(a.index, int32(min(int(end), to)-from+rowsBefore))
	}
	return first, last + 1
}

// flatten adds the array's nodes and buffers to b.
func (a *ipcArray) flatten(b *batch) {
	b.nodes = append(b.nodes, [2]int{a.rows, a.nulls})
	validity, index := buffer{bytes: a.validity}, buffer{bytes: arrow.GetBytes(a.index)}
	values := buffer{a.values, a.borrows && a.id != arrow.BOOL}
	if a.lentOffsets != nil {
		index = buffer{arrow.GetBytes(a.lentOffsets), true}
	} else if a.rows == 0 && (a.id == arrow.STRING || a.id == arrow.LIST) {
		index.bytes = zeros[:4]
	}
	switch a.id {
	case arrow.NULL:
	case arrow.RUN_END_ENCODED:
		b.nodes = append(b.nodes, [2]int{len(a.index), 0})
		b.buffers = append(b.buffers, buffer{}, index)
	case arrow.STRUCT, arrow.FIXED_SIZE_LIST:
		b.buffers = append(b.buffers, validity)
	case arrow.LIST, arrow.DICTIONARY:
		b.buffers = append(b.buffers, validity, index)
	case arrow.STRING:
		b.buffers = append(b.buffers, validity, index, values)
	default:
		b.buffers = append(b.buffers, validity, values)
	}
	for i := range a.children {
		a.children[i].flatten(b)
	}
}
