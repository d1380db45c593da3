package bind

import (
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/libhdf5"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/spec"
)

// Groups returns the absolute paths of the groups that a glob matches, sorted.
// None is an error. A name that exists wins over what it would match.
func Groups(ctx context.Context, f *h5.File, pattern string, warn func(path, cause string)) ([]string, error) {
	m := matcher{ctx: ctx, file: f, warn: warn, seen: map[visit]bool{}}
	segments := libhdf5.PathNames(pattern)
	if len(segments) > 0 && segments[len(segments)-1] == "**" {
		segments = append(segments, "*")
	}
	m.once = slices.Contains(segments, "**")
	if err := m.visit("", "", segments); err != nil {
		return nil, err
	}
	if len(m.groups) == 0 {
		hint := "h5read ls lists what the file holds"
		if m.datasets > 0 {
			hint = "it matches only datasets"
		}
		return nil, &h5.Error{File: f.Name(), Err: fmt.Errorf("%w: no group matches --each %q; %s", h5.ErrNotFound, pattern, hint)}
	}
	slices.Sort(m.groups)
	return slices.Compact(m.groups), nil
}

type matcher struct {
	ctx  context.Context
	file *h5.File
	warn func(path, cause string)
	// once is set if a group with many hard links counts under its first path
	// alone. That keeps ** from going round in circles.
	once     bool
	seen     map[visit]bool
	groups   []string
	datasets int
}

type visit struct {
	// via is the last soft or external link on the way, past which the file may be another.
	via      string
	address  uint64
	segments int
}

// visit matches the rest of a pattern below a path, which is empty for the root.
func (m *matcher) visit(at, via string, segments []string) error {
	if err := m.ctx.Err(); err != nil {
		return err
	}
	object, err := m.file.Stat(at)
	key := visit{via, object.Address, len(segments)}
	switch {
	case errors.Is(err, h5.ErrDangling):
		m.warn(at, "--each passes over this link, which leads nowhere")
		return nil
	case err != nil:
		return err
	case object.Kind != h5.KindGroup:
		if len(segments) == 0 {
			m.datasets++
		}
		return nil
	case m.once && m.seen[key]:
		return nil
	}
	if m.seen[key] = true; len(segments) == 0 {
		m.groups = append(m.groups, libhdf5.AbsolutePath(at))
		return nil
	}
	links, err := m.file.Links(at)
	if err != nil {
		return err
	}
	slices.SortFunc(links, func(a, b h5.Link) int { return strings.Compare(a.Name, b.Name) })
	return m.descend(at, via, links, segments)
}

func (m *matcher) descend(at, via string, links []h5.Link, segments []string) error {
	segment, rest := segments[0], segments[1:]
	if segment == "**" {
		if err := m.descend(at, via, links, rest); err != nil {
			return err
		}
		rest = segments
	} else if i := slices.IndexFunc(links, func(l h5.Link) bool { return convert.Name(l.Name) == segment }); i >= 0 {
		links, segment = links[i:i+1], "*"
	}
	for _, link := range links {
		child, childVia := at+"/"+link.Name, via
		if link.Kind != h5.HardLink {
			childVia = child
		}
		if segment == "**" && link.Kind != h5.HardLink || !doublestar.MatchUnvalidated(segment, convert.Name(link.Name)) {
			continue
		}
		if err := m.visit(child, childVia, rest); err != nil {
			return err
		}
	}
	return nil
}

// rooted returns the path in the file for one that counts from the request's
// group. With a leading slash it counts from the root, if that has it.
func (b *binder) rooted(relative string) string {
	if b.group == "" || relative == "" {
		return relative
	}
	if strings.HasPrefix(relative, "/") {
		if _, err := b.lookUp(relative); !errors.Is(err, h5.ErrNotFound) {
			return relative
		}
	}
	group := b.group
	for ; strings.HasPrefix(relative+"/", "../"); relative = relative[min(3, len(relative)):] {
		group = path.Dir(group)
	}
	if relative = strings.TrimPrefix(relative, "/"); relative == "" || relative == "." {
		return group
	}
	return join(group, relative)
}

// relative is the inverse of rooted.
func (b *binder) relative(full string) string {
	if b.group == "" || full == "" {
		return full
	}
	up := ""
	for group := b.group; ; group, up = path.Dir(group), up+"../" {
		if rest, inside := strings.CutPrefix(full, join(group, "")); inside && (group != "/" || up == "") {
			return up + rest
		} else if group == "/" {
			return full
		}
	}
}

// withPaths returns a spec with each of its paths changed.
func withPaths(s spec.Column, change func(string) string) spec.Column {
	if s.Path, s.Mask = change(s.Path), change(s.Mask); s.Values != nil {
		s.Values = new(withPaths(*s.Values, change))
	}
	return s
}
