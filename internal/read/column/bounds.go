package column

import (
	"fmt"
	"sync"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
)

// Bounds is what the index of a list holds.
type Bounds int

// The bounds, with the index of lists of 2, 0 and 1 items.
const (
	Ends    Bounds = iota // 2, 2, 3
	Lengths               // 2, 0, 1
	Starts                // 0, 2, 2
)

func readIndex(index *Dataset, rows span.Set, limit int64) ([]int64, error) {
	data, err := readAlone(index, rows, limit)
	if err != nil {
		return nil, err
	}
	defer data.Release()
	entries := make([]int64, data.Len())
	arrays.Widen(entries, data)
	return entries, nil
}

// entryText gives an entry as it is stored, which may be past any int64.
func (l *List) entryText(row int64) string {
	data, err := readAlone(l.Dataset, span.Of(row, row+1), l.env.MaxMemory)
	if err != nil {
		return "?"
	}
	defer data.Release()
	return arrays.ValueText(data, 0)
}

// byEnds reads and checks the rows' ends, with the one before each range.
func (l *List) byEnds(rows span.Set, limit int64) (lengths []int64, items span.Set, err error) {
	var needed span.Set
	for _, r := range rows {
		needed = needed.Add(max(r.Lo-1, 0), r.Hi)
	}
	ends, err := readIndex(l.Dataset, needed, limit)
	if err != nil {
		return nil, nil, err
	}
	lengths = make([]int64, 0, len(ends))
	var previous int64
	i := 0
	for _, r := range rows {
		for row := max(r.Lo-1, 0); row < r.Hi; row, i = row+1, i+1 {
			switch end := ends[i]; {
			case end < 0:
				return nil, nil, l.env.Errorf(l.Path, "list end %d at row %d is negative", end, row)
			case end < previous:
				return nil, nil, l.env.Errorf(l.Path, "list ends must not fall, but %d at row %d falls below %d; "+
					"the option lengths reads counts, and starts,base=1 starts with 0 for an empty list", end, row, previous)
			case end > l.items.Len():
				return nil, nil, l.env.Errorf(l.Path, "list end %s at row %d is past the %d values",
					l.entryText(row), row, l.items.Len())
			case row >= r.Lo:
				lengths, items = append(lengths, end-previous), items.Add(previous, end)
			}
			previous = ends[i]
		}
	}
	return lengths, items, nil
}

// NewListOfStarts is [NewList] for starts, where the last list ends with the
// items. If they count from 1, a start of 0 is an empty list.
func NewListOfStarts(starts *Dataset, items Sized, oneBased bool) *List {
	s := startIndex{List: newList(starts, items)}
	if oneBased {
		s.base = 1
	}
	s.List.locate = s.locate
	return s.List
}

type startIndex struct {
	*List
	base int64
}

func (s startIndex) locate(rows span.Set, limit int64) (lengths []int64, items span.Set, err error) {
	var needed span.Set
	for _, r := range rows {
		needed = needed.Add(r.Lo, min(r.Hi+1, s.Len()))
	}
	starts, err := readIndex(s.Dataset, needed, limit)
	if err != nil {
		return nil, nil, err
	}
	lengths = make([]int64, 0, rows.Len())
	var previous int64
	for _, r := range rows {
		own := starts[:min(r.Hi+1, s.Len())-r.Lo]
		starts = starts[len(own):]
		for i, start := range own[:r.Len()] {
			if start == 0 && s.base == 1 {
				lengths = append(lengths, 0)
				continue
			}
			row := r.Lo + int64(i)
			if err := s.check(row, start, previous); err != nil {
				return nil, nil, err
			}
			if row == 0 && start > s.base {
				s.warnOfSkipped(start)
			}
			if previous, err = s.following(row, start, own[i+1:], limit); err != nil {
				return nil, nil, err
			}
			lengths, items = append(lengths, previous-start), items.Add(start-s.base, previous-s.base)
		}
	}
	return lengths, items, nil
}

