package bind

import (
	"cmp"
	"strings"

	"github.com/h5read/h5read/internal/table/convention"
	"github.com/h5read/h5read/internal/table/meaning"
	"github.com/h5read/h5read/internal/table/spec"
)

// spread binds a spec, which for a group or a compound gives many columns.
func (b *binder) spread(s spec.Column) ([]*Column, error) {
	var parts []spec.Column
	var table convention.Table
	if s.Kind == spec.Dataset && s.Label == "" {
		found, err := b.resolve(s.Path)
		if err != nil {
			return nil, err
		}
		switch d := found.dataset; {
		case d == nil:
			if table, err = b.tableOf(found.group); err != nil {
				return nil, b.env.Blame(s.Path, err)
			}
			for _, warning := range table.Warnings {
				b.env.Warn(b.env.File, s.Path, warning)
			}
			parts = table.Columns
		case found.isRecords():
			for _, member := range d.Type.Members {
				parts = append(parts, spec.Column{Path: join(s.Path, member.Name), Label: member.Name, Rows: s.Rows})
			}
		}
	}
	if parts == nil {
		c, err := b.bind(s)
		return []*Column{c}, err
	}
	var all []*Column
	for _, part := range parts {
		columns, err := b.spread(part)
		if err != nil {
			return nil, err
		}
		for _, c := range columns {
			c.Convention = cmp.Or(c.Convention, table.Convention)
			if table.Undescribed {
				c.holder = ""
			}
			c.naming.prefix, c.ofRows = s.Name, c.ofRows || table.OfRows
		}
		all = append(all, columns...)
	}
	return all, nil
}

func (b *binder) tableOf(group string) (convention.Table, error) {
	var shaper convention.Shaper
	if b.decoding.apply {
		shaper = b.decodedShape
		if err := meaning.CheckGroup(b.file, group); err != nil {
			return convention.Table{}, err
		}
	}
	if b.tidy {
		return convention.GridOf(b.file, group, b.env.MaxMemory, shaper)
	}
	return convention.Of(b.file, group, b.env.MaxMemory, shaper)
}

func (b *binder) bind(s spec.Column) (*Column, error) {
	if b.tidy && (s.Kind == spec.Dataset || s.Kind.IsPair()) {
		return b.name(s)
	}
	made, err := b.column(s)
	if err != nil {
		return nil, err
	}
	c, err := b.name(s)
	if err == nil {
		c.Column = made
	}
	return c, err
}

// name returns a column that has all but its values.
func (b *binder) name(s spec.Column) (_ *Column, err error) {
	c := &Column{Spec: s}
	described := s
	for described.Values != nil && described.Values.Kind != spec.RowNumber {
		described = *described.Values
	}
	var found target
	if described.Kind == spec.Dataset {
		if found, err = b.needDataset(described.Path); err != nil {
			return nil, err
		}
		// Typed alone, records would give their members.
		c.holder, c.implicit = found.dataset.Path, s.Kind == spec.Dataset && found.isRecords()
	}
	c.naming = namingOf(s, strings.TrimSuffix(b.relative(described.Path), found.slice), found.member != nil)
	if s.Label == "" {
		c.naming.last += found.slice
	}
	return c, nil
}
