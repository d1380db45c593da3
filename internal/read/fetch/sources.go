package fetch

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"syscall"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
)

// source is a dataset that mappings of a virtual one draw on.
type source struct {
	// rows bound those that it gives values to, and lastOrder is its last mapping's.
	rows      span.Range
	lastOrder int

	// The rest is guarded by the pool's mutex.
	// reader is nil unless the source is open.
	reader  *Reader
	checked *checkedChunks
	missing bool
	users   int
	// begun are the mappings that are being read, or else the last that was.
	begun []begunMapping
	// forgotten is the row below which reader has been told to let go.
	forgotten int64
}

type begunMapping struct {
	order int
	pairing
}

// lease is an open source, for one mapping. A missing one has no reader.
type lease struct {
	reader  *Reader
	checked *checkedChunks
	pairing
	// paired is set if the pairing holds. If not, its source still bounds what is selected.
	paired bool
}

// sourcePool opens sources as they are needed, and keeps few of them open.
type sourcePool struct {
	owner *Reader
	mutex sync.Mutex
	open  []*source
}

// maxOpenSources leaves most file descriptors to other uses.
var maxOpenSources = sync.OnceValue(func() int {
	limit := syscall.Rlimit{Cur: 256}
	_ = syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) // the guess will do
	return int(min(limit.Cur/4, 256))
})

// use holds a mapping's source open during some work on rows of the virtual dataset.
func (p *sourcePool) use(m *mapping, rows span.Range, work func(lease) error) error {
	l, err := p.acquire(m)
	if err != nil {
		return err
	}
	defer p.release(m, rows)
	return blameSource(m, work(l))
}

func blameSource(m *mapping, err error) error {
	if err == nil {
		return nil
	}
	// It would name the source's path as if that were in the virtual dataset's file.
	if named, ok := errors.AsType[*h5.Error](err); ok {
		err = named.Err
	}
	return fmt.Errorf("its virtual source %s:%s: %w", m.File, m.Path, err)
}

func (p *sourcePool) acquire(m *mapping) (l lease, err error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	s := m.source
	if s.reader == nil && !s.missing {
		if err := p.openSource(m); err != nil {
			return l, err
		}
	}
	if s.users++; s.missing {
		return l, nil
	}
	selected, fits := newSelection(m.Source, s.reader.Dataset.Shape)
	l.pairing, l.paired = pair(m.target, selected)
	l.source, l.paired = selected, l.paired && fits && !m.Irregular
	if l.paired && !slices.ContainsFunc(s.begun, func(b begunMapping) bool { return b.order == m.order }) {
		s.begun = append(s.begun, begunMapping{m.order, l.pairing})
		// A reader lets go only of rows that it has passed, so going back takes a new one.
		if band := s.reader.ChunkRows(); s.reader.Route == Chunks && l.sourceRow(0)/band < s.forgotten/band {
			s.reader, s.forgotten = p.newReader(s.reader.Dataset), 0
		}
	}
	l.reader, l.checked = s.reader, s.checked
	return l, nil
}

func (p *sourcePool) openSource(m *mapping) error {
	// Mappings are read in turn, so the one that was opened last is needed last.
	for i := len(p.open) - 1; i >= 0 && len(p.open) >= maxOpenSources(); i-- {
		if p.open[i].users == 0 {
			p.close(p.open[i])
		}
	}
	s := m.source
	d, err := p.owner.Dataset.OpenSource(m.Mapping)
	if s.missing = d == nil && err == nil; d == nil {
		return err
	}
	s.reader, s.checked, p.open = p.newReader(d), &checkedChunks{}, append(p.open, s)
	if err = s.reader.CheckChunks(); err != nil {
		p.close(s)
	}
	return blameSource(m, err)
}

func (p *sourcePool) newReader(d *h5.Dataset) *Reader {
	options := p.owner.options
	options.depth++
	reader := New(d, options)
	reader.Overlap = p.owner.virtual.viewer.Overlap
	return reader
}

// release closes a source at once if all of it served these rows.
func (p *sourcePool) release(m *mapping, rows span.Range) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	s := m.source
	if s.users--; s.users == 0 && s.reader != nil && m.order == s.lastOrder && rows.Lo <= s.rows.Lo && s.rows.Hi <= rows.Hi {
		p.close(s)
	}
}

func (p *sourcePool) close(s *source) {
	s.reader.Forget(math.MaxInt64)
	_ = s.reader.Dataset.Close() // nothing was written
	s.reader, s.checked, s.begun, s.forgotten = nil, nil, nil, 0
	p.open = slices.DeleteFunc(p.open, func(other *source) bool { return other == s })
}

// forget frees what is held for the virtual dataset's rows below row.
func (p *sourcePool) forget(row int64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, s := range slices.Clone(p.open) {
		if s.users == 0 && s.rows.Hi <= row {
			p.close(s)
		} else if len(s.begun) > 0 {
			last := s.begun[len(s.begun)-1]
			if s.begun = slices.DeleteFunc(s.begun, func(b begunMapping) bool { return b.target.rows.bounds().Hi <= row }); len(s.begun) == 0 {
				s.begun = append(s.begun, last)
			}
			s.forgotten = math.MaxInt64
			for _, b := range s.begun {
				s.forgotten = min(s.forgotten, b.sourceRow(row))
			}
			s.reader.Forget(s.forgotten)
		}
	}
}
