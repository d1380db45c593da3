package arrowout

import (
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/table/spec"
	"github.com/h5read/h5read/rse"
)

// Column says where a column's values come from. Paths count from the file's
// root, and a leading slash is optional.
type Column struct{ spec spec.Column }

// As gives the column a name. For a group or a compound, which give many
// columns, it is their prefix: name.x, name.y.
func (c Column) As(name string) Column {
	c.spec.Name = name
	return c
}

// String returns the column in the command's syntax.
func (c Column) String() string { return c.spec.String() }

// Dataset is a dataset, whose first dimension is the rows. A scalar is a
// constant. A 1-D or scalar compound gives a column a member, and "path/member"
// picks one. A group gives its table. "path[:,1:4]", here and in a pair, is a part
// of each row, in NumPy's notation without steps.
func Dataset(path string) Column { return Column{spec.Column{Path: path}} }

// RunOption changes how the index of a run pair is read.
type RunOption int

// The options of a run pair.
const (
	// Lenient reads equal neighbours as empty runs, makes rows that no run
	// covers null, and lets one start more than there are values close the last run.
	Lenient RunOption = iota + 1
	// Base1 says that starts or ends count rows from 1.
	Base1
	// Exclusive says that an end is one past its run.
	Exclusive
)

func pair(kind spec.Kind, first, second string, options ...RunOption) Column {
	var o rse.Options
	for _, option := range options {
		o.Lenient = o.Lenient || option == Lenient
		o.OneBased = o.OneBased || option == Base1
		o.Exclusive = o.Exclusive || option == Exclusive
	}
	return Column{spec.Pair(kind, first, second, o)}
}

// RSE is a column stored as the rows where runs start (0, 3, 7), and their values.
func RSE(starts, values string, options ...RunOption) Column {
	return pair(spec.RSE, starts, values, options...)
}

// RLE is a column stored as the lengths of runs (3, 4, 3), and their values.
func RLE(lengths, values string, options ...RunOption) Column {
	return pair(spec.RLE, lengths, values, options...)
}

// REE is a column stored as the last rows of runs (2, 6, 9), and their values.
func REE(ends, values string, options ...RunOption) Column {
	return pair(spec.REE, ends, values, options...)
}

// Delta is a column stored as its first value and the steps to each next one.
// It is int64 if both are integers, where overflow is an error, and else float64.
func Delta(initial, deltas string) Column { return pair(spec.Delta, initial, deltas) }

// Dict is the column values[codes[i]]. A negative code is null.
func Dict(codes, values string) Column { return pair(spec.Dict, codes, values) }

// List is a ragged column: row i is values[ends[i-1]:ends[i]], from 0.
func List(ends, values string) Column { return pair(spec.List, ends, values) }

// ListOfLengths is [List] from the length of each row's list.
func ListOfLengths(lengths, values string) Column {
	c := List(lengths, values)
	c.spec.Bounds = column.Lengths
	return c
}

// ListOfStarts is [List] from where each row's list starts; the last one ends
// with the values. The one option is [Base1], under which a start of 0 is an empty list.
func ListOfStarts(starts, values string, options ...RunOption) Column {
	c := pair(spec.List, starts, values, options...)
	c.spec.Bounds = column.Starts
	return c
}

// RowNumber is "row_number", the row's place in its file before any filter.
func RowNumber() Column { return Column{spec.Column{Kind: spec.RowNumber}} }

// Filename is "filename", the name of the row's source.
func Filename() Column { return Column{spec.Column{Kind: spec.Filename}} }

// Group is "group", the absolute path of the group that [Query.Each] matched.
func Group() Column { return Column{spec.Column{Kind: spec.Group}} }
