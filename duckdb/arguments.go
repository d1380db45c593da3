package main

import (
	"fmt"
	"strconv"

	"github.com/h5read/h5read/duckdb/internal/capi"
)

// itemsOf returns the items of a list, or else the one value.
func itemsOf(v capi.Value) []capi.Value {
	if v.Kind == capi.List {
		return v.Items
	}
	return []capi.Value{v}
}

// isAbsent reports whether v is the macro's default.
func isAbsent(v capi.Value) bool { return len(itemsOf(v)) == 0 }

func unexpected(wanted string, v capi.Value) error {
	got := v.Text
	switch v.Kind {
	case capi.Null:
		got = "NULL"
	case capi.Varchar:
		got = "'" + v.Text + "'"
	case capi.List:
		got = "a list"
	case capi.Struct:
		got = "a struct"
	}
	if got == "" {
		got = "another type"
	}
	return fmt.Errorf("expected %s, not %s", wanted, got)
}

func textOf(v capi.Value) (string, error) {
	if v.Kind != capi.Varchar || v.Text == "" {
		return "", unexpected("text", v)
	}
	return v.Text, nil
}

// textsOf reads a text or a list of them.
func textsOf(v capi.Value) (texts []string, err error) {
	for _, item := range itemsOf(v) {
		text, err := textOf(item)
		if err != nil {
			return nil, err
		}
		texts = append(texts, text)
	}
	return texts, nil
}

// textsByName reads a struct or a map of texts.
func textsByName(v capi.Value) (map[string]string, error) {
	if v.Kind != capi.Struct && v.Kind != capi.Map {
		return nil, unexpected("{'column': 'mask'}", v)
	}
	texts := map[string]string{}
	for i, name := range v.Names {
		text, err := textOf(v.Items[i])
		if err != nil {
			return nil, err
		}
		texts[name] = text
	}
	return texts, nil
}

func truthOf(v capi.Value) (bool, error) {
	if v.Kind != capi.Boolean {
		return false, unexpected("true or false", v)
	}
	return v.Text == "true", nil
}

func countOf(v capi.Value, least int64) (int64, error) {
	n, err := strconv.ParseInt(v.Text, 10, 64)
	if err != nil || n < least {
		return 0, unexpected(fmt.Sprintf("a whole number, %d or more", least), v)
	}
	return n, nil
}
