package spec

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"
	"unicode"

	"github.com/h5read/h5read/internal/phrase"
)

// String writes the column as a command line would give it, without a shell's quotes.
func (c Column) String() string { return strings.Join(c.Arguments(), " ") }

// Arguments returns the command's arguments for the column. They give just
// that column if it [Column.HasSyntax].
func (c Column) Arguments() (words []string) {
	name, text := cmp.Or(c.Name, c.Label), c.operands()
	switch {
	case c.Kind != Dataset && !c.Kind.IsPair() && name == "":
		return []string{"--" + c.Kind.Flag()}
	case c.Kind != Dataset && !c.Kind.IsPair():
		return []string{"--" + c.Kind.Flag() + "=" + name}
	case name != "":
		text = Escape(name) + "=" + text
	}
	if guarded(text) || strings.HasPrefix(text, "-") || strings.HasPrefix(name, "/") {
		text = `\` + text
	}
	if words = []string{text}; c.Kind != Dataset {
		words = []string{"--" + c.Kind.Flag(), text}
	}
	if c.Mask != "" {
		words = append(words, "--missing", Escape(name)+"="+Escape(c.Mask))
	}
	return words
}

// HasSyntax reports whether a user can type the column. Many that conventions make have none.
func (c Column) HasSyntax() bool {
	if strings.HasSuffix(cmp.Or(c.Name, c.Label), `\`) || c.Values != nil && (c.Values.Kind != Dataset || c.Values.Mask != "" || !c.Values.HasSyntax()) {
		return false
	}
	// Whatever field is not named here has no syntax.
	return reflect.DeepEqual(c, Column{
		Kind: c.Kind, Name: c.Name, Path: c.Path, Values: c.Values, Options: c.Options, Bounds: c.Bounds,
		Label: c.Label, Mask: c.Mask, Element: c.Element,
	})
}

// Escape keeps commas and equals signs from being taken for separators.
var Escape = strings.NewReplacer(",", `\,`, "=", `\=`).Replace

func (c Column) operands() string {
	path, slice, _ := CutSlice(c.Path)
	if c.Element != nil {
		slice += fmt.Sprintf("[:,%d]", *c.Element)
	}
	parts := []string{Escape(path) + slice}
	if c.Values != nil {
		parts = append(append(parts, c.Values.operands()), c.optionWords()...)
	}
	for i, part := range parts[:len(parts)-1] {
		// A slash changes no path, and keeps this one's end from swallowing the comma.
		if len(split(part+","+parts[i+1])) == 1 {
			parts[i] += "/"
		}
	}
	return strings.Join(parts, ",")
}

// ShellLine joins arguments, with quotes around those that a shell would change.
func ShellLine(arguments ...string) string {
	words := make([]string, len(arguments))
	for i, text := range arguments {
		words[i] = shellWord(text)
	}
	return strings.Join(words, " ")
}

func needsQuotes(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsNumber(r) && !strings.ContainsRune("_./,:+@%-=", r)
}

func shellWord(text string) string {
	switch {
	case text != "" && !strings.ContainsFunc(text, needsQuotes):
		return text
	case phrase.Escape(text) == text:
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	}
	// What cannot be shown is spelled by its bytes.
	word := []byte("$'")
	for _, b := range []byte(text) {
		if b < ' ' || b > '~' || b == '\'' || b == '\\' {
			word = fmt.Appendf(word, `\x%02x`, b)
		} else {
			word = append(word, b)
		}
	}
	return string(word) + "'"
}
