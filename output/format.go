package output

import (
	"fmt"
	"path/filepath"
	"strings"
)

// Format names a format as --format does.
type Format string

// The formats. Arrow is the IPC stream, and Feather the IPC file.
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

// ParseFormat returns the format with a name, in any case.
func ParseFormat(name string) (Format, error) {
	switch format := Format(strings.ToLower(name)); format {
	case Table, CSV, JSONL, Arrow, Feather, Parquet:
		return format, nil
	}
	return "", fmt.Errorf("unknown format %q: use table, csv, jsonl, arrow, feather or parquet", name)
}

// IsBinary reports whether the format is not text.
func (f Format) IsBinary() bool { return f == Arrow || f == Feather || f == Parquet }

// ForPath returns the options as a file's name asks for them. A Format that is
// set stays; it is left empty if the extension names none.
func (o Options) ForPath(path string) Options {
	if o.Format == "" {
		o.Format = formatByExtension[strings.ToLower(filepath.Ext(path))]
	}
	return o
}
