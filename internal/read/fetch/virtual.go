package fetch

import (
	"cmp"
	"errors"
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/libhdf5"
)

// virtual reads a virtual dataset through a Reader for each source. What that
// does not suit is left to libhdf5, once the sources' chunks have been checked.
type virtual struct {
	// Reader has the dataset's own rows. viewer is the one that is read, which is
	// another if it has a View.
	*Reader
	viewer   *Reader
	sources  sourcePool
	fellBack atomic.Bool

	once sync.Once
	err  error
	// mappings are in the order of their first rows, and reach[i] is the end of
	// the rows of all up to i.
	mappings []*mapping
	reach    []int64
	fill     []byte
	// All sources are taken to be stored as the first is.
	sourceChunkRows    int64
	sourcesAreFiltered bool
}

// mapping is a part of a virtual dataset.
type mapping struct {
	h5.Mapping
	// order is its place in the file. A later one wins.
	order  int
	target selection
	source *source
}

// maxVirtualDepth bounds the work of reading virtual datasets of virtual datasets.
const maxVirtualDepth = 4

func (s *Reader) chooseVirtual() {
	if s.Dataset.Layout != h5.Virtual || s.Dataset.Shape == nil || s.options.depth >= maxVirtualDepth {
		return
	}
	s.virtual = &virtual{Reader: s, viewer: s, sources: sourcePool{owner: s}}
	// A variable-length element is of no use without its own file's heap.
	if !s.options.Hyperslab && !s.Type.Variable() {
		s.Route = Sources
	}
}

// FellBack reports whether the route Sources has left any rows to libhdf5.
func (s *Reader) FellBack() bool { return s.virtual != nil && s.virtual.fellBack.Load() }

// load finds the sources' files, and opens none but the first.
func (v *virtual) load() error {
	v.once.Do(func() {
		if v.err = v.listMappings(); v.err == nil && !v.Type.Variable() {
			v.fill, v.err = v.Dataset.FillValue()
		}
		if v.err == nil && len(v.mappings) > 0 {
			v.err = v.sources.use(v.mappings[0], span.Range{}, func(l lease) error {
				if l.paired && l.target.perRow == l.source.perRow && l.target.rows.isUnbroken() {
					v.sourceChunkRows = l.reader.ChunkRows()
				}
				v.sourcesAreFiltered = l.reader != nil && len(l.reader.Dataset.Filters) > 0
				return nil
			})
		}
	})
	return v.err
}

func (v *virtual) listMappings() error {
	declared, err := v.Dataset.Mappings()
	sources := map[[2]string]*source{}
	for order, m := range declared {
		target, fits := newSelection(m.Target, v.Dataset.Shape)
		rows := target.rows.bounds()
		if rows.Len() == 0 || fits && !v.viewer.View.meets(target) {
			continue
		}
		m.Irregular = m.Irregular || !fits
		name := [2]string{m.File, m.Path}
		s := cmp.Or(sources[name], &source{rows: rows})
		s.rows, s.lastOrder = span.Range{Lo: min(s.rows.Lo, rows.Lo), Hi: max(s.rows.Hi, rows.Hi)}, order
		sources[name], v.mappings = s, append(v.mappings, &mapping{m, order, target, s})
	}
	slices.SortStableFunc(v.mappings, func(a, b *mapping) int { return cmp.Compare(a.target.rows.start, b.target.rows.start) })
	var reach int64
	for _, m := range v.mappings {
		reach = max(reach, m.target.rows.bounds().Hi)
		v.reach = append(v.reach, reach)
	}
	return err
}

// touching returns the mappings that give values to some rows, in the file's order.
func (v *virtual) touching(rows span.Set) (found []*mapping) {
	bounds := rows.Bounds()
	for _, m := range v.mappings[sort.Search(len(v.reach), func(i int) bool { return v.reach[i] > bounds.Lo }):] {
		a := m.target.rows
		if a.start >= bounds.Hi {
			break
		}
		for _, r := range rows[rows.Search(a.start):] {
			if from := a.place(r.Lo); from == a.n {
				break
			} else if from < a.place(r.Hi) {
				found = append(found, m)
				break
			}
		}
	}
	slices.SortFunc(found, func(a, b *mapping) int { return a.order - b.order })
	return found
}

func (v *virtual) read(dst []byte, rows span.Set) error {
	if err := v.load(); err != nil {
		return err
	}
	if v.Route == Sources {
		if err := v.assembleView(dst, rows, false); !errors.Is(err, errUnsuited) {
			return err
		}
		v.fellBack.Store(true)
	}
	if err := v.check(v.viewer.View.datasetRows(rows)); err != nil {
		return err
	}
	err := v.viewer.readOwn(dst, rows)
	if errors.Is(err, libhdf5.ErrStrayRaw) {
		if again := v.assembleView(dst, rows, true); !errors.Is(again, errUnsuited) {
			return again
		}
	}
	return err
}

// check unfilters the chunks that libhdf5 is about to, for the reason that a
// Witness does.
func (v *virtual) check(rows span.Set) error {
	if err := v.load(); err != nil {
		return err
	}
	for _, m := range v.touching(rows) {
		err := v.sources.use(m, rows.Bounds(), func(l lease) error {
			if l.reader == nil {
				return nil
			}
			needed := span.Set{l.source.rows.bounds()}
			if l.paired {
				needed = l.sourceRows(l.placesFor(rows))
			}
			if inner := l.reader.virtual; inner != nil {
				return inner.check(needed)
			}
			return l.checked.check(l.reader, needed, l.source.inner)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
