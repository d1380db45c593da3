// Package inventory tells what is in a file: its objects and their attributes.
// It reads no dataset's values, and carries on past whatever it cannot open.
package inventory

import (
	"errors"
	"strings"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/codec"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/convention"
)

// Kind is what a name in a group stands for.
type Kind string

// The kinds of entry.
const (
	Group      Kind = "group"
	Dataset    Kind = "dataset"
	Datatype   Kind = "datatype"
	Link       Kind = "link"     // a soft link
	External   Kind = "external" // a link to another file
	Dangling   Kind = "dangling"
	Cycle      Kind = "cycle"
	Unreadable Kind = "unreadable"
)

// Entry is one name in a file. All its text is UTF-8, and empty where there is none.
type Entry struct {
	// Path is absolute.
	Path string
	Kind Kind
	// Type is that of a dataset's elements or a named datatype, or the convention of a group.
	Type string
	// Shape is empty for a scalar. Both are nil where there is none.
	Shape, Chunks []int64
	// Filters are names, joined by commas.
	Filters string
	// Target is where a link leads, where a group was listed before, where a
	// dataset's values are kept if not in it, or why an object is unreadable.
	Target string
	// Table is set for a group, or a link to one, that follows a convention.
	Table bool
	// Hints say how a dataset is best read.
	Hints []string
}

// List returns all that is at and below a path, each group before its members.
// The root has an entry only if it is a table. Links are followed to describe
// their targets, but only the path itself is descended through one.
func List(f *h5.File, path string) ([]Entry, error) { return describeAll(f, path, false) }

// ListWithHints is [List] for people. It takes longer, as it reads attributes.
func ListWithHints(f *h5.File, path string) ([]Entry, error) { return describeAll(f, path, true) }

func describeAll(f *h5.File, path string, hints bool) ([]Entry, error) {
	var entries []Entry
	err := walk(f, path, func(n node) {
		if e := describe(f, n, hints); e.Path != "/" || e.Table || e.Kind != Group {
			entries = append(entries, e)
		}
	})
	return entries, err
}

func describe(f *h5.File, n node, hints bool) Entry {
	e := Entry{Path: shownPath(n.path), Kind: n.kind, Target: n.target}
	var err error
	switch {
	case n.object == nil:
	case n.object.Kind == h5.KindGroup:
		e.Type = convention.Recognise(f, n.path)
		e.Table = e.Type != ""
	case n.object.Kind == h5.KindDataset:
		err = e.describeDataset(f, n.path, hints)
	case n.kind == Datatype:
		var t *h5.Type
		if t, err = f.NamedType(n.path); err == nil {
			e.Type, err = typeName(t, nil)
		}
	}
	switch {
	case err == nil:
	case e.Target == "":
		e.Kind, e.Target = Unreadable, reason(err)
	case !errors.Is(err, h5.ErrExternal):
		e.Kind, e.Target = Unreadable, e.Target+": "+reason(err)
	}
	return e
}

func (e *Entry) describeDataset(f *h5.File, path string, hints bool) error {
	d, err := f.Dataset(path)
	if err != nil {
		return err
	}
	defer func() { _ = d.Close() }() // nothing was read
	if e.Type, err = typeName(d.Type, nil); err != nil {
		return err
	}
	e.Shape, e.Chunks = d.Shape, d.Chunk
	if hints {
		e.Hints = hintsOn(f, d)
	}
	names := make([]string, len(d.Filters))
	for i, filter := range d.Filters {
		names[i] = convert.Name(codec.Name(codec.Filter{ID: filter.ID, Name: filter.Name}))
	}
	e.Filters = strings.Join(names, ",")
	switch {
	case e.Target != "":
	case d.Layout == h5.Virtual:
		e.Target = "virtual"
	case d.Layout == h5.External:
		e.Target = "external storage"
	}
	return nil
}

// reason drops the file and the path from an error.
func reason(err error) string {
	if located := (*h5.Error)(nil); errors.As(err, &located) {
		err = located.Err
	}
	return convert.Name(err.Error())
}
