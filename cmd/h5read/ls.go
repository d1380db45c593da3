package main

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/spf13/cobra"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/bind"
	"github.com/h5read/h5read/internal/table/inventory"
	"github.com/h5read/h5read/internal/write"
)

func (a *app) lsCommand() *cobra.Command {
	return a.inspectCommand(&cobra.Command{
		Use:     "ls SOURCE... [PATH]",
		Short:   "Show what is in the file.",
		Example: "  h5read ls run.nxs entry\n  h5read ls run.nxs --format jsonl",
	}, a.list)
}

// inspectCommand completes a subcommand that looks at one path in each source.
func (a *app) inspectCommand(cmd *cobra.Command, inspect func(sources []string, path string) error) *cobra.Command {
	cmd.ValidArgsFunction = completeArgument
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		sources, others, err := a.splitArguments(args)
		switch {
		case err != nil:
			return err
		case len(others) > 1:
			return usagef("%s takes one path, but neither %q nor %q is an HDF5 file", cmd.Name(), args[others[0]], args[others[1]])
		case len(others) == 1:
			return explainStrayFile(inspect(sources, args[others[0]]))
		}
		return inspect(sources, "/")
	}
	a.output.register(cmd.Flags())
	a.access.register(cmd.Flags())
	cmd.Flags().BoolVarP(&a.progress.quiet, "quiet", "q", false, "accepted for symmetry: there is no progress bar here")
	return cmd
}

func (a *app) list(sources []string, path string) error {
	if err := a.settleFormat(); err != nil {
		return err
	}
	if a.output.format != write.Table {
		return a.writeInventory(sources, path, func(f *h5.File) (arrow.Record, error) {
			entries, err := inventory.List(f, path)
			return inventory.ListRecord(entries), err
		})
	}
	return a.write(func(w io.Writer) error {
		for _, name := range sources {
			err := a.inspect(name, path, func(f *h5.File) error {
				entries, err := inventory.List(f, path)
				if err != nil {
					return err
				}
				return inventory.WriteTree(w, f.Name(), entries, a.output.options.Width)
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (a *app) inspect(name, path string, look func(*h5.File) error) error {
	options := a.access.Options
	options.Warn = a.warn
	f, err := a.input(name).Open(context.Background(), options)
	if err != nil {
		return err
	}
	if err = look(f.File); errors.Is(err, h5.ErrNotFound) {
		err = bind.NotFound(f.File, path)
	}
	return errors.Join(err, f.Close())
}

// writeInventory writes a record a source. Several sources add a filename column.
func (a *app) writeInventory(sources []string, path string, describe func(*h5.File) (arrow.Record, error)) error {
	recordOf := func(name string) (record arrow.Record, err error) {
		err = a.inspect(name, path, func(f *h5.File) (err error) {
			if record, err = describe(f); err == nil && len(sources) > 1 {
				record = withText(record, "filename", slices.Repeat([]string{convert.Name(f.Name())}, int(record.NumRows())))
			}
			return err
		})
		return record, err
	}
	return a.write(func(w io.Writer) error {
		record, err := recordOf(sources[0])
		if err != nil {
			return err
		}
		return a.writeRecords(w, record.Schema(), func(emit func(arrow.Record) error) error {
			for _, name := range sources[1:] {
				if err = emit(record); err == nil {
					record, err = recordOf(name)
				}
				if err != nil {
					return err
				}
			}
			return emit(record)
		})
	})
}
