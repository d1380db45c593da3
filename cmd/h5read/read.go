package main

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/output"
)

const readExamples = `  h5read run.h5                                    what is in the file
  h5read run.h5 timestamp --rse state_run_starts,state_values
                                                   a dataset beside an expanded run column
  h5read run.nxs entry/bank1_events -o events.parquet
                                                   a group as a table
  h5read 'runs/*.h5' t=log/time log/temp --filename --where 'temp > 300'
                                                   many files, a renamed column, some rows`

const readDetails = `A SOURCE is a path, a quoted glob, - for standard input, or an http(s), s3, sftp, data:
or data+blob: URL. A COLUMN is [NAME=]PATH: a dataset, a compound's member, or a group.
PATH[:,1:4] is a part of each row, in NumPy's notation.
Columns come out in command-line order. Each pair flag takes NAME= too, and a
pair takes options after it, as in --rse event_index,event_time_zero,lenient:

  lenient     allow empty runs and a closing start; uncovered rows are null
  base=1      the index counts from 1
  exclusive   for --ree: an end is one past its run
  lengths     for --list: the index is each list's length
  starts      for --list: it is each list's start; with base=1, 0 is an empty list

The exit status is 0 when done, 1 if the data or I/O failed, 2 if the call is wrong.`

// tableRows is how many rows a table shows unless --limit asks for a number.
const tableRows = 40

// readFlags are the flags of the main job.
type readFlags struct {
	columns                columnFlags
	query                  arrowout.Query
	count, schema, explain bool
}

