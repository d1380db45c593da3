package h5

// #include "shim.h"
import "C"

import (
	"slices"
	"strings"

	"github.com/h5read/h5read/internal/libhdf5"
)

// trail keeps open the groups that lead to the last path used, so that a path
// near it costs one step, however deep it lies. It follows only hard links, and
// leaves all others to libhdf5.
type trail struct {
	// path is that of the last step, and empty for the root.
	path  string
	steps []step
}

// step is an open group. The first is the root, whose handle is the file's.
type step struct {
	// end is the length of the group's path.
	end int
	id  C.hid_t
	// links is nil until the group has been listed.
	links []Link
	// bare has the bare datasets that have been described, by their paths from here.
	bare map[string]*bareDataset
}

// trailHandles counts the groups that all trails hold. lock guards it.
var trailHandles int

// nearest returns the place of the deepest step that is at or above an absolute path.
func (t *trail) nearest(path string) int {
	for i, s := range slices.Backward(t.steps) {
		if s.end <= len(path) && (s.end == len(path) || path[s.end] == '/') && path[:s.end] == t.path[:s.end] {
			return i
		}
	}
	return 0
}

// follow goes along an absolute path for as long as hard links lead to groups.
func (t *trail) follow(c *call, path string) *step {
	at := t.nearest(path)
	for end := t.steps[at].end; end+1 < len(path); end = t.steps[at].end {
		name, _, _ := strings.Cut(path[end+1:], "/")
		id := C.h5r_open_subgroup(t.steps[at].id, c.text(name))
		if id < 0 {
			break // the caller will meet whatever is wrong
		}
		t.cut(at + 1)
		trailHandles++
		end += 1 + len(name)
		t.path, t.steps, at = path[:end], append(t.steps, step{end: end, id: id}), at+1
	}
	return &t.steps[at]
}

// cut closes all but the first n steps.
func (t *trail) cut(n int) {
	for _, s := range t.steps[n:] {
		C.H5Idec_ref(s.id)
		trailHandles--
	}
	t.steps = slices.Delete(t.steps, n, len(t.steps))
}

// locate returns an open group, and the rest of the way from it to a path.
func (c *call) locate(path string) (group C.hid_t, rest *C.char) {
	path = libhdf5.AbsolutePath(path)
	s := c.file.trail.follow(c, path[:strings.LastIndexByte(path, '/')])
	return s.id, c.text(s.toward(path))
}

// toward returns an absolute path as it is seen from a step above it.
func (s *step) toward(path string) string {
	if s.reaches(path) {
		return "."
	}
	return path[s.end+1:]
}

func (s *step) reaches(path string) bool { return s.end+1 >= len(path) }
