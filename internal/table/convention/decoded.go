package convention

import "slices"

// Shaper gives the shape that a dataset has once it is decoded, which is empty
// for a constant. A nil one leaves all as stored.
type Shaper func(path string) []int64

// members is [object.members] with the shapes that the columns will have.
func (g *group) members() (members, error) {
	m, err := g.object.members()
	if g.shaper == nil {
		return m, err
	}
	for i, d := range m.arrays {
		m.arrays[i].shape = g.shaper(d.path)
	}
	constant := func(d dataset) bool { return len(d.shape) == 0 }
	// MATLAB has no scalars, so a struct of nothing but single values is a row.
	hasRows := slices.ContainsFunc(m.arrays, func(d dataset) bool { return !constant(d) && d.rows() > 0 })
	for i, d := range m.arrays {
		if constant(d) && hasRows {
			m.scalars = append(m.scalars, d.name())
		} else if constant(d) {
			m.arrays[i].shape = []int64{1}
		}
	}
	m.arrays = slices.DeleteFunc(m.arrays, constant)
	return m, err
}
