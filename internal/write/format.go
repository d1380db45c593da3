package write

import (
	"fmt"
	"path/filepath"
	"strings"
)

// Format names an output format as --format does.
type Format string

// The output formats. Arrow is the IPC stream and Feather the IPC file.
const (
	Table   Format = "table"
	CSV     Format = "csv"
	JSONL   Format = "jsonl"
	Arrow   Format = "arrow"
	Feather Format = "feather"
	Parquet Format = "parquet"
)

var formatByExtension = map[string]Format{
	".csv": CSV, ".jsonl": JSONL, ".arrows": Arrow, ".arrow": Feather, ".feather": Feather, ".parquet": Parquet,
}

// ParseFormat returns the format with the given name, in any case.
func ParseFormat(name string) (Format, error) {
	switch format := Format(strings.ToLower(name)); format {
	case Table, CSV, JSONL, Arrow, Feather, Parquet:
		return format, nil
	}
	return "", unknownFormat(name)
}

// FormatOf returns the format that the path's extension stands for, if any.
func FormatOf(path string) (Format, bool) {
	format, ok := formatByExtension[strings.ToLower(filepath.Ext(path))]
	return format, ok
}

func unknownFormat(name string) error {
	return fmt.Errorf("unknown format %q: use table, csv, jsonl, arrow, feather or parquet", name)
}
