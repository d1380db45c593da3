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
	var keys, values []string
	if found, err := t.binder.resolve(c.holder); c.holder != "" && err == nil && found.dataset != nil {
		applied := t.binder.applied(c.Spec).Applied
		for _, a := range t.binder.shortAttributes(found.dataset) {
			if !slices.Contains(applied, a.name) {
				keys, values = append(keys, a.name), append(values, a.text)
			}
		}
	}
	return arrow.Field{Name: c.Name, Type: c.Type(), Nullable: true, Metadata: arrow.NewMetadata(keys, values)}
}

type metadatum struct{ name, text string }

// shortAttributes reads a dataset's once, however many columns it gives.
func (b *binder) shortAttributes(d *h5.Dataset) []metadatum {
	all, known := b.metadata[d]
	if known {
		return all
	}
	names, _ := d.Attributes()
	for _, name := range names {
		// Keys in these spaces would change how readers take the column.
		if strings.HasPrefix(name, "ARROW:") || strings.HasPrefix(name, "PARQUET:") {
			continue
		}
		if text, ok := shortAttribute(d, name); ok {
			all = append(all, metadatum{convert.Name(name), text})
		}
	}
	b.metadata[d] = all
	return all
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
