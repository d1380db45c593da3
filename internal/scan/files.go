package scan

import (
	"context"
	"os"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/zonemap"
	"github.com/h5read/h5read/internal/origin"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/table/bind"
	"github.com/h5read/h5read/internal/table/spec"
)

// openFile is a source that the parts of all its groups share.
type openFile struct {
	*origin.File
	place int
	stamp zonemap.Stamp
	// index loads the file's block statistics, once.
	index func() map[string]*zonemap.Stats
	users atomic.Int64
}

// open returns an assignment's file, for the caller to release. The scan keeps
// it open until it is asked for another, which one goroutine does at a time.
func (s *Scan) open(ctx context.Context, a assignment) (_ *openFile, err error) {
	if s.latest == nil || s.latest.place != a.place {
		s.releaseLatest()
		f := &openFile{place: a.place}
		if a.source.Path != "" {
			// A file that changes after this fails to match its index, as it should.
			if info, err := os.Stat(a.source.Path); err == nil {
				f.stamp = zonemap.StampOf(info)
			}
		}
		options := s.config.File
		options.Warn = func(message string) { s.warnings.add("", "", message) }
		if f.File, err = a.source.Open(ctx, options); err != nil {
			return nil, err
		}
		f.index = sync.OnceValue(func() map[string]*zonemap.Stats { return s.loadIndex(a.source.Path, f.stamp) })
		f.users.Store(1)
		s.latest = f
	}
	s.latest.users.Add(1)
	return s.latest, nil
}

func (s *Scan) releaseLatest() {
	if s.latest != nil {
		s.latest.release()
		s.latest = nil
	}
}

func (f *openFile) release() {
	if f.users.Add(-1) == 0 {
		_ = f.Close() // nothing was written, so nothing can be lost
	}
}

func (s *Scan) loadIndex(path string, stamp zonemap.Stamp) map[string]*zonemap.Stats {
	// A SWMR writer can change the file after its stamp is taken.
	if path == "" || s.config.File.SWMR {
		return nil
	}
	index, err := zonemap.Load(path, stamp)
	if err != nil {
		s.warnings.add("", "", err.Error())
	}
	return index
}

// byGroup makes the first of some assignments one of a group, if groups are
// asked for: it replaces a file's by one for each of its groups. It leaves out
// those whose paths the condition rules out, but keeps one for the schema.
func (s *Scan) byGroup(ctx context.Context, queue []assignment) (_ []assignment, err error) {
	defer column.Recover(&err)
	for s.config.Each != "" && len(queue) > 0 && queue[0].group == "" {
		a := queue[0]
		groups, err := s.groupsOf(ctx, a)
		if err != nil {
			return nil, err
		}
		var parts []assignment
		for _, a.group = range groups {
			if !s.config.rulesOut(spec.Group, a.group) {
				parts = append(parts, a)
			}
		}
		if len(parts) == 0 && len(queue) == 1 && s.shape == nil {
			a.group, a.bounds = groups[0], span.Range{}
			parts = append(parts, a)
		}
		shareOut(parts, a.done, a.share)
		queue = slices.Concat(parts, queue[1:])
	}
	return queue, nil
}

func (s *Scan) groupsOf(ctx context.Context, a assignment) ([]string, error) {
	f, err := s.open(ctx, a)
	if err != nil {
		return nil, err
	}
	defer f.release()
	return bind.Groups(ctx, f.File.File, s.config.Each, func(path, cause string) { s.warnings.add(a.source.Name, path, cause) })
}
