package inventory

import (
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/write"
)

var attributeSchema = arrow.NewSchema([]arrow.Field{
	textField("path"), textField("name"), textField("type"), textField("value"),
}, nil)

// Attributes returns rows of path, name, type and value for the object at a
// path and all below it, in garbage-collected memory. A value is the text of a
// scalar string, null for a null dataspace, and JSON otherwise. What cannot be
// read has the type "unreadable" and the reason for a value. An object's
// attributes are not repeated for links to it. warn may be nil.
func Attributes(f *h5.File, path string, warn func(string)) (arrow.Record, error) {
	t := attributeTable{file: f, warn: warn, rows: array.NewRecordBuilder(memory.DefaultAllocator, attributeSchema)}
	defer t.rows.Release()
	if err := walk(f, path, t.addObject); err != nil {
		return nil, err
	}
	return t.rows.NewRecord(), nil
}

type attributeTable struct {
	file *h5.File
	warn func(string)
	rows *array.RecordBuilder
}

func (t *attributeTable) addObject(n node) {
	switch {
	case n.kind == Unreadable:
		t.addUnreadable(n.path, "", n.target)
	case n.kind == Dangling:
		t.addUnreadable(n.path, "", "a dangling link to "+n.target)
	case n.kind == Cycle && n.link:
		t.addUnreadable(n.path, "", "a link to "+n.target+" that goes round in a cycle")
	case n.target == "":
		names, err := t.file.Attributes(n.path)
		for _, name := range names {
			if err := t.addAttribute(n.path, name); err != nil {
				t.addUnreadable(n.path, name, reason(err))
			}
		}
		if err != nil {
			t.addUnreadable(n.path, "", reason(err))
		}
	}
}

func (t *attributeTable) addUnreadable(path, name, why string) {
	t.add(path, name, string(Unreadable), &why)
}

func (t *attributeTable) add(path, name, typeName string, value *string) {
	appendText(t.rows.Field(0), shownPath(path))
	appendText(t.rows.Field(1), convert.Name(name))
	appendText(t.rows.Field(2), typeName)
	if value == nil {
		t.values().AppendNull()
	} else {
		t.values().Append(*value)
	}
}

func (t *attributeTable) values() *array.StringBuilder { return t.rows.Field(3).(*array.StringBuilder) }

func (t *attributeTable) addAttribute(path, name string) error {
	a, err := t.file.Attribute(path, name)
	if err != nil {
		return err
	}
	shownType, err := typeName(a.Type, a.Shape)
	if err != nil {
		return err
	}
	value, err := valueText(&a, func(message string) {
		if t.warn != nil {
			t.warn(fmt.Sprintf("%s: attribute %s: %s", shownPath(path), convert.Name(name), message))
		}
	})
	if err != nil {
		return err
	}
	// Half of what 32-bit offsets span is kept for the reasons that may follow.
	if value != nil && t.values().DataLen()+len(*value) > math.MaxInt32/2 {
		return fmt.Errorf("its %d bytes of text would take the listing past 1 GiB; list fewer objects", len(*value))
	}
	t.add(path, name, shownType, value)
	return nil
}

// valueText returns nil for a null.
func valueText(a *h5.Attribute, warn func(string)) (*string, error) {
	if a.Shape == nil {
		return nil, nil
	}
	if err := checkEmptyLists(a.Shape); err != nil {
		return nil, err
	}
	elements, err := convert.Attribute(a, warn)
	if err != nil {
		return nil, err
	}
	defer elements.Release()
	shape, err := convert.NewShape(elements.DataType(), a.Shape)
	if err != nil {
		return nil, err
	}
	elements.Data().Retain()
	data := shape.Wrap(memory.DefaultAllocator, elements.Data().(*array.Data), 1)
	defer data.Release()
	whole := array.MakeFromData(data)
	defer whole.Release()
	var text string
	if scalar, isText := whole.(*array.String); whole.IsNull(0) {
		return nil, nil
	} else if isText {
		text = scalar.Value(0)
	} else {
		text = string(write.AppendJSON(nil, whole, 0))
	}
	return &text, nil
}

// checkEmptyLists refuses a shape such as (2^40, 0), which takes no room in the
// file and any amount as text.
func checkEmptyLists(shape []int64) error {
	const most = 1 << 20
	lists := int64(1)
	for _, n := range shape[:max(slices.Index(shape, 0), 0)] {
		if n > most/lists {
			return fmt.Errorf("its shape %v stands for over %d empty lists", shape, most)
		}
		lists *= n
	}
	return nil
}
