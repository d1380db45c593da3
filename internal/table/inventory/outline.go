package inventory

import (
	"strconv"
	"strings"

	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/table/convention"
	"github.com/h5read/h5read/internal/table/spec"
	"github.com/h5read/h5read/rse"
)

// twig is an entry with its members.
type twig struct {
	Entry
	name    string
	members []*twig
}

// outline turns entries into the tree's lines.
func outline(name string, entries []Entry) []line {
	root := &twig{Entry: Entry{Kind: Group}}
	groups := map[string]*twig{"": root}
	for _, e := range entries {
		if e.Path == "/" {
			e.Path = ""
			root.Entry = e
			continue
		}
		slash := strings.LastIndexByte(e.Path, '/')
		parent, t := groups[e.Path[:slash]], &twig{Entry: e, name: e.Path[slash+1:]}
		if parent == nil {
			parent, t.name = root, e.Path[1:]
		}
		if parent.members = append(parent.members, t); e.Kind == Group {
			groups[e.Path] = t
		}
	}
	top := root.line()
	top.name = phrase.Escape(name)
	return root.appendMembers([]line{top}, "")
}

func (t *twig) appendMembers(lines []line, trunk string) []line {
	hints := t.pairHints()
	left := len(t.members) + len(hints)
	add := func(l line) (below string) {
		l.branch, below = trunk+"├── ", trunk+"│   "
		if left--; left == 0 {
			l.branch, below = trunk+"└── ", trunk+"    "
		}
		l.trunk = below
		lines = append(lines, l)
		return below
	}
	for _, member := range t.members {
		if below := add(member.line()); member.members != nil {
			lines[len(lines)-1].trunk += "│"
			lines = member.appendMembers(lines, below)
		}
	}
	for _, hint := range hints {
		add(line{name: phrase.Escape(hint)})
	}
	return lines
}

// targetWords introduce the target of each kind of entry.
var targetWords = map[Kind]string{
	Group: "the same as ", Link: "-> ", External: "-> ", Dangling: "dangling -> ",
	Cycle: "cycle -> ", Unreadable: "unreadable: ",
}

func (t *twig) line() line {
	l := line{name: phrase.Escape(t.name)}
	if t.Kind == Group {
		l.name += "/"
	}
	var remarks []string
	switch {
	case t.Table:
		remarks = append(remarks, "table: "+t.Type)
	case t.Kind == Datatype:
		remarks = append(remarks, "datatype "+t.Type)
	case t.Type != "":
		l.typeName, l.shape = phrase.Escape(t.Type), shapeText(t.Shape)
	}
	if t.Chunks != nil {
		remarks = append(remarks, "chunks "+shapeText(t.Chunks))
	}
	if t.Filters != "" {
		remarks = append(remarks, t.Filters)
	}
	if t.Target != "" {
		remarks = append(remarks, targetWords[t.Kind]+t.Target)
	}
	l.remarks = phrase.Escape(strings.Join(append(remarks, t.Hints...), gap))
	return l
}

func shapeText(shape []int64) string {
	if shape == nil {
		return "null"
	} else if len(shape) == 0 {
		return "scalar"
	}
	sizes := make([]string, len(shape))
	for i, n := range shape {
		sizes[i] = strconv.FormatInt(n, 10)
	}
	return "[" + strings.Join(sizes, ", ") + "]"
}

// pairHints gives the flag that reads each run pair among the members.
func (t *twig) pairHints() (hints []string) {
	var names []string
	for _, member := range t.members {
		if len(member.Shape) > 0 {
			names = append(names, member.name)
		}
	}
	prefix := strings.TrimPrefix(t.Path+"/", "/")
	for _, pair := range convention.Pairs(names) {
		column := spec.Pair(pair.Kind, prefix+pair.Index, prefix+pair.Values, rse.Options{})
		hints = append(hints, "run pair: "+spec.ShellLine(column.Arguments()...))
	}
	return hints
}
