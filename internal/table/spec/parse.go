package spec

import (
	"errors"
	"fmt"
	"strings"

	"github.com/h5read/h5read/rse"
)

var operandNames = [...]string{
	Dataset: "PATH", RSE: "STARTS,VALUES", RLE: "LENGTHS,VALUES", REE: "ENDS,VALUES",
	Delta: "INITIAL,DELTAS", Dict: "CODES,VALUES", List: "ENDS,VALUES",
}

// Parse reads [NAME=]PATH, or for a pair [NAME=]FIRST,SECOND[,OPTION...].
func Parse(kind Kind, text string) (Column, error) {
	c, err := parse(kind, text)
	if err != nil {
		flag := "column"
		if kind != Dataset {
			flag = "--" + kind.Flag()
		}
		return Column{}, fmt.Errorf("%s %q: %w", flag, text, err)
	}
	return c, nil
}

// guarded reports whether a first backslash keeps text from being taken for a flag or an absolute path.
func guarded(text string) bool {
	rest := strings.TrimLeft(text, `\`)
	return rest != text && strings.IndexAny(rest, "-/") == 0
}

func parse(kind Kind, text string) (Column, error) {
	malformed := errors.New("expected [NAME=]" + operandNames[kind])
	absolute := strings.HasPrefix(text, "/")
	if guarded(text) {
		text = text[1:]
	}
	var name string
	// In a pair, an = after a comma belongs to an option or a path.
	if before, after, found := cut(text, '='); found && !absolute {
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
	parts := split(text)
	if len(parts) < 2 || parts[0] == "" || parts[1] == "" {
		return Column{}, malformed
	}
	c := Pair(kind, parts[0], parts[1], rse.Options{})
	c.Name = name
	if len(parts) > 2 && (kind == Delta || kind == Dict) {
		return Column{}, fmt.Errorf("%w; %s", malformed, commaHint)
	}
	for _, word := range parts[2:] {
		if err := c.setOption(word); err != nil {
			return Column{}, err
		}
	}
	return c, c.Check()
}

const commaHint = `write \, for a comma in a path`

// split cuts text at its commas, apart from those in a slice, and makes \, and \= literal.
func split(text string) []string {
	var parts []string
	for more := true; more; {
		part, rest, found := cut(text, ',')
		if open := strings.LastIndexByte(part, '['); open >= 0 {
			brackets, after, closed := strings.Cut(text[open:], "]")
			if closed && isSlice(brackets+"]") && (after == "" || after[0] == ',') {
				part, found = text[:len(text)-len(after)], after != ""
				rest = strings.TrimPrefix(after, ",")
			}
		}
		parts, text, more = append(parts, unescape(part)), rest, found
	}
	return parts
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
