package convention

import (
	"strings"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/table/spec"
)

// accountFor marks members that need no warning for being left out: they are a
// convention's own bookkeeping, or another warning names them.
func (g *group) accountFor(names ...string) {
	if g.accounted == nil {
		g.accounted = map[string]bool{}
	}
	for _, name := range names {
		g.accounted[name] = true
	}
}

// warnOfSubgroups names the subgroups that no column draws on.
func (g *group) warnOfSubgroups(columns []spec.Column) error {
	for i := range columns {
		for c := &columns[i]; c != nil; c = c.Values {
			name, _, _ := strings.Cut(strings.TrimPrefix(c.Path, g.path+"/"), "/")
			g.accountFor(name)
		}
	}
	links, err := g.file.Links(g.path)
	var others []string
	for _, link := range links {
		if !g.accounted[link.Name] && g.child(link.Name).is(h5.KindGroup) {
			others = append(others, link.Name)
		}
	}
	if len(others) > 0 {
		g.warnf("subgroups are left out of the table: %s; name one to read it", enumerate(others))
	}
	return err
}
