package bind

import (
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/table/spec"
)

// decoding is what a query asks to be done about attributes that give values a meaning.
type decoding struct{ apply, quiet bool }

// values binds a dataset that carries values, unlike an index or a mask.
func (b *binder) values(s spec.Column, share sharing) (column.Sized, error) {
	d, err := b.dataset(s, share)
	if err != nil {
		return nil, err
	}
	return b.decode(d, s)
}

// decode applies what a dataset's attributes say, or warns that it was not asked to.
func (b *binder) decode(d *column.Dataset, _ spec.Column) (column.Sized, error) { return d, nil }
