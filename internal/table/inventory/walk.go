package inventory

import (
	"errors"
	"slices"
	"strings"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/libhdf5"
	"github.com/h5read/h5read/internal/read/convert"
)

// node is a name that a walk has come to.
type node struct {
	// path is absolute and as the file spells it, but empty for the root.
	path   string
	kind   Kind
	target string
	// link is set unless the name is a hard link.
	link bool
	// object is what the name leads to, if that can be opened.
	object *h5.Object
}

var kindOf = map[h5.Kind]Kind{h5.KindGroup: Group, h5.KindDataset: Dataset, h5.KindType: Datatype}

type walker struct {
	file  *h5.File
	visit func(node)
	// groups holds the groups met so far, by address. Hard links stay within
	// one file, so addresses do not clash.
	groups map[uint64]*place
}

type place struct {
	path string
	// open is set while the walk is below the group.
	open bool
}

// walk visits the object at a path and everything below it, parents first.
func walk(f *h5.File, path string, visit func(node)) error {
	object, err := f.Stat(path)
	if err != nil {
		return err
	}
	w := walker{f, visit, map[uint64]*place{}}
	start := ""
	for _, name := range libhdf5.PathNames(path) {
		w.pass(start, name)
		start += "/" + name
	}
	delete(w.groups, object.Address)
	w.object(start, object)
	return nil
}

// pass notes a group above the start, to which a hard link may lead back. Past
// any other kind of link the file may differ, and earlier addresses mean nothing.
func (w *walker) pass(group, name string) {
	object, err := w.file.Stat(group)
	links, _ := w.file.Links(group)
	if err == nil && slices.Contains(links, h5.Link{Name: name, Kind: h5.HardLink}) {
		w.groups[object.Address] = &place{group, true}
	} else {
		clear(w.groups)
	}
}

func (w *walker) object(path string, object h5.Object) {
	n := node{path: path, kind: kindOf[object.Kind], object: &object}
	if object.Kind != h5.KindGroup {
		w.visit(n)
		return
	}
	if before := w.groups[object.Address]; before != nil {
		if n.target = shownPath(before.path); before.open {
			n.kind, n.object = Cycle, nil
		}
		w.visit(n)
		return
	}
	here := &place{path, true}
	w.groups[object.Address] = here
	links, err := w.file.Links(path)
	if err != nil {
		n.kind, n.target, n.object = Unreadable, reason(err), nil
	}
	w.visit(n)
	for _, link := range links {
		w.link(path+"/"+link.Name, link)
	}
	here.open = false
}

func (w *walker) link(path string, link h5.Link) {
	object, err := w.file.Stat(path)
	n := node{path: path, kind: Link, target: convert.Name(link.Target), link: link.Kind != h5.HardLink}
	if link.Kind == h5.ExternalLink {
		n.kind = External
	}
	switch {
	case err == nil && link.Kind == h5.HardLink:
		w.object(path, object)
		return
	case err == nil:
		n.object = &object
	case errors.Is(err, h5.ErrExternal):
	case link.Kind == h5.HardLink || link.Kind == h5.UserLink:
		n.kind, n.target = Unreadable, reason(err)
	case errors.Is(err, h5.ErrCycle):
		n.kind = Cycle
	case errors.Is(err, h5.ErrDangling):
		n.kind = Dangling
	default:
		n.kind, n.target = Unreadable, n.target+": "+reason(err)
	}
	w.visit(n)
}

// shownPath converts each name alone, since a path may mix encodings.
func shownPath(path string) string {
	if path == "" {
		return "/"
	}
	if convert.Name(path) == path {
		return path
	}
	names := strings.Split(path, "/")
	for i, name := range names {
		names[i] = convert.Name(name)
	}
	return strings.Join(names, "/")
}
