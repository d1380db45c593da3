// Package spec describes columns, apart from any file, and reads and writes
// them in the command line's syntax.
package spec

import (
	"fmt"
	"strings"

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
	List                  // Path is exclusive ends
	RowNumber             // as the Values of a run pair: 0, 1, 2... a run
	Filename
)

var flags = [...]string{"", "rse", "rle", "ree", "delta", "dict", "list", "row-number", "filename"}

// Flag returns the name of the command's flag for the kind.
func (k Kind) Flag() string { return flags[k] }

// Form returns the form of a run pair's index, and false for other kinds.
func (k Kind) Form() (rse.Form, bool) {
	return rse.Starts + rse.Form(k-RSE), RSE <= k && k <= REE
}

// Column says where a column's values come from.
type Column struct {
	Kind Kind
	// Name is the name that the user gave, if any.
	Name string
	Path string
	// Values is the second half of a pair. It may be a pair itself.
	Values  *Column
	Options rse.Options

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

// String writes the column as a command line would give it.
func (c Column) String() string {
	name := c.Name
	if name == "" {
		name = c.Label
	}
	text := c.operands()
	switch {
	case name != "" && text == "":
		return "--" + c.Kind.Flag() + "=" + name
	case text == "" && c.Kind != Dataset:
		return "--" + c.Kind.Flag()
	case name != "":
		text = escaper.Replace(name) + "=" + text
	}
	if c.Kind != Dataset {
		text = "--" + c.Kind.Flag() + " " + text
	}
	if c.Mask != "" {
		text += " --missing " + escaper.Replace(name) + "=" + escaper.Replace(c.Mask)
	}
	return text
}

var escaper = strings.NewReplacer(",", `\,`, "=", `\=`)

func (c Column) operands() string {
	text := escaper.Replace(c.Path)
	if c.Element != nil {
		text += fmt.Sprintf("[:,%d]", *c.Element)
	}
	if c.NumpyType != "" {
		text += " as " + c.NumpyType
	}
	switch {
	case c.Values == nil:
	case c.Values.Kind == Dataset:
		text += "," + c.Values.operands()
	default:
		text += ",(" + c.Values.String() + ")"
	}
	for _, option := range options(&c.Options) {
		if *option.set {
			text += "," + option.name
		}
	}
	return text
}
