package spec

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/h5read/h5read/internal/read/column"
)

// CutSlice splits off what looks like a slice, such as "[:,1:4]", from the end
// of a path. Only a file can tell whether it is one, or part of a name.
func CutSlice(path string) (before, slice string, found bool) {
	if open := strings.LastIndexByte(path, '['); open > 0 && isSlice(path[open:]) {
		return path[:open], path[open:], true
	}
	return path, "", false
}

func isSlice(text string) bool {
	inside, closed := strings.CutSuffix(text[1:], "]")
	return closed && strings.Trim(inside, "0123456789:,.+- ") == ""
}

// Pick is what a slice takes along one dimension.
type Pick = column.Pick

// Whole returns the picks that take all of a shape.
func Whole(shape []int64) []Pick {
	picks := make([]Pick, len(shape))
	for i, n := range shape {
		picks[i].Count = n
	}
	return picks
}

// Picks applies a slice to a shape, as NumPy would. It must take all of the first dimension.
func Picks(slice string, shape []int64) ([]Pick, error) {
	items := strings.Split(strings.TrimSuffix(strings.TrimSpace(slice[1:len(slice)-1]), ","), ",")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	if i := slices.Index(items, "..."); i >= 0 {
		items = slices.Replace(items, i, i+1, slices.Repeat([]string{":"}, max(len(shape)-len(items)+1, 0))...)
	}
	switch {
	case len(items) > len(shape) || len(shape) == 0:
		return nil, fmt.Errorf("the slice %s has too many indices for the shape %v", slice, shape)
	case items[0] != ":":
		return nil, fmt.Errorf("the slice %s must start with a colon, since the first dimension is the rows; choose those with --rows", slice)
	}
	picks := Whole(shape)
	for axis, item := range items {
		var err error
		if picks[axis], err = pick(item, shape[axis]); err != nil {
			return nil, fmt.Errorf("the slice %s does not suit the shape %v: %w", slice, shape, err)
		}
	}
	return picks, nil
}

func pick(item string, size int64) (Pick, error) {
	texts := strings.Split(item, ":")
	if len(texts) > 2 {
		return Pick{}, fmt.Errorf("%q has a step, and steps are not supported", item)
	}
	edges := []int64{0, size}
	for i, text := range texts {
		if text = strings.TrimSpace(text); text == "" && len(texts) == 2 {
			continue
		}
		// A number out of range comes back as the nearest that fits.
		n, err := strconv.ParseInt(text, 10, 64)
		if errors.Is(err, strconv.ErrSyntax) {
			return Pick{}, fmt.Errorf("%q is neither an index nor a range A:B", item)
		}
		if edges[i] = n; n < 0 {
			edges[i] += size
		}
	}
	if len(texts) == 2 {
		start := min(max(edges[0], 0), size)
		return Pick{Start: start, Count: min(max(edges[1], start), size) - start}, nil
	}
	if edges[0] < 0 || edges[0] >= size {
		return Pick{}, fmt.Errorf("the index %s is out of range for a dimension of %d", item, size)
	}
	return Pick{Start: edges[0], Count: 1, Single: true}, nil
}
