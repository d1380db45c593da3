package bind

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/h5read/h5read/internal/libhdf5"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/spec"
)

// naming is what a column's name is derived from.
type naming struct {
	// given is a name that must stand as it is.
	given string
	// prefix is the name given to the column's group or compound.
	prefix  string
	parents []string
	// last is the last part of the path, and short is that without its suffix.
	last, short string
	// depth is how many parents the name has taken.
	depth int
}

// GivenName returns the name that a column has in any file, or "" if it is derived.
func GivenName(s spec.Column) string {
	return cmp.Or(s.Name, map[spec.Kind]string{spec.RowNumber: "row_number", spec.Filename: "filename", spec.Group: "group"}[s.Kind])
}

func namingOf(s spec.Column, path string, isMember bool) naming {
	n := naming{given: GivenName(s), last: s.Label}
	if names := libhdf5.PathNames(path); len(names) > 0 {
		n.parents, n.last = names[:len(names)-1], cmp.Or(s.Label, names[len(names)-1])
	}
	n.short = n.last
	for _, suffix := range []string{"_values", "_deltas"} {
		if s.Label == "" && (!isMember || s.Kind != spec.Dataset) && n.short == n.last {
			n.short = cmp.Or(strings.TrimSuffix(n.last, suffix), n.last)
		}
	}
	return n
}

func (n naming) name() string {
	parts := append(slices.Clone(n.parents[len(n.parents)-n.depth:]), n.short)
	if n.prefix != "" {
		parts = append([]string{n.prefix}, parts...)
	}
	return convert.Name(cmp.Or(n.given, strings.Join(parts, ".")))
}

// assignNames settles clashes by taking parents' names, then by keeping a
// suffix, and last by numbering.
func assignNames(columns []*Column) error {
	for changed := true; changed; {
		changed = false
		byName := map[string][]*naming{}
		for _, c := range columns {
			c.Name = c.naming.name()
			byName[c.Name] = append(byName[c.Name], &c.naming)
		}
		for _, clash := range byName {
			changed = len(clash) > 1 && separate(clash) || changed
		}
	}
	taken := map[string]bool{}
	for _, c := range columns {
		if c.naming.given != "" && taken[c.Name] {
			return fmt.Errorf("two columns are named %q", c.Name)
		}
		taken[c.Name] = taken[c.Name] || c.naming.given != ""
	}
	for _, c := range columns {
		if c.naming.given != "" {
			continue
		}
		name := c.Name
		for n := 2; taken[c.Name]; n++ {
			// A number must not take a name that a later column has by right.
			if _, inUse := taken[fmt.Sprintf("%s_%d", name, n)]; !inUse {
				c.Name = fmt.Sprintf("%s_%d", name, n)
			}
		}
		taken[c.Name] = true
	}
	return nil
}

// separate moves equal names a step apart, and reports whether it could.
func separate(clash []*naming) (changed bool) {
	differ := func(test func(a, b *naming) bool) bool {
		return slices.ContainsFunc(clash, func(n *naming) bool { return n.given != "" || test(n, clash[0]) })
	}
	if differ(func(a, b *naming) bool { return !slices.Equal(a.parents, b.parents) }) {
		for _, n := range clash {
			if n.given == "" && n.depth < len(n.parents) {
				n.depth++
				changed = true
			}
		}
	}
	if !changed && differ(func(a, b *naming) bool { return a.last != b.last }) {
		for _, n := range clash {
			changed = changed || n.short != n.last
			n.short = n.last
		}
	}
	return changed
}
