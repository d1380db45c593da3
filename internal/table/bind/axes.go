package bind

import (
	"fmt"
	"slices"
	"strings"

	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/convention"
	"github.com/h5read/h5read/internal/table/spec"
)

// axis is one dimension of an array, or of the grid that arrays make up.
type axis struct {
	// dim is nil if the dimension has no scale.
	dim *convention.Dimension
	// nth counts earlier uses of the dimension in the same array, as in cov(x, x).
	nth int
	// taken is what a slice takes of the dimension, and sliced whether that is less than all.
	taken  spec.Pick
	sliced bool
	// owner is the first array that has the axis.
	owner *gridArray
}

func (a *axis) String() string {
	if a.dim == nil {
		return fmt.Sprint(a.taken.Count)
	}
	return convert.Name(a.dim.Name())
}

// gridArray is a dataset, or a slice or a member of one, that lies on a grid.
type gridArray struct {
	spec spec.Column
	// own are its dimensions, and shared the grid's that they lie along.
	own, shared []*axis
	// isScale is set if it is all of the scale of its only dimension.
	isScale bool
	// ofRows is set if its first dimension is known to be a table's rows.
	ofRows bool
}

func (a *gridArray) String() string {
	names := make([]string, len(a.own))
	for i, own := range a.own {
		names[i] = own.String()
	}
	return fmt.Sprintf("%s (%s)", a.spec.Path, strings.Join(names, ", "))
}

// arrayOf finds a spec's dimensions. A scalar has none.
func (b *binder) arrayOf(s spec.Column) (*gridArray, error) {
	found, err := b.needDataset(s.Path)
	if err != nil {
		return nil, err
	}
	a, d := &gridArray{spec: s}, found.dataset
	picks, _, err := b.picks(s, found)
	if picks != nil {
		a.spec.Cells = &spec.Box{Picks: picks}
	}
	if err != nil || b.applied(s).Single {
		return a, err
	}
	dims, isScale := b.dimensions.Of(d.Path, len(d.Shape))
	for _, scale := range b.dimensions.Unreached(d.Path) {
		b.env.Warn(b.env.File, s.Path, fmt.Sprintf("its dimension scale %s lies in a linked file, where no path from this one leads, "+
			"so an index stands for it; read that file itself", convert.Name(scale)))
	}
	uses := map[*convention.Dimension]int{}
	for i, pick := range picks {
		if !pick.Single {
			a.own = append(a.own, &axis{dim: dims[i], nth: uses[dims[i]], taken: pick, sliced: pick.Count != b.cellShape(s, d)[i], owner: a})
			uses[dims[i]]++
		}
	}
	a.isScale = isScale && len(picks) == 1 && found.member == nil
	return a, nil
}

// grid is the dimensions of some arrays, in the order that they all keep.
type grid struct {
	env  *column.Env
	axes []*axis
}

func (g *grid) shape() []int64 {
	shape := make([]int64, len(g.axes))
	for i, a := range g.axes {
		shape[i] = a.taken.Count
	}
	return shape
}

func (g *grid) find(own *axis) int {
	return slices.IndexFunc(g.axes, func(a *axis) bool { return own.dim != nil && a.dim == own.dim && a.nth == own.nth })
}

