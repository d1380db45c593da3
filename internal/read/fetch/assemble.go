package fetch

import (
	"errors"
	"reflect"
	"slices"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
)

// errUnsuited says that libhdf5 must read these rows of a virtual dataset.
var errUnsuited = errors.New("the mapping needs libhdf5")

// assembly is one read of a virtual dataset from its sources.
type assembly struct {
	*virtual
	dst  []byte
	rows span.Set
	// before counts the rows that precede each range.
	before   []int64
	mappings []*mapping
	// loaded are rows of a source, which its next mapping may want too.
	loaded struct {
		source *source
		rows   span.Set
		data   []byte
	}
}

func (v *virtual) assemble(dst []byte, rows span.Set) error {
	a := assembly{virtual: v, dst: dst, rows: rows, before: countBefore(rows), mappings: v.touching(rows)}
	defer func() { alloc.Put(a.loaded.data) }()
	// Gaps are filled afterwards if they are plain ranges of rows, else all is filled first.
	gaps := rows
	if slices.ContainsFunc(a.mappings, func(m *mapping) bool { return m.Irregular || !m.target.isRows() }) {
		alloc.Repeat(dst, v.fill)
		gaps = nil
	}
	for _, m := range a.mappings {
		err := v.sources.use(m, rows.Bounds(), func(l lease) error {
			if l.reader == nil {
				return nil
			}
			gaps = gaps.Subtract(span.Set{l.target.rows.bounds()})
			return a.place(m, l)
		})
		if err != nil {
			return err
		}
	}
	for _, gap := range gaps {
		alloc.Repeat(a.from(gap.Lo)[:gap.Len()*v.RowBytes], v.fill)
	}
	return nil
}

func countBefore(s span.Set) []int64 {
	before := make([]int64, len(s))
	for i := 1; i < len(s); i++ {
		before[i] = before[i-1] + s[i-1].Len()
	}
	return before
}

// from returns dst from the first wanted row that is not below row.
func (a *assembly) from(row int64) []byte {
	i := a.rows.Search(row)
	return a.dst[(a.before[i]+max(row-a.rows[i].Lo, 0))*a.RowBytes:]
}

// place puts one mapping's elements where they belong.
func (a *assembly) place(m *mapping, l lease) error {
	if !l.paired || l.reader.Type.Variable() {
		return errUnsuited
	}
	places := l.placesFor(a.rows)
	if len(places) == 0 {
		return nil
	}
	rows, sameType := l.sourceRows(places), reflect.DeepEqual(l.reader.Type, a.Type)
	if sameType && l.target.isRows() && len(l.source.inner) == 0 && l.target.perRow%l.source.perRow == 0 {
		return l.read(a.from(l.target.rows.start)[:rows.Len()*l.reader.RowBytes], rows)
	}
	if a.wastes(m, l, rows.Len()) {
		return errUnsuited
	}
	values, err := a.load(m.source, l, rows)
	if err != nil {
		return err
	}
	if len(l.source.inner) > 0 || !sameType {
		n, size := rows.Len()*l.source.perRow, l.reader.elementSize
		picked := alloc.Get(int(n * max(size, a.elementSize)))
		defer alloc.Put(picked)
		rest := picked
		l.source.runs(0, rows.Len(), func(at, n int64) { rest = rest[copy(rest, values[at*size:(at+n)*size]):] })
		if values = picked; !sameType {
			if err := a.Dataset.Convert(picked, int(n), l.reader.Dataset); err != nil {
				return err
			}
		}
	}
	a.spread(l.pairing, values, places)
	return nil
}

// wastes reports whether whole rows of a source are far more than is wanted of them.
func (a *assembly) wastes(m *mapping, l lease, rows int64) bool {
	const always, factor = 1 << 20, 8
	bytes := alloc.Product(rows, l.source.rowElements, max(l.reader.elementSize, a.elementSize))
	var wanted int64
	for i := 0; bytes > max(always, alloc.Product(factor, wanted)); i++ {
		if i == len(a.mappings) {
			return true
		}
		if other := a.mappings[i]; other.source == m.source && other.target.rows == m.target.rows {
			wanted += min(l.targetPlaces(a.rows.Bounds()).Len(), a.rows.Len()) * other.target.perRow * a.elementSize
		}
	}
	return bytes > a.options.MaxMemory
}

func (a *assembly) load(s *source, l lease, rows span.Set) ([]byte, error) {
	if a.loaded.source == s && slices.Equal(a.loaded.rows, rows) {
		return a.loaded.data, nil
	}
	alloc.Put(a.loaded.data)
	a.loaded.source, a.loaded.rows, a.loaded.data = s, rows, alloc.Get(int(rows.Len()*l.reader.RowBytes))
	return a.loaded.data, l.read(a.loaded.data, rows)
}

// spread copies values, which are those selected in the source's rows at some
// places, to the wanted rows.
func (a *assembly) spread(p pairing, values []byte, places span.Set) {
	before, size := countBefore(places), a.elementSize
	for i := a.rows.Search(p.target.rows.start); i < len(a.rows); i++ {
		r := a.rows[i]
		target := p.targetPlaces(r)
		if target.Lo == p.target.rows.n {
			return
		} else if target.Len() == 0 {
			continue
		}
		first := target.Lo * p.target.perRow
		j := places.Search(first / p.source.perRow)
		src, dst := values[((before[j]-places[j].Lo)*p.source.perRow+first)*size:], a.dst[a.before[i]*a.RowBytes:]
		put := func(at, n int64) { src = src[copy(dst[at*size:(at+n)*size], src):] }
		p.target.rows.runs(target, func(row, n int64) { p.target.runs((row-r.Lo)*p.target.rowElements, n, put) })
	}
}

// read is Read with the check that a column would make.
func (l lease) read(dst []byte, rows span.Set) error {
	if l.reader.Witness != nil {
		if err := l.checked.check(l.reader, rows, nil); err != nil {
			return err
		}
	}
	return l.reader.Read(dst, rows)
}
