package bridge

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/cmd/h5read/internal/supervise"
	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/output"
	"github.com/h5read/h5read/remote"
)

// request is a job as Python states it. Paths are bytes, as they need not be UTF-8.
type request struct {
	// Goal is check, count, files, write, rows or lend.
	Goal string
	// Folder is where relative paths start.
	Folder  []byte
	Sources []source
	Columns []column
	// Listing is ls or attrs, for the table of what lies at Path.
	Listing string
	Path    []byte
	Options struct {
		arrowout.Query
		remote.Options
	}
	Explain bool
	Output  struct {
		output.Options
		Path []byte
	}
	Ring ring
}

// source is a path, glob or URL. With a Size it is a file that Python reads for
// us, and Text is its name.
type source struct {
	Text []byte
	Size *int64
}

type column struct {
	// Kind is dataset, or the command's flag without its dashes.
	Kind    string
	Paths   [2][]byte
	Options []string
	Name    string
}

func (r *request) query(python *line) (q arrowout.Query, err error) {
	q = r.Options.Query
	supervise.LimitCallMemory(cmp.Or(q.MaxMemory, h5.DefaultMaxMemory))
	// Another machine may lack the folder, and have no need of it.
	elsewhere := os.Chdir(string(r.Folder))
	for i, s := range r.Sources {
		text := string(s.Text)
		switch {
		case s.Size != nil:
			q.Sources = append(q.Sources, arrowout.ReaderAt(text, pythonFile{python, i}, *s.Size))
		case elsewhere != nil && !filepath.IsAbs(text) && !arrowout.IsURL(text):
			return q, &h5.Error{File: text, Err: elsewhere}
		default:
			q.Sources = append(q.Sources, remote.Locate(text, r.Options.Options))
		}
	}
	for _, c := range r.Columns {
		made, err := c.make()
		if err != nil {
			return q, err
		}
		if c.Name != "" {
			made = made.As(c.Name)
		}
		q.Columns = append(q.Columns, made)
	}
	return q, nil
}

func (c column) make() (arrowout.Column, error) {
	first, second := string(c.Paths[0]), string(c.Paths[1])
	switch {
	case c.Kind == "dataset":
		return arrowout.Dataset(first), nil
	case first == "":
		return arrowout.ParseColumn("--" + c.Kind)
	}
	return arrowout.Encoded(c.Kind, first, second, c.Options...)
}