func (a *app) readCommand() *cobra.Command {
	var f readFlags
	cmd := &cobra.Command{
		Use:               "h5read SOURCE... COLUMN... [flags]",
		Short:             "Read HDF5 datasets as one table, and write it as text, Arrow or Parquet.",
		Example:           readExamples,
		Long:              readDetails,
		Args:              cobra.ArbitraryArgs,
		ValidArgsFunction: completeArgument,
		RunE:              func(cmd *cobra.Command, args []string) error { return a.read(cmd, &f, args) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	f.columns.register(flags)
	flags.Var(eachSetter(&f.query), "each", "read the columns, or else the table, of every group that matches")
	flags.BoolVar(&f.query.Tidy, "tidy", false, "a row for each cell of a grid, with a column for each dimension")
	flags.BoolVar(&f.query.Flatten, "flatten", false, "a column for each member of a struct and item of a fixed-size list")
	flags.BoolVar(&f.query.Decode, "decode", false, "apply fills, scales, epochs and MATLAB classes; =false silences the warning")
	f.registerRows(flags)
	a.output.register(flags)
	flags.Var(setter{"HOW", func(text string) (err error) {
		f.query.Encoding, err = parseEncoding(text)
		return err
	}}, "encode", "Arrow arrays: expand (flat), keep (runs stay runs) or auto (default expand)")
	flags.Var(countSetter(&f.query.BatchRows, 1), "batch-rows", "rows in a record batch (default 2048)")
	a.registerEngine(flags, &f.query)
	return cmd
}

func eachSetter(q *arrowout.Query) setter {
	return setter{"PATTERN", func(pattern string) error {
		if pattern == "" || q.Each != "" && q.Each != pattern {
			return errors.New("give one pattern; {a,b} matches either name")
		}
		q.Each = pattern
		return nil
	}}
}

func (f *readFlags) registerRows(flags *pflag.FlagSet) {
	q := &f.query
	flags.Var(setter{"A:B", func(text string) (err error) {
		q.Rows, err = arrowout.ParseRange(text)
		return err
	}}, "rows", "rows A up to but not including B, of each file")
	flags.Var(setter{"EXPR", func(text string) error {
		if text == "" || q.Where != "" {
			return errors.New("give one condition; join several with AND")
		}
		q.Where = text
		return nil
	}}, "where", `keep the rows that meet a condition, such as "state IN (1, 2) AND t < 5"`)
	flags.Var(setter{"A,B", func(text string) error {
		if q.Select = append(q.Select, splitAt(text, ',', math.MaxInt)...); slices.Contains(q.Select, "") {
			return errors.New("expected column names, with commas between")
		}
		return nil
	}}, "select", "output only these columns, in this order")
	flags.Var(setter{"MASK", func(path string) error {
		if path == "" || q.Deleted != "" {
			return errors.New("give one mask")
		}
		q.Deleted = path
		return nil
	}}, "deleted", "drop the rows where this dataset is non-zero")
	q.Missing = map[string]string{}
	flags.Var(setter{"COLUMN=MASK", func(text string) error {
		name, path, ok := assignment(text)
		if !ok || q.Missing[name] != "" {
			return errors.New("expected COLUMN=MASK, once for a column")
		}
		q.Missing[name] = path
		return nil
	}}, "missing", "make COLUMN null where MASK is non-zero")
	flags.Var(countSetter(&q.Limit, 0), "limit", "stop after N rows of output")
	flags.Var(setter{"K/N", func(text string) (err error) {
		q.Shard, err = arrowout.ParseShard(text)
		return err
	}}, "shard", "read part K (from 0) of N near-equal parts of all rows")
	flags.BoolVar(&f.count, "count", false, "print the number of rows")
	flags.BoolVar(&f.schema, "schema", false, "print the columns and their types")
	flags.BoolVar(&f.explain, "explain", false, "say on stderr how each column was read")
}

// registerEngine adds the flags of every subcommand that reads values.
func (a *app) registerEngine(flags *pflag.FlagSet, q *arrowout.Query) {
	flags.Var(countSetter(&q.Threads, 1), "threads", "threads that read and that write (default all cores)")
	flags.BoolVar(&q.Hyperslab, "hyperslab", false, "read through libhdf5 alone")
	a.access.register(flags)
	flags.BoolVarP(&a.progress.quiet, "quiet", "q", false, "show no progress bar")
}

func (a *app) read(cmd *cobra.Command, f *readFlags, args []string) error {
	if f.count && f.schema {
		return usagef("give --count or --schema, not both")
	}
	sources, others, err := a.splitArguments(cmd.Context(), args)
	if err != nil {
		return err
	}
	q := a.query(f.query, sources)
	if q.Columns, err = f.columns.merge(args, others); err != nil {
		return err
	}
	if len(q.Columns) == 0 && q.Each == "" {
		for _, name := range []string{"tidy", "flatten", "rows", "where", "select", "deleted", "missing", "limit", "shard", "count", "schema", "explain"} {
			if cmd.Flags().Changed(name) {
				return usagef("--%s needs columns to read; h5read ls lists them, and / reads the root group as a table", name)
			}
		}
		return a.list(cmd.Context(), q, "/")
	}
	q.KeepStored = cmd.Flags().Changed("decode") && !q.Decode
	limited := cmd.Flags().Changed("limit")
	if limited && q.Limit == 0 {
		q.Rows = &arrowout.Range{}
	}
	if f.explain {
		q.Explain = a.explain
	}
	// A count or a schema is plain text unless a format is named.
	if a.output.ForPath(a.output.path).Format != "" || !f.count && !f.schema {
		if err := a.settleFormat(); err != nil {
			return err
		}
	}
	// A bar would garble rows that stream to the same terminal.
	if a.output.Width == 0 || a.output.Format == output.Table {
		q.Progress = a.progress.start(a.stderr)
	}
	if a.output.Threads = q.Threads; !limited {
		a.output.TableRows = tableRows
	}
	return explainStrayFile(a.write(func(w io.Writer) error {
		switch {
		case f.schema:
			return a.writeSchema(cmd.Context(), w, q)
		case f.count:
			return a.writeCount(cmd.Context(), w, q)
		}
		return a.writeRows(cmd.Context(), w, q)
	}))
}

func (a *app) writeRows(ctx context.Context, w io.Writer, q arrowout.Query) error {
	q.Allocator = arrowout.ReusingAllocator()
	reader, err := arrowout.Open(ctx, q)
	if err != nil {
		return err
	}
	defer reader.Release()
	return output.Write(w, barClearer{reader, &a.progress}, a.output.Options)
}
