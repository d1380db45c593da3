package scan

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/origin"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/fetch"
	"github.com/h5read/h5read/internal/table/bind"
)

// part is one file's share of a scan, or one group's.
type part struct {
	scan   *Scan
	source origin.Source
	group  string
	file   *openFile
	table  *bind.Table
	// columns are the table's, in the order of the first file's.
	columns []*bind.Column

	// The plan sets the rest.
	// used are the columns that have been prepared for reading.
	used       []column.Column
	sequential []column.Sequential
	// rows may be wanted, and sure are those of them that pass every condition.
	rows, sure            span.Pattern
	batchRows, windowRows int64
	// fullRows is the rows that short batches are joined to.
	fullRows int64
	// sharing are the readers, if there are several and windows share their chunks.
	sharing []*fetch.Reader
	// rowBytes is a row's fixed size; observedRowBytes, its whole size of late.
	rowBytes         int64
	observedRowBytes atomic.Int64
}

// bindPart resolves the request in a file, or in one of its groups.
func (s *Scan) bindPart(ctx context.Context, a assignment) (_ *part, err error) {
	p := &part{scan: s, source: a.source, group: a.group}
	if p.file, err = s.open(ctx, a); err != nil {
		return nil, err
	}
	defer p.closeIfFailed(&err)
	defer column.Recover(&err)
	limit := s.config.File.MaxMemory
	env := &column.Env{File: a.source.Name, Group: a.group, Memory: s.config.Memory, MaxMemory: limit, Warn: s.warnings.adderIn(a.group)}
	reading := fetch.Options{Hyperslab: s.config.Hyperslab, MaxMemory: limit}
	if p.table, err = bind.Bind(p.file.File.File, env, reading, s.config.Request); err != nil {
		return nil, err
	}
	if p.columns = p.table.Columns; s.shape != nil {
		err = p.align(env)
	}
	return p, err
}

// align finds the first file's columns in a later one.
func (p *part) align(env *column.Env) error {
	shape, first := p.scan.shape, p.scan.shape.firstName
	if p.group != "" {
		first += ": " + p.scan.first.group
	}
	p.columns = make([]*bind.Column, shape.all.NumFields())
	for i, field := range shape.all.Fields() {
		at, err := p.table.Find(field.Name)
		if err != nil {
			return fmt.Errorf("%w (%s has it)", err, first)
		}
		if p.columns[i] = p.table.Columns[at]; !arrow.TypeEqual(p.columns[i].Type(), field.Type) {
			return env.Errorf("", "the column %q is %s here, but %s in %s",
				field.Name, phrase.TypeName(p.columns[i].Type()), phrase.TypeName(field.Type), first)
		}
	}
	for _, c := range p.table.Columns {
		if len(p.table.Columns) > len(p.columns) && !slices.Contains(p.columns, c) {
			env.Warn(env.File, "", fmt.Sprintf("the column %q is left out, since %s lacks it", c.Name, first))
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
	p.file.release()
}
