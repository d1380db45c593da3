package bind

import (
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/convert"
)

const longestMetadata = 1024

// Field describes a column, with the short text and number attributes of its
// dataset as metadata. Attributes that cannot be read are no reason to fail.
func (t *Table) Field(c *Column) arrow.Field {
	if _, known := t.metadata[c.holder]; !known && c.holder != "" {
		var keys, values []string
		names, _ := t.binder.file.Attributes(c.holder)
		for _, name := range names {
			// Keys in these spaces would change how readers take the column.
			if strings.HasPrefix(name, "ARROW:") || strings.HasPrefix(name, "PARQUET:") {
				continue
			}
			if value, ok := shortAttribute(t.binder.file, c.holder, name); ok {
				keys, values = append(keys, convert.Name(name)), append(values, value)
			}
		}
		t.metadata[c.holder] = arrow.NewMetadata(keys, values)
	}
	return arrow.Field{Name: c.Name, Type: c.Type(), Nullable: true, Metadata: t.metadata[c.holder]}
}

func shortAttribute(f *h5.File, path, name string) (string, bool) {
	// Look before reading: one reference would have the whole file searched.
	a, err := f.AttributeType(path, name)
	if err != nil || a.Shape == nil || alloc.Product(a.Shape...) != 1 ||
		!slices.Contains([]h5.Class{h5.Integer, h5.Float, h5.String, h5.VarString}, a.Type.Class) {
		return "", false
	}
	if a, err = f.Attribute(path, name); err != nil {
		return "", false
	}
	value, err := convert.Attribute(&a, func(string) {})
	if err != nil {
		return "", false
	}
	defer value.Release()
	text := value.ValueStr(0)
	return text, len(text) <= longestMetadata
}
