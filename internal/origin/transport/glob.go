package transport

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/bmatcuk/doublestar/v4"
)

const (
	globCharacters = "*?[{"
	indexSuffix    = ".h5read-index"
)

// Expand returns the files that pattern names, sorted. An existing name wins
// over a glob, and a name that is no glob is returned as it is. As in a shell,
// wildcards pass over hidden names and ** does not follow symlinks. Index
// files are left out. No match is an error that wraps fs.ErrNotExist.
func Expand(pattern string) ([]string, error) {
	if !strings.ContainsAny(pattern, globCharacters) || exists(pattern) {
		return []string{pattern}, nil
	}
	var found matches
	if err := found.walk("", strings.Split(pattern, "/")); err != nil {
		return nil, fmt.Errorf("%s: %w", Display(pattern), err)
	}
	if len(found) == 0 {
		return nil, noMatchError(pattern)
	}
	slices.Sort(found)
	return slices.Compact(found), nil
}

type noMatchError string

func (e noMatchError) Error() string {
	return Display(string(e)) + ": no such file, and no file matches it as a pattern"
}

func (noMatchError) Unwrap() error { return fs.ErrNotExist }

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// matches collects files a path segment at a time. doublestar's own walk
// follows either every symlink, cycles included, or none.
type matches []string

// walk matches segments below dir, which is empty or ends in a slash.
func (m *matches) walk(dir string, segments []string) error {
	segment, rest := segments[0], segments[1:]
	literal := !strings.ContainsAny(segment, globCharacters+`\`)
	if literal || len(rest) > 0 && exists(dir+segment) {
		return m.visit(dir+segment, rest)
	}
	entries, err := list(dir)
	if err != nil {
		return err
	}
	if segment == "**" {
		return m.descend(dir, entries, segments)
	}
	for _, entry := range entries {
		name := entry.Name()
		if isHidden(name) && !isHidden(segment) || !doublestar.MatchUnvalidated(segment, name) {
			continue
		}
		if err := m.visit(dir+name, rest); err != nil {
			return err
		}
	}
	return nil
}

// descend matches segments that start with ** in dir and all below it.
func (m *matches) descend(dir string, entries []fs.DirEntry, segments []string) error {
	for _, entry := range entries {
		if entry.IsDir() && !isHidden(entry.Name()) {
			if err := m.visit(dir+entry.Name(), segments); err != nil {
				return err
			}
		}
	}
	if len(segments) == 1 {
		return m.walk(dir, []string{"*"})
	}
	return m.walk(dir, segments[1:])
}

func (m *matches) visit(path string, rest []string) error {
	if len(rest) > 0 {
		return m.walk(path+"/", rest)
	}
	info, err := os.Stat(path)
	if err == nil && info.Mode().IsRegular() && !strings.HasSuffix(path, indexSuffix) {
		*m = append(*m, path)
	}
	return unlessAbsent(err)
}

func list(dir string) ([]fs.DirEntry, error) {
	if dir == "" {
		dir = "."
	}
	entries, err := os.ReadDir(dir)
	return entries, unlessAbsent(err)
}

// unlessAbsent drops errors that mean "nothing there". Others stand, since to
// skip an unreadable folder would silently lose its rows.
func unlessAbsent(err error) error {
	for _, absent := range []error{fs.ErrNotExist, syscall.ENOTDIR, syscall.ELOOP} {
		if errors.Is(err, absent) {
			return nil
		}
	}
	return err
}

func isHidden(name string) bool { return strings.HasPrefix(name, ".") }
