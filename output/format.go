package output

import (
	"cmp"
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
	TSV     Format = "tsv"
	JSONL   Format = "jsonl"
	Arrow   Format = "arrow"
	Feather Format = "feather"
	Parquet Format = "parquet"
)

var formatByExtension = map[string]Format{
	".csv": CSV, ".tsv": TSV, ".jsonl": JSONL, ".arrows": Arrow, ".arrow": Feather, ".feather": Feather, ".parquet": Parquet,
}

// ParseFormat returns the format with a name, in any case.
func ParseFormat(name string) (Format, error) {
	switch format := Format(strings.ToLower(name)); format {
	case Table, CSV, TSV, JSONL, Arrow, Feather, Parquet:
		return format, nil
	}
	return "", fmt.Errorf("unknown format %q: use table, csv, tsv, jsonl, arrow, feather or parquet", name)
}

// IsBinary reports whether the format is not text.
func (f Format) IsBinary() bool { return f == Arrow || f == Feather || f == Parquet }

var compressorByExtension = map[string]Compressor{".gz": Gzip, ".zst": Zstd}

// ForPath returns the options as a file's name asks for them, such as
// "events.parquet" or "events.csv.gz". A Format that is set stays; it is left
// empty if the name gives none.
func (o Options) ForPath(path string) Options {
	path = strings.ToLower(path)
	compressor, compressed := compressorByExtension[filepath.Ext(path)]
	if compressed {
		path = strings.TrimSuffix(path, filepath.Ext(path))
	}
	switch format := cmp.Or(o.Format, formatByExtension[filepath.Ext(path)]); {
	case !compressed:
		o.Format = format
	case format != "" && !format.IsBinary():
		o.Format, o.Compressor = format, compressor
	}
	return o
}
