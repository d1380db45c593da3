package convert

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/arrays"
)

// NewEncodedText reads fixed strings in an encoding whose code units have so many bytes.
func NewEncodedText(t *h5.Type, charset encoding.Encoding, unit int) *Converter {
	return &Converter{arrow.BinaryTypes.String, func(c Context, e Elements) (*array.Data, error) {
		buffer, offsets := newOffsets(c, e.N)
		decoder, text := charset.NewDecoder(), make([]byte, 0, e.N*t.Size+utf8.UTFMax)
		for i := range e.N {
			stored := e.at(i, t.Size)
			length := len(bytes.TrimRight(stored, "\x00"))
			var err error
			if text, _, err = transform.Append(decoder, text, stored[:min((length+unit-1)/unit*unit, t.Size)]); err != nil {
				buffer.Release()
				return nil, fmt.Errorf("its text is not in the encoding that it declares: %w", err)
			}
			offsets[i+1] = int32(len(text))
		}
		if bytes.ContainsRune(text, utf8.RuneError) {
			c.Warn("bytes that its encoding does not define are read as U+FFFD")
		}
		return textOf(c, buffer, text)
	}}
}

// NullingText makes one value of a converter of text null.
func NullingText(text *Converter, missing string) *Converter {
	return &Converter{text.Type, func(c Context, e Elements) (*array.Data, error) {
		data, err := text.Convert(c, e)
		if err != nil {
			return nil, err
		}
		buffer, valid := arrays.NewBitmap(c.Memory, e.N)
		offsets, all := arrays.Offsets(data), arrays.Bytes(data, 2)
		for i := range e.N {
			if string(all[offsets[i]:offsets[i+1]]) != missing {
				bitutil.SetBit(valid, i)
			}
		}
		arrays.SetValidity(data, buffer)
		return data, nil
	}}
}
