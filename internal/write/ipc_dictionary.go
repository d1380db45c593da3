package write

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
)

// A dictionary is what the output has for one dictionary-encoded field. A stream
// replaces it when the batches' dictionary changes. A file cannot, so there it
// starts as the first batch's and grows by each new value that a later one uses.
type dictionary struct {
	id       int64
	grows    bool
	values   []ipcArray // just one
	replaced bool       // and not yet written
	source   view       // of the latest batch's dictionary, which is retained

	// Both are nil while the codes of source are those of values.
	codes   map[string]int32 // by key
	recoded []int32          // for each code of source, ours plus one; 0 until used

	key, otherKey []byte
}

// appendCodes appends the output's codes for the slots [from, to) of v.
func (d *dictionary) appendCodes(dst []int32, v *view, from, to int) ([]int32, error) {
	if err := d.follow(&v.children[0]); err != nil || from == to {
		return dst, err
	}
	if d.codes == nil {
		return append(dst, v.index[from:to]...), nil
	}
	for slot := from; slot < to; slot++ {
		if v.isNull(slot) {
			dst = append(dst, 0)
			continue
		}
		code := v.index[slot]
		if d.recoded[code] == 0 {
			ours, err := d.intern(int(code))
			if err != nil {
				return dst, err
			}
			d.recoded[code] = ours + 1
		}
		dst = append(dst, d.recoded[code]-1)
	}
	return dst, nil
}

// follow makes next the source.
func (d *dictionary) follow(next *view) error {
	if next.data == d.source.data {
		return nil
	}
	size := next.data.Len()
	switch {
	case d.source.data != nil && d.codes == nil && d.sourceEquals(next):
		// What values borrowed from the old source has been written by now.
		d.setSource(next.data)
		return nil
	case d.source.data == nil || !d.grows:
		d.setSource(next.data)
		d.replaced = !d.grows
		d.values[0].reset()
		return d.values[0].append(&d.source, 0, size)
	case d.codes == nil:
		d.codes = map[string]int32{}
		for code := range d.source.data.Len() {
			d.key = d.source.appendKey(d.key[:0], code)
			d.codes[string(d.key)] = int32(code)
		}
	}
	d.setSource(next.data)
	d.recoded = slices.Grow(d.recoded[:0], size)[:size]
	clear(d.recoded)
	return nil
}

func (d *dictionary) setSource(data arrow.ArrayData) {
	data.Retain()
	d.release()
	d.source.bind(data)
}

func (d *dictionary) release() {
	if d.source.data != nil {
		d.source.data.Release()
	}
}

func (d *dictionary) sourceEquals(other *view) bool {
	if d.source.data.Len() != other.data.Len() {
		return false
	}
	for code := range other.data.Len() {
		d.key, d.otherKey = d.source.appendKey(d.key[:0], code), other.appendKey(d.otherKey[:0], code)
		if !bytes.Equal(d.key, d.otherKey) {
			return false
		}
	}
	return true
}

// intern returns our code for a value of the source, which is added if new.
func (d *dictionary) intern(sourceCode int) (int32, error) {
	d.key = d.source.appendKey(d.key[:0], sourceCode)
	if code, ok := d.codes[string(d.key)]; ok {
		return code, nil
	}
	values := &d.values[0]
	if values.rows == math.MaxInt32 {
		return 0, errTooLarge
	}
	code := int32(values.rows)
	d.codes[string(d.key)] = code
	return code, values.append(&d.source, sourceCode, sourceCode+1)
}

// appendKey appends bytes that are equal for two rows just if their values are,
// bit for bit: a NaN equals itself, and -0 is not 0.
func (v *view) appendKey(dst []byte, row int) []byte {
	v, slot := v.locate(row)
	if v == nil {
		return append(dst, 0)
	}
	dst = append(dst, 1)
	switch v.id {
	case arrow.BOOL:
		if bitutil.BitIsSet(v.values, slot) {
			return append(dst, 1)
		}
		return append(dst, 0)
	case arrow.STRUCT:
		for i := range v.children {
			dst = v.children[i].appendKey(dst, slot)
		}
		return dst
	}
	from, to := v.extent(slot, slot+1)
	dst = binary.AppendUvarint(dst, uint64(to-from))
	if len(v.children) == 0 {
		return append(dst, v.values[from:to]...)
	}
	for element := from; element < to; element++ {
		dst = v.children[0].appendKey(dst, element)
	}
	return dst
}
