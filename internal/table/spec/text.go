package spec

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// KindOf returns the kind that a flag, without its dashes, stands for.
func KindOf(flag string) (Kind, bool) {
	i := slices.Index(flags[:], flag)
	return Kind(i), i > 0
}

// IsPair reports whether a column of the kind is made of two datasets.
func (k Kind) IsPair() bool { return RSE <= k && k <= List }

// ParseText reads a column with its flag, as [Column.String] writes it. Text
// that starts with no column's flag is a dataset.
func ParseText(text string) (Column, error) {
	flag, operands, hasOperands := text, "", false
	if end := strings.IndexAny(text, " ="); end >= 0 {
		flag, operands, hasOperands = text[:end], text[end+1:], true
	}
	name, isFlag := strings.CutPrefix(flag, "--")
	kind, known := KindOf(name)
	switch {
	case !isFlag || !known:
		return Parse(Dataset, text)
	case kind.IsPair():
		return Parse(kind, operands)
	case hasOperands && text[len(flag)] != '=':
		return Column{}, fmt.Errorf("column %q: expected %s[=NAME]", text, flag)
	}
	return Column{Kind: kind, Name: operands}, nil
}

// ParsePair returns a pair of literal paths, with options as the command spells them.
func ParsePair(kind Kind, first, second string, options []string) (Column, error) {
	column, err := Parse(kind, strings.Join(append([]string{"a", "b"}, options...), ","))
	if err != nil {
		return Column{}, errors.Unwrap(err)
	}
	column.Path, column.Values.Path = first, second
	return column, nil
}
