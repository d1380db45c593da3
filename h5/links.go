package h5

// #include "shim.h"
import "C"

import (
	"cmp"
	"path"
	"slices"
	"strings"
	"unsafe"

	"github.com/h5read/h5read/internal/libhdf5"
)

// Kind is what an object is.
type Kind int

// The kinds of object.
const (
	KindGroup Kind = iota
	KindDataset
	KindType // a named datatype
)

// Object identifies what a path leads to.
type Object struct {
	Kind Kind
	// Address is the same for all hard links to one object of one file.
	Address uint64
}

// LinkKind is the way in which a name in a group leads to an object.
type LinkKind int

// The kinds of link.
const (
	HardLink LinkKind = iota
	SoftLink
	ExternalLink
	UserLink // of a class that some other program defines
)

// Link is a name in a group.
type Link struct {
	Name string
	Kind LinkKind
	// Target is the path of a soft link, or FILE:PATH for an external one.
	Target string
}

// Stat follows a path from the root, where a leading slash is optional.
func (f *File) Stat(path string) (object Object, err error) {
	err = f.do(path, func(c *call) {
		if b := c.knownBare(path); b != nil {
			object = b.object
			return
		}
		object = c.stat(c.locate(path))
		c.explainBadPath(path)
	})
	return object, err
}

// Links lists a group, in creation order where the file tracks that, else by name.
func (f *File) Links(group string) (links []Link, err error) {
	err = f.do(group, func(c *call) {
		path := libhdf5.AbsolutePath(group)
		switch s := f.trail.follow(c, path); {
		case !s.reaches(path):
			id := c.own(C.H5Gopen2(s.id, c.text(s.toward(path)), C.H5P_DEFAULT))
			if c.explainBadPath(group); c.ok() {
				links = c.links(id)
			}
		case s.links != nil:
			links = slices.Clone(s.links)
		default:
			if links = c.links(s.id); c.ok() {
				s.links = slices.Clone(links)
			}
		}
	})
	return links, err
}

//export h5rFoundLink
func h5rFoundLink(name *C.char, kind C.int, order C.int64_t) {
	active.found = append(active.found, finding{C.GoString(name), uint64(kind), int64(order)})
}

func (c *call) links(group C.hid_t) (links []Link) {
	check(c, C.h5r_list_links(group))
	slices.SortStableFunc(c.found, func(a, b finding) int { return cmp.Compare(a.order, b.order) })
	for _, found := range c.found {
		link := Link{Name: found.name}
		if found.number != C.H5L_TYPE_HARD {
			link = c.link(group, found.name)
		}
		links = append(links, link)
	}
	return links
}

// NamedType describes the named datatype at a path.
func (f *File) NamedType(path string) (*Type, error) {
	var t *Type
	err := f.do(path, func(c *call) {
		group, name := c.locate(path)
		id := c.own(C.H5Topen2(group, name, C.H5P_DEFAULT))
		if c.explainBadPath(path); c.ok() {
			t = c.describe(id, 0)
		}
	})
	if err != nil {
		return nil, err
	}
	return t, nil
}

func (c *call) stat(location C.hid_t, path *C.char) Object {
	var kind C.int
	var address C.uint64_t
	check(c, C.h5r_stat(location, path, &kind, &address))
	object := Object{Kind: KindType, Address: uint64(address)}
	switch kind {
	case C.H5O_TYPE_GROUP:
		object.Kind = KindGroup
	case C.H5O_TYPE_DATASET:
		object.Kind = KindDataset
	}
	return object
}

func (c *call) link(location C.hid_t, name string) Link {
	var kind C.int
	var size C.size_t
	check(c, C.h5r_link_info(location, c.text(name), &kind, &size))
	link := Link{Name: path.Base(name)}
	switch kind {
	case C.H5L_TYPE_HARD:
		return link
	case C.H5L_TYPE_SOFT:
		link.Kind = SoftLink
	case C.H5L_TYPE_EXTERNAL:
		link.Kind = ExternalLink
	default:
		link.Kind = UserLink
		return link
	}
	value := make([]byte, size+1)
	check(c, C.H5Lget_val(location, c.text(name), unsafe.Pointer(&value[0]), size, C.H5P_DEFAULT))
	if link.Kind == ExternalLink {
		value = value[1:] // flags precede the file and the path, each ended by a NUL
	}
	link.Target = strings.Replace(strings.TrimRight(string(value), "\x00"), "\x00", ":", 1)
	return link
}

// explainBadPath finds the part of a path at which a failed call went wrong.
// If every part leads somewhere, libhdf5's own account stands.
func (c *call) explainBadPath(path string) {
	original := c.err
	if c.cause != nil || original == nil {
		return
	}
	c.err = nil
	defer c.fail(original)
	parent, prefix := Object{Kind: KindGroup}, ""
	for _, part := range libhdf5.PathNames(path) {
		prefix += "/" + part
		if parent.Kind != KindGroup || check(c, C.H5Lexists(c.file.id, c.text(prefix), C.H5P_DEFAULT)) == 0 {
			c.err = ErrNotFound
		}
		link := c.link(c.file.id, prefix)
		if !c.ok() {
			return
		}
		if parent = c.stat(c.file.id, c.text(prefix)); c.ok() {
			continue
		}
		switch {
		case link.Kind == UserLink:
			c.err = errorf(ErrDangling, "%s is a user-defined link, which only its own program can follow", prefix)
		case link.Kind != HardLink && c.said("too many links"):
			c.err = errorf(ErrCycle, "the link %s to %s goes round in a cycle", prefix, link.Target)
		case link.Kind != HardLink:
			c.err = errorf(ErrDangling, "the link %s is dangling: its target %s cannot be found", prefix, link.Target)
		}
		return
	}
}
