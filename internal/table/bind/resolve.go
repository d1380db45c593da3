package bind

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/libhdf5"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/spec"
)

// target is a dataset or a member of one, or with no dataset, a group.
type target struct {
	dataset *h5.Dataset
	member  []string
	// group is a group's path as the file spells it.
	group string
	// slice is the part of each row that is wanted, such as "[:,3]", if not all.
	slice string
}

// element returns the type of the dataset, or of the member.
func (t target) element() *h5.Type {
	element := t.dataset.Type
	for _, name := range t.member {
		member, _ := column.FindMember(element, name)
		element = member.Type
	}
	return element
}

// isRecords reports whether the target stands for a column a member.
func (t target) isRecords() bool {
	d := t.dataset
	return d.Type.Class == h5.Compound && t.member == nil && t.slice == "" && d.Shape != nil && len(d.Shape) <= 1
}

func join(group, name string) string { return strings.TrimSuffix(group, "/") + "/" + name }

// resolve opens a dataset once, however many columns use it.
func (b *binder) resolve(path string) (target, error) {
	found, err := b.lookUp(path)
	if missing, ok := errors.AsType[absent](err); ok {
		err = NotFound(b.file, string(missing))
	}
	return found, err
}

// absent is a path that leads nowhere, before any search for the nearest that do.
type absent string

func (a absent) Error() string { return string(a) + ": " + h5.ErrNotFound.Error() }
func (absent) Unwrap() error   { return h5.ErrNotFound }

// lookUp takes the end of a path for a slice, unless something has that very name.
func (b *binder) lookUp(path string) (target, error) {
	found, err := b.lookUpName(path)
	if whole, slice, sliced := spec.CutSlice(path); sliced && errors.Is(err, h5.ErrNotFound) {
		if found, err = b.lookUpName(whole); err == nil && found.dataset == nil {
			err = b.env.Errorf(path, "%s is a group, but only a dataset can be sliced", whole)
		}
		found.slice = slice
	}
	return found, err
}

func (b *binder) lookUpName(path string) (target, error) {
	// Only the end of a path can be members, whose names may hold slashes.
	for end := len(path); end > 0; end = strings.LastIndexByte(path[:end], '/') {
		if d := b.datasets[libhdf5.AbsolutePath(path[:end])]; d != nil {
			return b.member(path, d, afterDataset(path, end, d.Type))
		}
	}
	var missing error
	for end := len(path); end > 0 || missing == nil; end = strings.LastIndexByte(path[:end], '/') {
		object, err := b.file.Stat(path[:end])
		switch {
		case errors.Is(err, h5.ErrNotFound):
			missing = err
			continue
		case err != nil:
			return target{}, err
		case object.Kind == h5.KindDataset:
			d, err := b.file.Dataset(path[:end])
			if err != nil {
				return target{}, err
			}
			b.datasets[libhdf5.AbsolutePath(path[:end])] = d
			return b.member(path, d, afterDataset(path, end, d.Type))
		case missing != nil:
			return b.resolveLegacy(path)
		case object.Kind == h5.KindType:
			return target{}, b.env.Errorf(path, "it is a named datatype, which holds no values")
		}
		return target{group: path}, nil
	}
	return b.resolveLegacy(path)
}

// resolveLegacy tries a path that was not found as Windows-1252, since that is
// how names which are not UTF-8 are shown.
func (b *binder) resolveLegacy(path string) (target, error) {
	if stored, err := charmap.Windows1252.NewEncoder().String(path); err == nil && stored != path && convert.Name(stored) == path {
		if found, err := b.lookUpName(stored); !errors.Is(err, h5.ErrNotFound) {
			return found, err
		}
	}
	return target{}, absent(path)
}

// afterDataset returns what follows a dataset's path, which is path[:end]. The
// slashes and dots that such a path may end in can also begin a member's name.
func afterDataset(path string, end int, t *h5.Type) string {
	for at := len(strings.TrimRight(path[:end], "/.")); at < end; at++ {
		if _, isMember := column.FindMember(t, path[at+1:]); isMember && path[at] == '/' {
			return path[at+1:]
		}
	}
	return strings.TrimPrefix(path[end:], "/")
}

func (b *binder) member(path string, d *h5.Dataset, rest string) (target, error) {
	found := target{dataset: d}
	for t := d.Type; rest != ""; {
		if t.Class != h5.Compound {
			return target{}, b.env.Errorf(path, "%w: %s is not a group or a compound, so nothing is in it",
				h5.ErrNotFound, strings.TrimSuffix(path, "/"+rest))
		}
		name, after := rest, ""
		member, ok := findMember(t, name)
		if !ok {
			name, after, _ = strings.Cut(rest, "/")
			member, ok = findMember(t, name)
		}
		if !ok {
			var names []string
			for _, m := range t.Members {
				names = append(names, m.Name)
			}
			hint := phrase.Hint(name, names)
			if hint == "" {
				hint = "; its members are " + abridge(names)
			}
			return target{}, b.env.Errorf(path, "%w: the compound has no member %q%s", h5.ErrNotFound, name, hint)
		}
		found.member, t, rest = append(found.member, member.Name), member.Type, after
	}
	return found, nil
}

// findMember takes a name as it is stored, or else as it is shown.
func findMember(t *h5.Type, name string) (h5.Member, bool) {
	if member, ok := column.FindMember(t, name); ok {
		return member, true
	}
	if i := slices.IndexFunc(t.Members, func(m h5.Member) bool { return convert.Name(m.Name) == name }); i >= 0 {
		return t.Members[i], true
	}
	return h5.Member{}, false
}

// NotFound is the error for a missing path, with the nearest that the file has.
func NotFound(f *h5.File, path string) error {
	const mostPaths = 20_000
	var paths []string
	seen := map[uint64]bool{}
	// Start where the path goes astray, in case the file is too large to list.
	names := libhdf5.PathNames(path)
	groups := []string{strings.Join(names[:max(len(names)-1, 0)], "/"), ""}
	for ; len(groups) > 0 && len(paths) < mostPaths; groups = groups[1:] {
		object, err := f.Stat(groups[0])
		if err != nil || object.Kind != h5.KindGroup || seen[object.Address] {
			continue
		}
		seen[object.Address] = true
		links, _ := f.Links(groups[0]) // a hint can do without a damaged group
		for _, link := range links {
			paths = append(paths, strings.TrimPrefix(join(groups[0], link.Name), "/"))
			if link.Kind == h5.HardLink {
				groups = append(groups, paths[len(paths)-1])
			}
		}
	}
	hint := phrase.Hint(strings.Join(names, "/"), paths)
	if hint == "" {
		hint = "; h5read ls lists what the file holds"
	}
	return &h5.Error{File: f.Name(), Path: path, Err: fmt.Errorf("%w%s", h5.ErrNotFound, hint)}
}
