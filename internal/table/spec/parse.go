package spec

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/h5read/h5read/rse"
)

var operandNames = [...]string{
	Dataset: "PATH", RSE: "STARTS,VALUES", RLE: "LENGTHS,VALUES", REE: "ENDS,VALUES",
	Delta: "INITIAL,DELTAS", Dict: "CODES,VALUES", List: "ENDS,VALUES",
}

type option struct {
	name string
	set  *bool
}

func options(o *rse.Options) []option {
	return []option{{"lenient", &o.Lenient}, {"base=1", &o.OneBased}, {"exclusive", &o.Exclusive}}
}

// Parse reads [NAME=]PATH, or for a pair [NAME=]FIRST,SECOND[,OPTION...].
func Parse(kind Kind, text string) (Column, error) {
	column, err := parse(kind, text)
	if err != nil {
		flag := "column"
		if kind != Dataset {
			flag = "--" + kind.Flag()
		}
		return Column{}, fmt.Errorf("%s %q: %w", flag, text, err)
	}
	return column, nil
}

func parse(kind Kind, text string) (Column, error) {
	malformed := errors.New("expected [NAME=]" + operandNames[kind])
	var name string
	// In a pair, an = after a comma belongs to an option or a path.
	if before, after, found := cut(text, '='); found && !strings.HasPrefix(text, "/") {
		if _, _, late := cut(before, ','); kind == Dataset || !late {
			if name, text = unescape(before), after; name == "" {
				return Column{}, malformed
			}
		}
	}
	if kind == Dataset {
		if text == "" {
			return Column{}, malformed
		}
		return Column{Name: name, Path: unescape(text)}, nil
	}
	parts := Split(text)
	if len(parts) < 2 || parts[0] == "" || parts[1] == "" {
		return Column{}, malformed
	}
	column := Pair(kind, parts[0], parts[1], rse.Options{})
	column.Name = name
	form, isRun := kind.Form()
	if !isRun {
		if len(parts) > 2 {
			return Column{}, fmt.Errorf(`%w; write \, for a comma in a path`, malformed)
		}
		return column, nil
	}
	known := options(&column.Options)
	for _, word := range parts[2:] {
		if i := slices.IndexFunc(known, func(o option) bool { return o.name == word }); i >= 0 {
			*known[i].set = true
		} else if word != "base=0" {
			return Column{}, fmt.Errorf(`unknown option %q: the options are lenient, base=1 and exclusive; write \, for a comma in a path`, word)
		}
	}
	return column, rse.Check(form, 0, 0, column.Options)
}

// Split cuts text at its commas, and makes \, and \= literal.
func Split(text string) []string {
	var parts []string
	for more := true; more; {
		var part string
		part, text, more = cut(text, ',')
		parts = append(parts, unescape(part))
	}
	return parts
}

// Assignment reads NAME=PATH, where both are required.
func Assignment(text string) (name, path string, ok bool) {
	name, path, _ = cut(text, '=')
	return unescape(name), unescape(path), name != "" && path != ""
}

// cut is strings.Cut for the first separator that no backslash precedes.
func cut(text string, separator byte) (before, after string, found bool) {
	for i := range len(text) {
		if text[i] == separator && (i == 0 || text[i-1] != '\\') {
			return text[:i], text[i+1:], true
		}
	}
	return text, "", false
}

var unescape = strings.NewReplacer(`\,`, ",", `\=`, "=").Replace
