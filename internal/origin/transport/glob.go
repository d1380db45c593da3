package transport

import (
	"cmp"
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

// Tree is folders of files, on disk or on a server. What is not there is no error.
type Tree interface {
	// List returns the entries of dir, which is empty or ends in a slash. It may
	// leave out those that do not start with prefix. deep foretells that all
	// folders below will be asked for too.
	List(dir, prefix string, deep bool) ([]Entry, error)
	// Exists does not follow a symlink, and IsFile does.
	Exists(path string) (bool, error)
	IsFile(path string) (bool, error)
}

// Entry is a name in a folder. Its Type is that of [fs.FileMode.Type].
type Entry struct {
	Name string
	Type fs.FileMode
}

// ErrNoMatch is the failure of a glob. It wraps [fs.ErrNotExist].
var ErrNoMatch = Because(fs.ErrNotExist, "no such file, and no file matches it as a pattern")

// Because returns an error that wraps cause, in other words.
func Because(cause error, text string) error { return &reworded{text, cause} }

type reworded struct {
	text  string
	cause error
}

func (e *reworded) Error() string { return e.text }
func (e *reworded) Unwrap() error { return e.cause }

// IsGlob reports whether a name has wildcards.
func IsGlob(name string) bool { return strings.ContainsAny(name, globCharacters) }

// Expand is [Match] on disk, with errors that name the pattern.
func Expand(pattern string) ([]string, error) {
	paths, err := Match(disk{}, pattern)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", Display(pattern), err)
	}
	return paths, nil
}

// Match returns the files that pattern names, sorted. An existing name wins
// over a glob, and a name that is no glob is returned as it is. As in a shell,
// wildcards pass over hidden names and ** does not follow symlinks. Index
// files are left out.
func Match(tree Tree, pattern string) ([]string, error) {
	if !IsGlob(pattern) {
		return []string{pattern}, nil
	}
	if exists, err := tree.Exists(pattern); err != nil {
		return nil, err
	} else if exists {
		return []string{pattern}, nil
	}
	m := matches{tree: tree}
	if err := m.walk("", strings.Split(pattern, "/")); err != nil {
		return nil, err
	}
	if len(m.found) == 0 {
		return nil, ErrNoMatch
	}
	slices.Sort(m.found)
	return slices.Compact(m.found), nil
}

// matches collects files a path segment at a time. doublestar's own walk
// follows either every symlink, cycles included, or none.
type matches struct {
	tree  Tree
	found []string
}

// walk matches segments below dir, which is empty or ends in a slash.
func (m *matches) walk(dir string, segments []string) (err error) {
	segment, rest := segments[0], segments[1:]
	prefix := before(segment, globCharacters+`\`)
	literal := prefix == segment
	if !literal && len(rest) > 0 {
		if literal, err = m.tree.Exists(dir + segment); err != nil {
			return err
		}
	}
	if literal {
		return m.visit(dir+segment, fs.ModeIrregular, rest)
	}
	entries, err := m.tree.List(dir, prefix, segment == "**")
	if err != nil {
		return err
	}
	if segment == "**" {
		return m.descend(dir, entries, segments)
	}
	return m.choose(dir, entries, segments)
}

// choose visits the entries that match the first segment.
func (m *matches) choose(dir string, entries []Entry, segments []string) error {
	for _, entry := range entries {
		if isHidden(entry.Name) && !isHidden(segments[0]) || !doublestar.MatchUnvalidated(segments[0], entry.Name) {
			continue
		}
		if err := m.visit(dir+entry.Name, entry.Type, segments[1:]); err != nil {
			return err
		}
	}
	return nil
}

// descend matches segments that start with ** in dir and all below it.
func (m *matches) descend(dir string, entries []Entry, segments []string) error {
	for _, entry := range entries {
		if entry.Type.IsDir() && !isHidden(entry.Name) {
			if err := m.walk(dir+entry.Name+"/", segments); err != nil {
				return err
			}
		}
	}
	switch len(segments) {
	case 1:
		return m.choose(dir, entries, []string{"*"})
	case 2:
		return m.choose(dir, entries, segments[1:])
	}
	return m.walk(dir, segments[1:])
}

// visit asks about a path only if its type leaves a doubt.
func (m *matches) visit(path string, kind fs.FileMode, rest []string) (err error) {
	isFile := kind.IsRegular()
	switch {
	case len(rest) > 0 && !isFile:
		return m.walk(path+"/", rest)
	case len(rest) > 0 || kind.IsDir() || strings.HasSuffix(path, indexSuffix):
		return nil
	case !isFile:
		isFile, err = m.tree.IsFile(path)
	}
	if isFile {
		m.found = append(m.found, path)
	}
	return err
}

func isHidden(name string) bool { return strings.HasPrefix(name, ".") }

// disk is the local file system.
type disk struct{}

func (disk) List(dir, _ string, _ bool) ([]Entry, error) {
	found, err := os.ReadDir(cmp.Or(dir, "."))
	entries := make([]Entry, len(found))
	for i, entry := range found {
		entries[i] = Entry{entry.Name(), entry.Type()}
	}
	return entries, UnlessAbsent(err)
}

func (disk) Exists(path string) (bool, error) {
	_, err := os.Lstat(path)
	return err == nil, nil
}

func (disk) IsFile(path string) (bool, error) {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular(), UnlessAbsent(err)
}

// UnlessAbsent drops errors that mean "nothing there". Others stand, since to
// skip an unreadable folder would silently lose its rows.
func UnlessAbsent(err error) error {
	for _, absent := range []error{fs.ErrNotExist, syscall.ENOTDIR, syscall.ELOOP} {
		if errors.Is(err, absent) {
			return nil
		}
	}
	return err
}
