package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/h5read/h5read/arrowout"
)

// setter is a flag whose value a function takes.
type setter struct {
	placeholder string
	set         func(string) error
}

func (s setter) Set(text string) error { return s.set(text) }
func (s setter) Type() string          { return s.placeholder }
func (setter) String() string          { return "" }

// countSetter is a flag for a whole number of at least least.
func countSetter[T int | int64](into *T, least int64) setter {
	return setter{"N", func(text string) error {
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil || n < least {
			return errors.New("expected a whole number, " + strconv.FormatInt(least, 10) + " or more")
		}
		*into = T(n)
		return nil
	}}
}

// splitAt cuts text into at most n parts, at separators that no backslash precedes.
func splitAt(text string, separator byte, n int) (parts []string) {
	from := 0
	for i := range len(text) {
		if text[i] == separator && (i == 0 || text[i-1] != '\\') && len(parts)+1 < n {
			parts, from = append(parts, unescape(text[from:i])), i+1
		}
	}
	return append(parts, unescape(text[from:]))
}

var unescape = strings.NewReplacer(`\,`, ",", `\=`, "=").Replace

// assignment reads NAME=PATH, where both are required.
func assignment(text string) (name, path string, ok bool) {
	parts := append(splitAt(text, '=', 2), "")
	return parts[0], parts[1], parts[0] != "" && parts[1] != ""
}

func parseEncoding(text string) (arrowout.Encoding, error) {
	encoding, known := map[string]arrowout.Encoding{"expand": arrowout.Expand, "keep": arrowout.Keep, "auto": arrowout.Auto}[text]
	if !known {
		return 0, errors.New("expected expand, keep or auto")
	}
	return encoding, nil
}