// following returns the next start after a row's, of which ahead are read already.
func (s startIndex) following(row, start int64, ahead []int64, limit int64) (_ int64, err error) {
	const lookAhead = 4096
	for row++; row < s.Len(); row, ahead = row+1, ahead[1:] {
		if len(ahead) == 0 {
			if ahead, err = readIndex(s.Dataset, span.Of(row, row+min(lookAhead, s.Len()-row)), limit); err != nil {
				return 0, err
			}
		}
		if ahead[0] != 0 || s.base == 0 {
			return ahead[0], s.check(row, ahead[0], start)
		}
	}
	return s.items.Len() + s.base, nil
}

func (s startIndex) check(row, start, previous int64) error {
	hint := ""
	switch {
	case start < 0:
		return s.env.Errorf(s.Path, "list start %d at row %d is negative", start, row)
	case start < previous:
		if start == 0 {
			hint = "; the option base=1 counts from 1, and reads 0 as an empty list"
		}
		return s.env.Errorf(s.Path, "list starts must not fall, but %d at row %d falls below %d%s", start, row, previous, hint)
	case start-s.base > s.items.Len():
		return s.env.Errorf(s.Path, "list start %s at row %d is past the %d values", s.entryText(row), row, s.items.Len())
	}
	return nil
}

func (s startIndex) warnOfSkipped(first int64) {
	cause := fmt.Sprintf("the first list starts at %d, so the values before it are in no list", first)
	if first == 1 {
		cause += "; the option base=1 counts from 1"
	}
	s.env.Warn(s.env.File, s.Path, cause)
}

// NewListOfLengths is [NewList] for lengths. again is the same dataset with
// another reader, which adds up those of the rows that are passed over.
func NewListOfLengths(lengths, again *Dataset, items Sized) *List {
	index := &lengthIndex{List: newList(lengths, items), ahead: again, sums: []int64{0}}
	index.List.locate = index.locate
	return index.List
}

// sumRows is how many lengths lie between the sums that are kept.
const sumRows = 2048

type lengthIndex struct {
	*List
	summing sync.Mutex
	ahead   *Dataset
	// sums[i] is the items before row i*sumRows, as far as they have been needed.
	sums []int64
}

func (x *lengthIndex) locate(rows span.Set, limit int64) (lengths []int64, items span.Set, err error) {
	var needed span.Set
	for _, r := range rows {
		needed = needed.Add(r.Lo-r.Lo%sumRows, r.Hi)
	}
	lengths = make([]int64, 0, rows.Len())
	for _, r := range needed {
		sum, err := x.sumBefore(r.Lo/sumRows, limit)
		if err != nil {
			return nil, nil, err
		}
		entries, err := readIndex(x.Dataset, span.Set{r}, limit)
		if err != nil {
			return nil, nil, err
		}
		for i, length := range entries {
			row := r.Lo + int64(i)
			if length < 0 || length > x.items.Len()-sum {
				return nil, nil, x.fault(row, length, sum)
			}
			if row >= rows[0].Hi {
				rows = rows[1:]
			}
			if row >= rows[0].Lo {
				lengths, items = append(lengths, length), items.Add(sum, sum+length)
			}
			sum += length
		}
	}
	return lengths, items, nil
}

func (x *lengthIndex) sumBefore(block, limit int64) (int64, error) {
	const blocksAtOnce = 64
	x.summing.Lock()
	defer x.summing.Unlock()
	for known := int64(len(x.sums)) - 1; known < block; known = int64(len(x.sums)) - 1 {
		first, sum := known*sumRows, x.sums[known]
		entries, err := readIndex(x.ahead, span.Of(first, min(known+blocksAtOnce, block)*sumRows), limit)
		if err != nil {
			return 0, err
		}
		for i, length := range entries {
			if length < 0 || length > x.items.Len()-sum {
				return 0, x.fault(first+int64(i), length, sum)
			}
			if sum += length; (i+1)%sumRows == 0 {
				x.sums = append(x.sums, sum)
			}
		}
		x.ahead.Forget(first + int64(len(entries)))
	}
	return x.sums[block], nil
}

func (x *lengthIndex) fault(row, length, before int64) error {
	if length < 0 {
		return x.env.Errorf(x.Path, "list length %d at row %d is negative", length, row)
	}
	return x.env.Errorf(x.Path, "list length %d at row %d, after %d earlier items, passes the %d values", length, row, before, x.items.Len())
}
