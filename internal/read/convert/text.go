package convert

import (
	"bytes"
	"math"
	"unicode/utf8"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"golang.org/x/text/encoding/charmap"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/arrays"
)

func newText(t *h5.Type) *Converter {
	return &Converter{arrow.BinaryTypes.String, func(c Context, e Elements) (*array.Data, error) {
		size, err := e.Heap.Size(e.Data, e.N, e.Stride, 1)
		if err != nil {
			return nil, err
		}
		if size > math.MaxInt32 {
			return nil, ErrOffsets
		}
		text := alloc.Get(int(size))
		defer alloc.Put(text)
		buffer, offsets := newOffsets(c, e.N)
		if err := e.Heap.Read(text, offsets[1:], e.Data, e.Stride, 1); err != nil {
			buffer.Release()
			return nil, err
		}
		data, err := textOf(c, buffer, text)
		if err == nil && t.Class == h5.Reference {
			nullIfEmpty(c.Memory, data)
		}
		return data, err
	}}
}

// newOffsets returns the offsets of n strings or lists, with only the first set.
func newOffsets(c Context, n int) (*memory.Buffer, []int32) {
	buffer, offsets := arrays.NewBuffer[int32](c.Memory, n+1)
	offsets[0] = 0
	return buffer, offsets
}

func newFixedText(t *h5.Type) *Converter {
	return &Converter{arrow.BinaryTypes.String, func(c Context, e Elements) (*array.Data, error) {
		buffer, offsets := newOffsets(c, e.N)
		text := alloc.Get(e.N*t.Size + vectorBytes)
		defer alloc.Put(text)
		done, size := trimVector(text, offsets[1:], e, t)
		return textOf(c, buffer, trimPlain(text[:size], offsets[1:], e, t, done))
	}}
}

// trimPlain appends fixed strings from the first on, less their padding, and
// notes where each ends.
func trimPlain(text []byte, ends []int32, e Elements, t *h5.Type, first int) []byte {
	for i := first; i < e.N; i++ {
		value := beforeNUL(e.at(i, t.Size))
		if t.SpacePadded {
			value = bytes.TrimRight(value, " ")
		}
		text = append(text, value...)
		ends[i] = int32(len(text))
	}
	return text
}

// textOf makes strings of stored bytes: each is cut at its first NUL, and read as
// Windows-1252 unless it is UTF-8. It takes over the offsets, and copies text.
func textOf(c Context, offsetBuffer *memory.Buffer, text []byte) (*array.Data, error) {
	offsets := arrays.Cast[int32](offsetBuffer.Bytes())
	if len(text) <= math.MaxInt32 && !clean(offsets, text) {
		repaired := make([]byte, 0, len(text))
		var start int32
		for i, end := range offsets[1:] {
			if value := beforeNUL(text[start:end]); utf8.Valid(value) {
				repaired = append(repaired, value...)
			} else {
				repaired = appendWindows1252(repaired, value)
				c.Warn("text that is not UTF-8 is read as Windows-1252")
			}
			start, offsets[i+1] = end, int32(len(repaired))
		}
		text = repaired
	}
	if len(text) > math.MaxInt32 {
		offsetBuffer.Release()
		return nil, ErrOffsets
	}
	buffer, dst := arrays.NewText(c.Memory, len(text))
	copy(dst, text)
	return arrays.New(arrow.BinaryTypes.String, len(offsets)-1, offsetBuffer, buffer), nil
}

// clean checks all strings at once: valid text is valid in pieces, unless a
// piece starts inside a character.
func clean(offsets []int32, text []byte) bool {
	rest := text[skipASCII(text):]
	if len(rest) == 0 {
		return true
	}
	if bytes.IndexByte(rest, 0) >= 0 || !validUTF8(rest) {
		return false
	}
	for _, at := range offsets {
		if int(at) < len(text) && !utf8.RuneStart(text[at]) {
			return false
		}
	}
	return true
}

// skipASCII counts the leading bytes that are ASCII other than NUL.
func skipASCII(text []byte) int {
	n := skipASCIIVector(text)
	for n < len(text) && int8(text[n]) > 0 {
		n++
	}
	return n
}

func validUTF8(text []byte) bool {
	checked, valid := validUTF8Vector(text)
	// The last character checked may go on in the rest.
	for at := checked - 1; at >= max(checked-3, 0); at-- {
		if utf8.RuneStart(text[at]) {
			return valid && utf8.Valid(text[at:])
		}
	}
	return valid && utf8.Valid(text[checked:])
}

func beforeNUL(b []byte) []byte {
	if i := bytes.IndexByte(b, 0); i >= 0 {
		return b[:i]
	}
	return b
}

func appendWindows1252(dst, src []byte) []byte {
	for _, b := range src {
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError {
			r = rune(b) // its five gaps, as in Latin-1
		}
		dst = utf8.AppendRune(dst, r)
	}
	return dst
}

// Name returns a name from a file as UTF-8, by the rule for text.
func Name(stored string) string {
	if utf8.ValidString(stored) {
		return stored
	}
	return string(appendWindows1252(nil, []byte(stored)))
}

func nullIfEmpty(mem memory.Allocator, data *array.Data) {
	buffer, valid := arrays.NewBitmap(mem, data.Len())
	offsets := arrays.Offsets(data)
	for i := range data.Len() {
		bitutil.SetBitTo(valid, i, offsets[i+1] > offsets[i])
	}
	arrays.SetValidity(data, buffer)
}