// fit lays an array along the grid's axes, and adds those of its own that are new.
// Where either side has no scale, the first axis of the same length is taken.
func (g *grid) fit(a *gridArray) error {
	first, next := len(g.axes) == 0, 0
	for i, own := range a.own {
		limit := len(g.axes)
		for _, later := range slices.Backward(a.own[i+1:]) {
			if at := g.find(later); at >= next {
				limit = at
			}
		}
		suits := func(other *axis) bool {
			return (own.dim == nil || other.dim == nil) && own.taken.Count == other.taken.Count
		}
		at := g.find(own)
		switch like := slices.IndexFunc(g.axes[next:limit], suits); {
		case at >= next:
			if err := g.join(g.axes[at], own); err != nil {
				return err
			}
		case at >= 0:
			return g.env.Errorf("", "--tidy needs the dimensions in one order, but %s and %s differ in that; read them apart", g.axes[at].owner, a)
		case like >= 0:
			if at = next + like; g.axes[at].dim == nil {
				g.axes[at].dim, g.axes[at].nth = own.dim, own.nth
			}
			if i == len(a.own)-1 && (i > 0 || !a.ofRows) && slices.ContainsFunc(g.axes[at+1:], suits) {
				g.env.Warn(g.env.File, a.spec.Path, fmt.Sprintf("no dimension scale says where it lies on %s, so it is taken to lie along the first dimensions that fit", g.axes[at].owner))
			}
		case own.dim != nil || first:
			at, g.axes = limit, slices.Insert(g.axes, limit, new(*own))
		default:
			return g.env.Errorf("", "--tidy cannot lay %s on %s: no dimension scale ties them, and their lengths do not fit in that order", a, g.axes[0].owner)
		}
		a.shared, next = append(a.shared, g.axes[at]), at+1
	}
	return nil
}

// join checks that two arrays have the same part of a dimension.
func (g *grid) join(shared, own *axis) error {
	switch {
	case shared.taken == own.taken:
	case shared.sliced || own.sliced:
		return g.env.Errorf("", "--tidy needs the same part of the dimension %s from each dataset, but %s and %s differ in that", own, shared.owner, own.owner)
	case own.dim.NetCDF:
		shared.taken.Count = max(shared.taken.Count, own.taken.Count)
	default:
		return g.env.Errorf("", "the dimension %s has a length of %d in %s, but of %d in %s",
			own, shared.taken.Count, shared.owner.spec.Path, own.taken.Count, own.owner.spec.Path)
	}
	return nil
}

func (g *grid) placement(a *gridArray) column.Placement {
	p := column.Placement{Grid: g.shape()}
	for i, shared := range a.shared {
		p.Axes, p.Extents = append(p.Axes, slices.Index(g.axes, shared)), append(p.Extents, a.own[i].taken.Count)
	}
	return p
}

// WarnOfDimensions says so if a table's rows pair the values of different
// dimensions, or if a column is a dimension that has no values.
func (t *Table) WarnOfDimensions() {
	b := t.binder
	var first *Column
	var firstDim *convention.Dimension
	mixed := false
	for _, c := range t.unflattened {
		if t.grid != nil || c.Spec.Kind != spec.Dataset {
			continue
		}
		found, err := b.resolve(c.Spec.Path)
		if err != nil || len(b.cellShape(c.Spec, found.dataset)) == 0 {
			continue
		}
		dims, isScale := b.dimensions.Of(found.dataset.Path, len(found.dataset.Shape))
		if isScale && dims[0].Placeholder {
			b.warnOfPlaceholder(c.Spec.Path, dims[0])
		}
		switch {
		case dims[0] == nil || dims[0] == firstDim || mixed:
		case first == nil:
			first, firstDim = c, dims[0]
		default:
			mixed = true
			one, other := firstDim.Name(), dims[0].Name()
			if one == other {
				one, other = firstDim.Path, dims[0].Path
			}
			b.env.Warn(b.env.File, "", fmt.Sprintf("the column %s lies along the dimension %s, but %s along %s, so a row pairs values "+
				"that do not belong together; --tidy gives a row for each cell of their grid",
				first.Name, convert.Name(one), c.Name, convert.Name(other)))
		}
	}
}

func (b *binder) warnOfPlaceholder(path string, dim *convention.Dimension) {
	hint := "--tidy gives its index"
	if namesake := b.dimensions.Namesake(dim); namesake != "" {
		hint = "the variable of that name is " + convert.Name(namesake)
	}
	b.env.Warn(b.env.File, path, "it only stands for a netCDF dimension, and its values mean nothing; "+hint)
}
