package bridge

import (
	"context"
	"errors"
	"os"

	"github.com/h5read/h5read/cmd/h5read/internal/outfile"
	"github.com/h5read/h5read/output"
)

func (j *job) write(ctx context.Context) error {
	path := string(j.Output.Path)
	options := j.Output.ForPath(path)
	options.Threads, options.Warn, options.Spell = j.query.Threads, j.query.Warn, spell
	if options.Format == "" {
		return wrongf("%s: the extension names no format; use one such as .csv or .parquet, or give format=", path)
	}
	if err := options.Check(); err != nil {
		return wrong{err}
	}
	if err := j.refuseSource(ctx, path); err != nil {
		return err
	}
	r, err := j.open(ctx)
	if err != nil {
		return err
	}
	defer r.Release()
	file, err := outfile.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := output.Write(file, r, options); err != nil {
		return err
	}
	return file.Commit()
}

func (j *job) refuseSource(ctx context.Context, path string) error {
	target, err := os.Stat(path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	for _, given := range j.query.Sources {
		found, err := given.Expand(ctx)
		if err != nil {
			return err
		}
		for _, source := range found {
			if info, err := os.Stat(source.Name()); err == nil && os.SameFile(info, target) {
				return wrongf("%s: the output would overwrite the source %s", path, source.Name())
			}
		}
	}
	return nil
}
