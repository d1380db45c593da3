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
// dataset as metadata, less those that decoding has applied. Attributes that
// cannot be read are no reason to fail.
func (t *Table) Field(c *Column) arrow.Field {
	field := arrow.Field{Name: c.Name, Type: c.Type(), Nullable: true}
	if c.holder == "" {
		return field
	}
	if found, err := t.binder.resolve(c.holder); err == nil && found.dataset != nil {
		field.Metadata = without(t.binder.metadataOf(found.dataset), t.binder.applied(c.Spec).Applied)
	}
	return field
}

func without(all arrow.Metadata, names []string) arrow.Metadata {
	if len(names) == 0 {
		return all
	}
	var keys, values []string
	for i, key := range all.Keys() {
		if !slices.Contains(names, key) {
			keys, values = append(keys, key), append(values, all.Values()[i])
		}
	}
	return arrow.NewMetadata(keys, values)
}

// metadataOf reads a dataset's once, for all the columns that it gives to share.
func (b *binder) metadataOf(d *h5.Dataset) arrow.Metadata {
	if _, known := b.metadata[d]; !known {
		var keys, values []string
		names, _ := d.Attributes()
		for _, name := range names {
			// Keys in these spaces would change how readers take the column.
			if strings.HasPrefix(name, "ARROW:") || strings.HasPrefix(name, "PARQUET:") {
				continue
			}
			if value, ok := shortAttribute(d, name); ok {
				keys, values = append(keys, convert.Name(name)), append(values, value)
			}
		}
		b.metadata[d] = arrow.NewMetadata(keys, values)
	}
	return b.metadata[d]
}

func shortAttribute(d *h5.Dataset, name string) (string, bool) {
	// Look before reading: one reference would have the whole file searched.
	a, err := d.AttributeType(name)
	if err != nil || a.Shape == nil || alloc.Product(a.Shape...) != 1 ||
		!slices.Contains([]h5.Class{h5.Integer, h5.Float, h5.String, h5.VarString}, a.Type.Class) {
		return "", false
	}
	if a, err = d.Attribute(name); err != nil {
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
