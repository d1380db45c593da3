package bind

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/table/spec"
	"github.com/h5read/h5read/rse"
)

func (b *binder) runs(s spec.Column, form rse.Form) (column.Column, error) {
	index, err := b.index(s.Path, "run index", alone)
	if err != nil {
		return nil, err
	}
	var values column.Sized
	if s.Values.Kind == spec.RowNumber {
		values = column.NewCounting(b.env, max(index.Len()-1, 0))
	} else if values, err = b.sized(*s.Values, alone); err != nil {
		return nil, err
	}
	name := s.Path
	if s.Values.Path != "" {
		name += "," + s.Values.Path
	}
	s.Options.Lenient = s.Options.Lenient || b.lenient
	return column.NewRuns(b.env, name, form, index, values, s.Options, s.Label != "")
}

func (b *binder) dict(s spec.Column, share sharing) (column.Sized, error) {
	codes, err := b.vector(spec.Column{Path: s.Path, Element: s.Element}, "dataset of codes", "an integer", share, arrow.IsInteger)
	if err != nil {
		return nil, err
	}
	values, err := b.sized(*s.Values, alone)
	if err != nil {
		return nil, err
	}
	return column.NewDict(codes, values), nil
}

func (b *binder) list(s spec.Column) (column.Sized, error) {
	role := "dataset of list " + s.BoundsName()
	index, err := b.index(s.Path, role, alone)
	if err != nil {
		return nil, err
	}
	items, err := b.sized(*s.Values, alone)
	switch {
	case err != nil:
		return nil, err
	case s.Bounds == column.Ends:
		return column.NewList(index, items), nil
	case s.Bounds == column.Starts:
		return column.NewListOfStarts(index, items, s.Options.OneBased), nil
	}
	again, err := b.index(s.Path, role, alone)
	if err != nil {
		return nil, err
	}
	return column.NewListOfLengths(index, again, items), nil
}

func isNumber(t arrow.Type) bool { return arrow.IsInteger(t) || arrow.IsFloating(t) }

func (b *binder) delta(s spec.Column) (column.Sized, error) {
	initial, err := b.dataset(spec.Column{Path: s.Path}, alone)
	if err != nil {
		return nil, err
	}
	shape := initial.Shape()
	if slices.ContainsFunc(shape, func(n int64) bool { return n != 1 }) {
		return nil, b.env.Errorf(s.Path, "the initial value must be one element, but it is %s", describeShape(shape))
	}
	if !isNumber(initial.ElementType().ID()) {
		return nil, b.env.Errorf(s.Path, "the initial value must be a number, but it is %s", phrase.TypeName(initial.Type()))
	}
	deltas, err := b.vector(spec.Column{Path: s.Values.Path}, "dataset of deltas", "a numeric", alone, isNumber)
	if err != nil {
		return nil, err
	}
	return b.decodedSum(s, initial, deltas), nil
}
