package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/duckdb/internal/capi"
)

// description is a column as SQL passes it around: a struct of texts. Besides
// the engine's pairs, the encodings are "dataset" and "index".
type description struct{ encoding, first, second, options, name string }

var (
	members = []string{"encoding", "first", "second", "options", "name"}
	// memberPlaces knows the members of every function's struct.
	memberPlaces = map[string]int{
		"encoding": 0, "first": 1, "run_starts": 1, "run_lengths": 1, "run_ends": 1,
		"second": 2, "values": 2, "options": 3, "name": 4,
	}
)

const text = capi.Varchar

var columnFunctions = []capi.ScalarFunction{
	runFunction("rse", "run_starts"), runFunction("rle", "run_lengths"), runFunction("ree", "run_ends"),
	{
		Name: "h5_encoded", Signatures: [][]capi.Kind{{text, text, text}, {text, text, text, text}}, Members: members[:4],
		Call: func(arguments []capi.Value) ([]string, error) {
			words, err := argumentTexts(arguments)
			if err != nil {
				return nil, err
			}
			_, err = arrowout.Encoded(words[0], words[1], words[2], words[3:]...)
			return append(words, "")[:4], err
		},
	},
	{
		Name: "h5_index", Signatures: [][]capi.Kind{{}}, Members: members[:1],
		Call: func([]capi.Value) ([]string, error) { return []string{"index"}, nil },
	},
	{
		Name: "h5_alias", Signatures: [][]capi.Kind{{text, capi.Any}}, Members: members,
		Call: func(arguments []capi.Value) ([]string, error) {
			name, err := textOf(arguments[0])
			if err != nil {
				return nil, fmt.Errorf("the name: %w", err)
			}
			d, err := describe(arguments[1])
			if err != nil {
				return nil, fmt.Errorf("the column: %w", err)
			}
			return []string{d.encoding, d.first, d.second, d.options, name}, nil
		},
	},
}

func runFunction(encoding, index string) capi.ScalarFunction {
	return capi.ScalarFunction{
		Name: "h5_" + encoding, Signatures: [][]capi.Kind{{text, text}}, Members: []string{"encoding", index, "values"},
		Call: func(arguments []capi.Value) ([]string, error) {
			words, err := argumentTexts(arguments)
			return append([]string{encoding}, words...), err
		},
	}
}

func argumentTexts(arguments []capi.Value) (words []string, err error) {
	for i, argument := range arguments {
		if argument.Kind != text {
			return nil, fmt.Errorf("argument %d: %w", i+1, unexpected("text", argument))
		}
		words = append(words, argument.Text)
	}
	return words, nil
}

func describe(v capi.Value) (description, error) {
	if v.Kind == text && v.Text != "" {
		return description{encoding: "dataset", first: v.Text}, nil
	}
	if v.Kind == capi.Boolean {
		return description{}, errors.New("expected a path, not a comparison; a named parameter takes := and not =")
	}
	if v.Kind != capi.Struct || !slices.Contains(v.Names, "encoding") {
		return description{}, unexpected("a path, or a column such as h5_rse(starts, values)", v)
	}
	var words [5]string
	for i, name := range v.Names {
		place, known := memberPlaces[name]
		if !known {
			return description{}, fmt.Errorf("a column has no member %q", name)
		}
		if v.Items[i].Kind != text {
			return description{}, fmt.Errorf("%s: %w", name, unexpected("text", v.Items[i]))
		}
		words[place] = v.Items[i].Text
	}
	return description{words[0], words[1], words[2], words[3], words[4]}, nil
}

func (d description) column() (column arrowout.Column, err error) {
	switch {
	case d.encoding == "index":
		column = arrowout.RowNumber().As("index")
	case d.encoding == "dataset" && d.first != "":
		column = arrowout.Dataset(d.first)
	default:
		column, err = arrowout.Encoded(d.encoding, d.first, d.second, d.options)
	}
	if d.name != "" {
		column = column.As(d.name)
	}
	return column, err
}

// columnsOf reads row(COLUMN, ...) or one COLUMN, which may be a list of them.
func columnsOf(v capi.Value) (columns []arrowout.Column, err error) {
	arguments := v.Items
	if v.Kind != capi.Struct || slices.Contains(v.Names, "encoding") {
		arguments = []capi.Value{v}
	}
	for i, argument := range arguments {
		for _, item := range itemsOf(argument) {
			d, err := describe(item)
			var column arrowout.Column
			if err == nil {
				column, err = d.column()
			}
			if err != nil {
				return nil, fmt.Errorf("column %d: %w", i+1, err)
			}
			columns = append(columns, column)
		}
	}
	return columns, nil
}
