package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/h5read/h5read/arrowout"
)

// columnFlags are the columns that flags give, with their places among the arguments.
type columnFlags []placedColumn

type placedColumn struct {
	// place is twice the number of arguments before a flag, and odd for an argument.
	place  int
	column arrowout.Column
}

var pairFlags = []struct {
	name, placeholder, usage string
}{
	{"rse", "STARTS,VALUES", "a column from run starts (0,3,7) and values"},
	{"rle", "LENGTHS,VALUES", "a column from run lengths (3,4,3) and values"},
	{"ree", "ENDS,VALUES", "a column from inclusive run ends (2,6,9) and values"},
	{"delta", "INITIAL,DELTAS", "a column from its first value and its steps"},
	{"dict", "CODES,VALUES", "the column VALUES[CODES[i]]; a negative code is null"},
	{"list", "ENDS,VALUES", "a ragged column: row i is VALUES[ENDS[i-1]:ENDS[i]]"},
}

func (c *columnFlags) register(flags *pflag.FlagSet) {
	adder := func(flag string) func(string) error {
		return func(text string) error {
			column, err := arrowout.ParseColumn("--" + flag + "=" + text)
			*c = append(*c, placedColumn{2 * flags.NArg(), column})
			if err != nil {
				// pflag names the flag and its value itself.
				return errors.New(strings.TrimPrefix(err.Error(), fmt.Sprintf("--%s %q: ", flag, text)))
			}
			return nil
		}
	}
	for _, pair := range pairFlags {
		flags.Var(setter{pair.placeholder, adder(pair.name)}, pair.name, pair.usage)
	}
	for _, named := range []struct{ flag, name, usage string }{
		{"row-number", "row_number", "a column of each row's place in its file"},
		{"filename", "filename", "a column of each row's source"},
		{"group", "group", "a column of the group that --each matched"},
	} {
		flags.VarPF(setter{"NAME", adder(named.flag)}, named.flag, "", named.usage).NoOptDefVal = named.name
	}
}

// merge returns the flags' columns and those of some arguments, in command-line order.
func (c columnFlags) merge(args []string, places []int) (columns []arrowout.Column, err error) {
	for _, i := range places {
		column, err := parseArgument(args[i])
		if err != nil {
			return nil, usageError{err}
		}
		c = append(c, placedColumn{2*i + 1, column})
	}
	slices.SortStableFunc(c, func(a, b placedColumn) int { return a.place - b.place })
	for _, placed := range c {
		columns = append(columns, placed.column)
	}
	return columns, nil
}

// parseArgument reads [NAME=]PATH. What follows "--" is that, even if it looks like a flag.
func parseArgument(text string) (arrowout.Column, error) {
	if !strings.HasPrefix(text, "--") {
		return arrowout.ParseColumn(text)
	}
	if name, path, named := assignment(text); named {
		return arrowout.Dataset(path).As(name), nil
	}
	return arrowout.Dataset(unescape(text)), nil
}
