package main

import (
	"errors"
	"io"
	"os"
	"strings"
	"syscall"

	"github.com/spf13/pflag"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/cmd/h5read/internal/outfile"
	"github.com/h5read/h5read/output"
)

// outputFlags say where the result goes, and in what form.
type outputFlags struct {
	path string
	output.Options
	// piped is set if a write has met a pipe whose reader is gone.
	piped bool
}

func (o *outputFlags) register(flags *pflag.FlagSet) {
	flags.VarP(setter{"FILE", func(path string) error {
		if o.path = path; path == "" {
			return errors.New("expected a file name, or - for standard output")
		}
		return nil
	}}, "output", "o", "write to FILE: .csv, .tsv or .jsonl (then .gz or .zst), .arrows, .arrow, .feather, .parquet")
	flags.Var(setter{"FORMAT", func(name string) (err error) {
		o.Format, err = output.ParseFormat(name)
		return err
	}}, "format", "table, csv, tsv, jsonl, arrow, feather or parquet (default table on a terminal, else csv)")
	flags.Var(setter{"CODEC", func(name string) error {
		o.Compression = name
		return o.Check()
	}}, "compression", "for Parquet: zstd, snappy, gzip or none (default zstd)")
	flags.BoolVar(&o.ParquetCompact, "parquet-compact", false, "for Parquet: smaller files, in encodings that some readers lack")
	flags.BoolVar(&o.RawText, "raw-text", false, "in CSV, leave text alone that a spreadsheet would run as a formula")
}

func (o *outputFlags) toStdout() bool { return o.path == "" || o.path == "-" }

// settleFormat picks the format if none was given.
func (a *app) settleFormat() error {
	o := &a.output
	o.Warn, o.Spell, o.Version = a.warn, asTyped, version
	if o.toStdout() {
		o.Width = terminalWidth(a.stdout)
	}
	switch o.Options = o.ForPath(o.path); {
	case o.Format != "":
	case o.Width > 0:
		o.Format = output.Table
	case o.toStdout() || isSpecial(o.path):
		o.Format = output.CSV
	default:
		return usagef("%s: the extension names no format; use .csv, .tsv or .jsonl (then .gz or .zst if you like), .arrows, .arrow, .feather or .parquet, or give --format", o.path)
	}
	if o.Width > 0 && o.Format.IsBinary() {
		return usagef("the format %s is binary; write it to a file with -o, or to a pipe", o.Format)
	}
	return nil
}

func isSpecial(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() || strings.HasPrefix(path, "/dev/")
}

// write has produce write the whole result. An output file appears only if it succeeds.
func (a *app) write(produce func(io.Writer) error) error {
	o := &a.output
	if o.toStdout() {
		return produce(pipeWatcher{a.stdout, &o.piped})
	}
	file, err := outfile.Create(o.path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := produce(pipeWatcher{file, &o.piped}); err != nil {
		return err
	}
	return file.Commit()
}

// pipeWatcher tells a closed output from a closed connection to a source.
type pipeWatcher struct {
	io.Writer
	closed *bool
}

func (w pipeWatcher) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if errors.Is(err, syscall.EPIPE) {
		*w.closed = true
	}
	return n, err
}

// Unwatched lets the output package send large batches without copying them.
// Whatever fails that way is tried again through Write.
func (w pipeWatcher) Unwatched() io.Writer { return w.Writer }

func (a *app) refuseSource(sources []arrowout.Source) error {
	target, err := os.Stat(a.output.path)
	if a.output.toStdout() || err != nil || !target.Mode().IsRegular() {
		return nil
	}
	for _, source := range sources {
		name := source.Name()
		info, err := os.Stat(name)
		if stdin, isFile := a.stdin.(*os.File); isFile && name == stdinName {
			info, err = stdin.Stat()
		}
		if err == nil && os.SameFile(info, target) {
			return usagef("%s: the output would overwrite the source %s", a.output.path, name)
		}
	}
	return nil
}
