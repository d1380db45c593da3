// Package spec describes columns, apart from any file, and reads and writes
// them in the command line's syntax.
package spec

import (
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/rse"
)

// Kind is the way in which a column is made from datasets.
type Kind int

// The kinds of column.
const (
	Dataset   Kind = iota // Path is a dataset, a member of one, or a group
	RSE                   // Path is run starts
	RLE                   // Path is run lengths
	REE                   // Path is run ends
	Delta                 // Path is the initial value, Values the deltas
	Dict                  // Path is codes
	List                  // Path is exclusive ends, or what Bounds says
	RowNumber             // as the Values of a run pair: 0, 1, 2... a run
	Filename
	Group // the path of the group that is being read
)

var flags = [...]string{"", "rse", "rle", "ree", "delta", "dict", "list", "row-number", "filename", "group"}

// Flag returns the name of the command's flag for the kind.
func (k Kind) Flag() string { return flags[k] }

// Form returns the form of a run pair's index, and false for other kinds.
func (k Kind) Form() (rse.Form, bool) {
	return rse.Starts + rse.Form(k-RSE), RSE <= k && k <= REE
}

// Box is a pick along each of some dimensions.
type Box struct{ Picks []Pick }

// Column says where a column's values come from. It must stay comparable, as
// the public type that holds it is.
type Column struct {
	Kind Kind
	// Name is the name that the user gave, if any.
	Name string
	Path string
	// Values is the second half of a pair. It may be a pair itself.
	Values  *Column
	Options rse.Options
	// Bounds is what the index of a List holds.
	Bounds column.Bounds

	// The rest is for conventions, and has no syntax on the command line.

	// Label replaces the last part of the path in a derived name.
	Label string
	// Mask is a dataset that is non-zero where the column is null.
	Mask string
	// Element, if not nil, picks one place in each row of a 2-D dataset.
	Element *int
	// NumpyType reads a dataset's bytes as "bool", or as a time such as
	// "M8[ns]" or "m8[us]".
	NumpyType string
	// Cells, if not nil, is a box in the dataset's first dimensions, each of whose cells is a row.
	Cells *Box
	// Rows, unless 0, is a length that nulls make up.
	Rows int64
	// Recipe, if not nil, makes the column out of the dataset.
	Recipe *Recipe
}

// Recipe makes a column that is more than stored values: computed times, say,
// or unpickled text.
type Recipe struct {
	Make func(env *column.Env, stored *column.Dataset) (column.Sized, error)
}

// Pair returns a column made of two datasets.
func Pair(kind Kind, first, second string, o rse.Options) Column {
	return Column{Kind: kind, Path: first, Values: &Column{Path: second}, Options: o}
}
