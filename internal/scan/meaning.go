package scan

import (
	"fmt"
	"slices"
	"sync"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/table/meaning"
)

// meanings is what a scan remembers of the meaning of its columns, by their places.
type meanings struct {
	mutex sync.Mutex
	first map[int]firstMeaning
	// said are the warnings given so far.
	said map[remark][]string
}

type firstMeaning struct {
	path            string
	traits, settled []meaning.Trait
}

// remark is a kind of warning about a column.
type remark struct {
	column int
	kind   string
}

// mostRemarks keeps a thousand files with as many epochs from hiding all other warnings.
const mostRemarks = 10

// reviewMeanings fails if a column that will be read cannot be decoded as asked,
// and warns of those that need decoding, or mean something else than in the first file.
func (p *part) reviewMeanings(sh *shape) error {
	s := p.scan
	for _, i := range sh.needed(s.counting.Load()) {
		m, path := p.table.Meaning(p.columns[i])
		if s.config.Decode && m.Err != nil {
			return &h5.Error{File: p.source.Name, Path: path, Err: fmt.Errorf("%w; without --decode its values come as stored", m.Err)}
		}
		warn := func(kind string, most int, cause string) {
			if s.meanings.admit(remark{i, kind}, most, cause) {
				s.warnings.add(p.source.Name, path, cause)
			}
		}
		if s.config.Decode {
			for _, note := range m.Notes {
				warn("note", mostRemarks, note)
			}
		} else if advice := adviceOn(m); advice != "" && !s.config.KeepStored {
			warn("advice", 1, advice)
		}
		for _, d := range s.differences(sh, i, m, path) {
			warn(d.attribute, mostRemarks, d.text)
		}
	}
	return nil
}

// adviceOn returns what to say of a column that is not decoded, or "".
func adviceOn(m *meaning.Meaning) string {
	switch {
	case m.Err != nil:
		return fmt.Sprintf("its values are given as stored, and --decode would fail: %v; --decode=false silences this", m.Err)
	case len(m.Causes) > 0:
		return fmt.Sprintf("its values are given as stored; --decode applies %s, and --decode=false silences this", phrase.And(m.Causes))
	}
	return ""
}

type difference struct{ attribute, text string }

// differences compares a column with the first file's, or remembers it as that.
func (s *Scan) differences(sh *shape, i int, m *meaning.Meaning, path string) (all []difference) {
	first := s.meanings.firstOf(i, firstMeaning{path, m.Traits(s.config.Decode), m.Traits(true)})
	place := sh.firstName
	if first.path != path {
		place += ": " + first.path
	}
	for _, d := range meaning.Differences(first.traits, m.Traits(s.config.Decode)) {
		text := fmt.Sprintf("its attribute %s is %s, but %s in %s; the values are joined as they are", d.Name, d.Later, d.First, place)
		if !slices.ContainsFunc(meaning.Differences(first.settled, m.Traits(true)), func(left meaning.Difference) bool { return left.Name == d.Name }) {
			text += ", and --decode would settle that"
		}
		all = append(all, difference{d.Name, text})
	}
	return all
}

// firstOf returns the first meaning that was offered for a column.
func (m *meanings) firstOf(column int, offered firstMeaning) firstMeaning {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.first == nil {
		m.first = map[int]firstMeaning{}
	}
	if _, known := m.first[column]; !known {
		m.first[column] = offered
	}
	return m.first[column]
}

// admit reports whether a warning is new, and among the first most of its kind.
func (m *meanings) admit(r remark, most int, text string) bool {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if len(m.said[r]) >= most || slices.Contains(m.said[r], text) {
		return false
	}
	if m.said == nil {
		m.said = map[remark][]string{}
	}
	m.said[r] = append(m.said[r], text)
	return true
}
