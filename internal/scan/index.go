package scan

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/zonemap"
	"github.com/h5read/h5read/internal/libhdf5"
	"github.com/h5read/h5read/internal/origin"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/table/bind"
	"github.com/h5read/h5read/internal/table/spec"
)

// indexable returns why block statistics cannot stand for a column, or nil.
func indexable(c *bind.Column) error {
	d := c.Stored()
	switch {
	case d == nil || c.Spec.Element != nil || c.Spec.NumpyType != "" || c.Spec.Recipe != nil:
		return errors.New("only a regular column can be indexed; constants and run columns need no index")
	case !zonemap.Indexable(d.Type()) || d.Reader.Dataset.Type.Class == h5.Reference:
		return errors.New("only numbers and text can be indexed, but it is " + phrase.TypeName(d.Type()))
	}
	if stored := d.Reader.Dataset; stored.Layout == h5.Virtual || stored.Layout == h5.External || stored.Storage().Linked {
		return errors.New("its values are in other files, whose changes an index of this one would miss")
	}
	return nil
}

// Index stores block statistics of the config's columns beside each of its sources.
func Index(ctx context.Context, c Config) error {
	// Statistics are of stored values, from which those of decoded ones follow.
	c.Decode, c.KeepStored = false, true
	for _, in := range c.Sources {
		if in.Path == "" {
			return &h5.Error{File: in.Name, Err: errors.New("only a file on disk can be indexed")}
		}
		c.Sources = []origin.Source{in}
		if err := indexFile(ctx, c); err != nil {
			return err
		}
	}
	return nil
}

func indexFile(ctx context.Context, c Config) error {
	path, all := c.Sources[0].Path, map[string]*zonemap.Stats{}
	var stamp zonemap.Stamp
	for i, given := range c.Columns {
		// Each is scanned alone, since each is indexed to its own length.
		c.Columns = []spec.Column{given}
		s, err := Open(ctx, c, Schema)
		if err != nil {
			return err
		}
		if i == 0 {
			stamp = s.first.file.stamp
		}
		err = s.step(func() error { return s.collectGroups(ctx, all) })
		if s.Close(); err != nil {
			return err
		}
	}
	if info, err := os.Stat(path); err != nil || zonemap.StampOf(info).Size != stamp.Size || !info.ModTime().Equal(stamp.ModTime) {
		return &h5.Error{File: path, Err: errors.New("the file changed while it was being indexed")}
	}
	return zonemap.Update(path, stamp, all)
}

// collectGroups adds the statistics of the columns of a scan's one file, in each of its groups.
func (s *Scan) collectGroups(ctx context.Context, all map[string]*zonemap.Stats) error {
	// Groups are indexed one by one, whether or not their columns agree.
	s.shape = nil
	for _, a := range s.assignments {
		p, err := s.bindPart(ctx, a)
		if err != nil {
			return err
		}
		columns, err := p.indexableColumns()
		if p.close(); err != nil {
			return err
		}
		for _, one := range columns {
			c := s.config
			c.Columns, c.Each = []spec.Column{one}, ""
			if all[libhdf5.AbsolutePath(one.Path)], err = collect(ctx, c, s.latest); err != nil {
				return err
			}
		}
	}
	return nil
}

// indexableColumns passes over the other columns of a group or a compound.
func (p *part) indexableColumns() (specs []spec.Column, err error) {
	for _, c := range p.columns {
		if reason := indexable(c); reason == nil {
			specs = append(specs, c.Spec)
		} else if err == nil {
			err = &h5.Error{File: p.source.Name, Path: c.Spec.Path, Err: reason}
		}
	}
	if len(specs) > 0 {
		return specs, nil
	}
	return nil, err
}

func collect(ctx context.Context, c Config, file *openFile) (*zonemap.Stats, error) {
	file.users.Add(1)
	s, err := openIn(ctx, c, Rows, file)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	// Blocks are whole chunks, and not so small that the index rivals the data.
	const leastRows = 64
	d := s.first.columns[0].Column.(*column.Dataset)
	blockRows := d.Reader.BlockRows()
	builder := zonemap.NewBuilder(d.Type(), blockRows*((leastRows-1)/blockRows+1))
	for {
		record, err := s.Next()
		if err == io.EOF {
			return builder.Finish(), nil
		} else if err != nil {
			return nil, err
		}
		builder.Append(record.Column(0))
		record.Release()
	}
}
