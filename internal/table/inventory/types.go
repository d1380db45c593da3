package inventory

import (
	"fmt"
	"slices"
	"strings"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/convert"
)

// typeName names the Arrow type of an array of elements, followed in brackets
// by what is notable in how they are stored.
func typeName(element *h5.Type, dims []int64) (string, error) {
	converter, err := convert.New(element)
	if err != nil {
		return "", err
	}
	shape, err := convert.NewShape(converter.Type, dims)
	if err != nil {
		return "", err
	}
	name := phrase.TypeName(shape.Type())
	if notes := storageNotes(nil, element, false); len(notes) > 0 {
		name += " (" + strings.Join(notes, ", ") + ")"
	}
	return name, nil
}

// storageNotes adds what the Arrow type does not tell. Within a compound, where
// a note could be any member's, only those that explain themselves are kept.
func storageNotes(notes []string, t *h5.Type, inCompound bool) []string {
	add := func(note string) {
		if note != "" && !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	switch t.Class {
	case h5.Compound:
		for _, member := range t.Members {
			notes = storageNotes(notes, member.Type, true)
		}
	case h5.Array, h5.Sequence, h5.Enum:
		notes = storageNotes(notes, t.Base, inCompound)
	case h5.Reference:
		add("reference")
	case h5.String:
		if !inCompound {
			add(fmt.Sprintf("%d-byte", t.Size))
		}
	case h5.Float:
		add(floatNote(t))
		add(orderNotes[t.Order])
	case h5.Integer:
		if !inCompound && (t.Precision != 8*t.Size || !slices.Contains([]int{1, 2, 4, 8}, t.Size)) {
			add(fmt.Sprintf("%d-bit", t.Precision))
		}
		if t.Size > 1 {
			add(orderNotes[t.Order])
		}
	}
	return notes
}

var orderNotes = map[h5.Order]string{h5.BigEndian: "big-endian", h5.VAXEndian: "VAX"}

func floatNote(t *h5.Type) string {
	switch [2]int{t.Float.ExponentBits, t.Float.MantissaBits} {
	case [2]int{8, 23}, [2]int{11, 52}:
		return ""
	case [2]int{5, 10}:
		return "float16"
	case [2]int{8, 7}:
		return "bfloat16"
	}
	return fmt.Sprintf("%d-bit float", t.Precision)
}
