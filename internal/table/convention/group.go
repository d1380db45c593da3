package convention

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/spec"
)

// group is a group that is being turned into a table.
type group struct {
	object
	// attributes are names. Most groups are plain, and this spares asking for
	// each convention's mark.
	attributes []string
	lastMark   struct{ name, text string }
	warnings   []string
	maxMemory  int64
	shaper     Shaper
	// found are the variables, once they have been looked for.
	found *variables
	// accounted are the members that need no warning.
	accounted   map[string]bool
	undescribed bool
}

func newGroup(f *h5.File, path string) *group {
	names, _ := f.Attributes(path) // one that cannot be read marks nothing
	return &group{object: object{file: f, path: strings.TrimRight(path, "/")}, attributes: names}
}

func (g *group) marked(attribute string) bool { return slices.Contains(g.attributes, attribute) }

// mark returns the text of one of the group's own attributes, or "".
func (g *group) mark(attribute string) string {
	if !g.marked(attribute) {
		return ""
	}
	if g.lastMark.name != attribute { // conventions that share a mark stand together
		g.lastMark.name, g.lastMark.text = attribute, g.text(attribute)
	}
	return g.lastMark.text
}

func (g *group) warnf(format string, args ...any) {
	g.warnings = append(g.warnings, fmt.Sprintf(format, args...))
}

// object is whatever is at a path, if anything.
type object struct {
	file *h5.File
	// path has no trailing slash, so the root's is empty.
	path string
}

func (o object) child(name string) object { return object{o.file, o.path + "/" + name} }

func (o object) parent() object {
	return object{o.file, o.path[:max(strings.LastIndexByte(o.path, '/'), 0)]}
}

func (o object) name() string { return o.path[strings.LastIndexByte(o.path, '/')+1:] }

func (o object) shownPath() string {
	if o.path == "" {
		return "/"
	}
	return convert.Name(o.path)
}

func (o object) errorf(format string, args ...any) error {
	return &h5.Error{File: o.file.Name(), Path: o.shownPath(), Err: fmt.Errorf(format, args...)}
}

func (o object) is(kind h5.Kind) bool {
	found, err := o.file.Stat(o.path)
	return err == nil && found.Kind == kind
}

// exists is also true of a link that cannot be followed, so that what a
// convention does with it fails instead of going without.
func (o object) exists() bool {
	_, err := o.file.Stat(o.path)
	return !errors.Is(err, h5.ErrNotFound)
}

// dataset is what is known of a dataset without its values.
type dataset struct {
	object
	element *h5.Type
	shape   []int64
	// rank is that of the stored shape, of which decoding may drop a dimension.
	rank int
}

func (o object) dataset() (dataset, error) {
	d, err := o.file.Dataset(o.path)
	if err != nil {
		return dataset{}, err
	}
	return dataset{o, d.Type, d.Shape, len(d.Shape)}, d.Close()
}

// array opens a member that a convention needs, and that must have rows.
func (o object) array(name string) (dataset, error) {
	member := o.child(name)
	switch found, err := o.file.Stat(member.path); {
	case errors.Is(err, h5.ErrNotFound):
		return dataset{}, o.errorf("the table needs the dataset %q, which is missing", convert.Name(name))
	case err != nil:
		return dataset{}, err
	case found.Kind != h5.KindDataset:
		return dataset{}, member.errorf("the table needs a dataset here, but this is none")
	}
	d, err := member.dataset()
	if err == nil && len(d.shape) == 0 {
		err = member.errorf("the table needs a dataset with rows here, but this has no dimensions")
	}
	return d, err
}

// checkRows refuses a column whose length is not that of the one that sets the table's.
func (o object) checkRows(name string, rows int64, measure string, wanted int64) error {
	if rows == wanted {
		return nil
	}
	return o.errorf("%s has %s, but %s has %d; name the datasets themselves to read them as they are",
		convert.Name(name), counted(rows, "row"), convert.Name(measure), wanted)
}

// rows returns the first dimension of a dataset that is not a scalar.
func (d dataset) rows() int64 { return d.shape[0] }

func (d dataset) column(label string) spec.Column {
	return spec.Column{Path: d.path, Label: convert.Name(label)}
}

// emptyColumn has no rows, whatever the dataset that stands in for it holds.
func emptyColumn(d dataset, t arrow.DataType) spec.Column {
	return spec.Column{Path: d.path, Recipe: &spec.Recipe{
		Make: func(env *column.Env, _ *column.Dataset) (column.Sized, error) { return column.NewEmpty(env, t), nil },
	}}
}

func namesOf(datasets []dataset) []string {
	names := make([]string, len(datasets))
	for i, d := range datasets {
		names[i] = d.name()
	}
	return names
}

// members sorts what a group holds.
type members struct {
	// arrays are the datasets that have rows, in the group's order.
	arrays          []dataset
	groups, scalars []string
	// leftOut are the names of what cannot be a column, each with its reason.
	leftOut []string
}

func (m members) array(name string) (dataset, bool) {
	if i := slices.IndexFunc(m.arrays, func(d dataset) bool { return d.name() == name }); i >= 0 {
		return m.arrays[i], true
	}
	return dataset{}, false
}

func (o object) members() (members, error) {
	var m members
	links, err := o.file.Links(o.path)
	for _, link := range links {
		child := o.child(link.Name)
		var d dataset
		found, err := o.file.Stat(child.path)
		if err == nil && found.Kind == h5.KindDataset {
			d, err = child.dataset()
		}
		switch {
		case err != nil:
			m.leftOut = append(m.leftOut, fmt.Sprintf("%s (%v)", link.Name, cause(err)))
		case found.Kind == h5.KindGroup:
			m.groups = append(m.groups, link.Name)
		case len(d.shape) > 0:
			m.arrays = append(m.arrays, d)
		case found.Kind == h5.KindDataset:
			m.scalars = append(m.scalars, link.Name)
		}
	}
	return m, err
}

// cause drops the file and the path from an error.
func cause(err error) error {
	if located := (*h5.Error)(nil); errors.As(err, &located) {
		return located.Err
	}
	return err
}

// enumerate joins names for a message, which stays short however many there are.
func enumerate(names []string) string {
	const most = 12
	shown := make([]string, min(len(names), most))
	for i := range shown {
		shown[i] = convert.Name(names[i])
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-most)
	}
	return strings.Join(shown, ", ")
}

func counted(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
