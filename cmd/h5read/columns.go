package main

import (
	"errors"
	"slices"

	"github.com/spf13/pflag"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/internal/table/spec"
)

// columnFlags are the columns that flags give, with their places among the arguments.
type columnFlags []placedColumn

type placedColumn struct {
	// place is twice the number of arguments before a flag, and odd for an argument.
	place int
	spec  spec.Column
}

var pairFlags = []struct {
	kind               spec.Kind
	placeholder, usage string
}{
	{spec.RSE, "STARTS,VALUES", "a column from run starts (0,3,7) and values"},
	{spec.RLE, "LENGTHS,VALUES", "a column from run lengths (3,4,3) and values"},
	{spec.REE, "ENDS,VALUES", "a column from inclusive run ends (2,6,9) and values"},
	{spec.Delta, "INITIAL,DELTAS", "a column from its first value and its steps"},
	{spec.Dict, "CODES,VALUES", "the column VALUES[CODES[i]]; a negative code is null"},
	{spec.List, "ENDS,VALUES", "a ragged column: row i is VALUES[ENDS[i-1]:ENDS[i]]"},
}

func (c *columnFlags) register(flags *pflag.FlagSet) {
	add := func(s spec.Column) { *c = append(*c, placedColumn{2 * flags.NArg(), s}) }
	for _, pair := range pairFlags {
		flags.Var(setter{pair.placeholder, func(text string) error {
			s, err := spec.Parse(pair.kind, text)
			add(s)
			return errors.Unwrap(err) // pflag names the flag itself
		}}, pair.kind.Flag(), pair.usage)
	}
	for _, named := range []struct {
		kind        spec.Kind
		name, usage string
	}{
		{spec.RowNumber, "row_number", "a column of each row's place in its file"},
		{spec.Filename, "filename", "a column of each row's source"},
	} {
		flags.VarPF(setter{"NAME", func(name string) error {
			add(spec.Column{Kind: named.kind, Name: name})
			return nil
		}}, named.kind.Flag(), "", named.usage).NoOptDefVal = named.name
	}
}

// merge returns the flags' columns and those of some arguments, in command-line order.
func (c columnFlags) merge(args []string, places []int) (columns []arrowout.Column, err error) {
	for _, i := range places {
		s, err := spec.Parse(spec.Dataset, args[i])
		if err != nil {
			return nil, usageError{err}
		}
		c = append(c, placedColumn{2*i + 1, s})
	}
	slices.SortStableFunc(c, func(a, b placedColumn) int { return a.place - b.place })
	for _, placed := range c {
		columns = append(columns, toColumn(placed.spec).As(placed.spec.Name))
	}
	return columns, nil
}

func toColumn(s spec.Column) arrowout.Column {
	var options []arrowout.RunOption
	for option, set := range map[arrowout.RunOption]bool{
		arrowout.Lenient: s.Options.Lenient, arrowout.Base1: s.Options.OneBased, arrowout.Exclusive: s.Options.Exclusive,
	} {
		if set {
			options = append(options, option)
		}
	}
	switch s.Kind {
	case spec.RSE:
		return arrowout.RSE(s.Path, s.Values.Path, options...)
	case spec.RLE:
		return arrowout.RLE(s.Path, s.Values.Path, options...)
	case spec.REE:
		return arrowout.REE(s.Path, s.Values.Path, options...)
	case spec.Delta:
		return arrowout.Delta(s.Path, s.Values.Path)
	case spec.Dict:
		return arrowout.Dict(s.Path, s.Values.Path)
	case spec.List:
		return arrowout.List(s.Path, s.Values.Path)
	case spec.RowNumber:
		return arrowout.RowNumber()
	case spec.Filename:
		return arrowout.Filename()
	}
	return arrowout.Dataset(s.Path)
}
