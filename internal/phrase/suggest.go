package phrase

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agext/levenshtein"
)

const maxNames = 3

// likeness is the way in which two names are near, the most telling first.
type likeness int

const (
	sameButForCase likeness = iota
	sameLastPart
	misspelt
	contained
	unrelated
)

// Nearest returns up to three candidates that are near name, best first.
// Names may be paths, whose leading slash makes no difference.
func Nearest(name string, candidates []string) []string {
	type match struct {
		name     string
		likeness likeness
		edits    int
	}
	var matches []match
	wanted := fold(name)
	for _, candidate := range candidates {
		folded := fold(candidate)
		if how := compare(wanted, folded); how != unrelated {
			matches = append(matches, match{candidate, how, levenshtein.Distance(wanted, folded, nil)})
		}
	}
	slices.SortFunc(matches, func(a, b match) int {
		return cmp.Or(cmp.Compare(a.likeness, b.likeness), cmp.Compare(a.edits, b.edits), cmp.Compare(a.name, b.name))
	})
	matches = slices.Compact(matches)

	var names []string
	for _, m := range matches[:min(len(matches), maxNames)] {
		names = append(names, m.name)
	}
	return names
}

// Hint returns a clause to end an error message with, such as
// `; did you mean "a" or "b"?`, or "" if no candidate is near name.
func Hint(name string, candidates []string) string {
	names := Nearest(name, candidates)
	if len(names) == 0 {
		return ""
	}
	for i := range names {
		names[i] = strconv.Quote(names[i])
	}
	last := len(names) - 1
	list := names[last]
	if last > 0 {
		list = strings.Join(names[:last], ", ") + " or " + list
	}
	return "; did you mean " + list + "?"
}

func fold(name string) string { return strings.ToLower(strings.Trim(name, "/")) }

// compare judges by the last parts of paths, since a long shared folder would
// make all its members look alike.
func compare(a, b string) likeness {
	lastA, lastB := lastPart(a), lastPart(b)
	switch {
	case a == b:
		return sameButForCase
	case lastA == lastB || strings.HasSuffix(a, "."+b) || strings.HasSuffix(b, "."+a):
		return sameLastPart
	case isMisspelling(lastA, lastB):
		return misspelt
	case min(len(lastA), len(lastB)) >= 3 && (strings.Contains(lastA, lastB) || strings.Contains(lastB, lastA)):
		return contained
	}
	return unrelated
}

func lastPart(path string) string { return path[strings.LastIndexByte(path, '/')+1:] }

func isMisspelling(a, b string) bool {
	lenA, lenB := utf8.RuneCountInString(a), utf8.RuneCountInString(b)
	longer := max(lenA, lenB)
	// Swapped neighbours count as two edits, which four letters must allow.
	allowed := min(longer/2, max(2, longer/3))
	return longer-min(lenA, lenB) <= allowed && levenshtein.Distance(a, b, nil) <= allowed
}
