package scan

import (
	"context"
	"fmt"
	"os"
	"slices"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/zonemap"
	"github.com/h5read/h5read/internal/origin"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/fetch"
	"github.com/h5read/h5read/internal/table/bind"
)

// part is one file's share of a scan.
type part struct {
	scan   *Scan
	source origin.Source
	file   *origin.File
	stamp  zonemap.Stamp
	table  *bind.Table
	// columns are the table's, in the order of the first file's.
	columns []*bind.Column

	// The plan sets the rest.
	// used are the columns that have been prepared for reading.
	used       []column.Column
	sequential []column.Sequential
	// rows may be wanted, and sure are those of them that pass every condition.
	rows, sure            span.Set
	batchRows, windowRows int64
	// fullRows is the rows that short batches are joined to.
	fullRows int64
	// sharing are the readers, if there are several and windows share their chunks.
	sharing []*fetch.Reader
	// rowBytes is a row's fixed size; observedRowBytes, its whole size of late.
	rowBytes         int64
	observedRowBytes atomic.Int64
}

// bindPart opens a file and resolves the request in it.
func (s *Scan) bindPart(ctx context.Context, in origin.Source) (_ *part, err error) {
	p := &part{scan: s, source: in}
	if in.Path != "" {
		// A file that changes after this fails to match its index, as it should.
		if info, err := os.Stat(in.Path); err == nil {
			p.stamp = zonemap.StampOf(info)
		}
	}
	options := s.config.File
	options.Warn = func(message string) { s.warnings.add("", "", message) }
	if p.file, err = in.Open(ctx, options); err != nil {
		return nil, err
	}
	defer p.closeIfFailed(&err)
	defer column.Recover(&err)
	env := &column.Env{File: in.Name, Memory: s.config.Memory, MaxMemory: options.MaxMemory, Warn: s.warnings.add}
	reading := fetch.Options{Hyperslab: s.config.Hyperslab, MaxMemory: options.MaxMemory}
	if p.table, err = bind.Bind(p.file.File, env, reading, s.config.Request); err != nil {
		return nil, err
	}
	if p.columns = p.table.Columns; s.shape != nil {
		err = p.align(env)
	}
	return p, err
}

// align finds the first file's columns in a later one.
func (p *part) align(env *column.Env) error {
	shape := p.scan.shape
	p.columns = make([]*bind.Column, shape.all.NumFields())
	for i, field := range shape.all.Fields() {
		at, err := p.table.Find(field.Name)
		if err != nil {
			return fmt.Errorf("%w (%s has it)", err, shape.firstName)
		}
		if p.columns[i] = p.table.Columns[at]; !arrow.TypeEqual(p.columns[i].Type(), field.Type) {
			return env.Errorf("", "the column %q is %s here, but %s in %s",
				field.Name, phrase.TypeName(p.columns[i].Type()), phrase.TypeName(field.Type), shape.firstName)
		}
	}
	for _, c := range p.table.Columns {
		if len(p.table.Columns) > len(p.columns) && !slices.Contains(p.columns, c) {
			env.Warn(env.File, "", fmt.Sprintf("the column %q is left out, since %s lacks it", c.Name, shape.firstName))
		}
	}
	return p.reviewMeanings(shape)
}

func (p *part) closeIfFailed(err *error) {
	if *err != nil {
		p.close()
	}
}

func (p *part) close() {
	if p.table != nil {
		p.table.Release()
	}
	_ = p.file.Close() // nothing was written, so nothing can be lost
}
