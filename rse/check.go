package rse

import (
	"fmt"
	"slices"
	"unsafe"
)

// Error describes what is wrong with an index.
type Error struct {
	// Position is the place in the index that is at fault, from 0, or -1 if
	// the fault is in the whole.
	Position int
	// Reason gives the offending values, and the option that would accept them.
	Reason string
}

// Error returns the reason.
func (e *Error) Error() string { return e.Reason }

const (
	nullHint = "; the option lenient makes uncovered rows null"
	zeroHint = "; the option lenient reads a start of 0 as an empty run"
)

func faultAt(position int, format string, args ...any) error {
	return &Error{Position: position, Reason: fmt.Sprintf(format, args...)}
}

func (f Form) noun() string { return [...]string{"start", "length", "end"}[f] }

// Check returns an [*Error] unless the options suit the form and an index of
// so many entries can pair with so many values. [New] checks this too; Check
// can do so before the index is read.
func Check(form Form, entries, values int64, o Options) error {
	closed := form == Starts && entries == values+1
	switch {
	case form < Starts || form > Ends:
		return faultAt(-1, "unknown form %d", form)
	case o.Exclusive && form != Ends:
		return faultAt(-1, "the option exclusive is for run ends, not %ss", form.noun())
	case o.OneBased && form == Lengths:
		return faultAt(-1, "the option base=1 is for run starts and ends, not lengths")
	case entries == values, closed && o.Lenient:
		return nil
	}
	hint := "they must be equally long"
	if closed {
		hint += "; the option lenient reads the extra start as the end of the last run"
	}
	return faultAt(-1, "length mismatch: %d run %ss but %d values; %s", entries, form.noun(), values, hint)
}

// New checks an index that goes with so many values. Any error is an [*Error].
func New[T Integer](form Form, index []T, values int64, o Options) (*Runs, error) {
	return build(form, index, make([]int64, len(index)), values, o)
}

// Adopt is [New] for an index that the caller gives up: one of 64-bit
// integers is overwritten and kept instead of copied.
func Adopt[T Integer](form Form, index []T, values int64, o Options) (*Runs, error) {
	if unsafe.Sizeof(T(0)) != 8 {
		return New(form, index, values, o)
	}
	return build(form, index, unsafe.Slice((*int64)(unsafe.Pointer(unsafe.SliceData(index))), len(index)), values, o)
}

// build writes to ends, which may be the index's own memory, only at or
// behind the entry that it has read.
func build[T Integer](form Form, index []T, ends []int64, values int64, o Options) (*Runs, error) {
	if err := Check(form, int64(len(index)), values, o); err != nil {
		return nil, err
	}
	runs := &Runs{ends: ends[:values], lenient: o.Lenient}
	var err error
	switch {
	case len(index) == 0:
	case form == Lengths:
		err = sumLengths(index, ends)
	case form == Starts:
		runs.first, err = shiftStarts(index, ends, o)
	default:
		err = shiftEnds(index, ends, o)
	}
	if err != nil {
		return nil, err
	}
	return runs, nil
}

func sumLengths[T Integer](lengths []T, ends []int64) error {
	var sum int64
	for i, length := range lengths {
		if length < 0 {
			return negative(Lengths, i, length)
		}
		if uint64(length) >= uint64(OpenEnd-sum) {
			return faultAt(i, "run length %d at position %d overflows the row count", length, i)
		}
		sum += int64(length)
		ends[i] = sum
	}
	return nil
}

func shiftStarts[T Integer](starts []T, ends []int64, o Options) (first int64, err error) {
	var shift int64
	if o.OneBased {
		if shift = -1; o.Lenient && slices.Contains(starts, 0) {
			return shiftSparseStarts(starts, ends)
		}
	}
	previous := starts[0]
	first = toRow(previous, shift)
	switch {
	case previous < 0:
		return 0, negative(Starts, 0, previous)
	case first < 0:
		return 0, faultAt(0, "the first run start (position 0) is 0, but base=1 counts from 1"+zeroHint)
	case first > 0 && !o.Lenient:
		hint := nullHint
		if previous == 1 {
			hint = "; the option base=1 counts rows from 1" + hint
		}
		return 0, faultAt(0, "the first run start (position 0) is %d, but must be %d%s", previous, -shift, hint)
	}
	for i, start := range starts[1:] {
		if start <= previous && (start < previous || !o.Lenient) {
			if start == 0 && o.OneBased {
				return 0, faultAt(i+1, "the run start at position %d is 0, but base=1 counts from 1"+zeroHint, i+1)
			}
			return 0, notRising(Starts, i+1, previous, start)
		}
		ends[i], previous = toRow(start, shift), start
	}
	ends[len(starts)-1] = OpenEnd
	return first, nil
}

// shiftSparseStarts is for starts from 1 among which 0 stands for an empty run.
func shiftSparseStarts[T Integer](starts []T, ends []int64) (first int64, err error) {
	var previous T
	unended := 0
	for i, start := range starts {
		switch {
		case start == 0:
			continue
		case start < previous:
			return 0, notRising(Starts, i, previous, start)
		case previous == 0:
			first = toRow(start, -1)
		}
		for ; unended < i; unended++ {
			ends[unended] = toRow(start, -1)
		}
		previous = start
	}
	for ; unended < len(ends); unended++ {
		if ends[unended] = OpenEnd; previous == 0 {
			ends[unended] = 0
		}
	}
	return first, nil
}

func shiftEnds[T Integer](index []T, ends []int64, o Options) error {
	shift := int64(1)
	if o.Exclusive {
		shift--
	}
	if o.OneBased {
		shift--
	}
	previous := index[0]
	switch {
	case previous < 0:
		return negative(Ends, 0, previous)
	case previous == 0 && o.OneBased && (o.Exclusive || !o.Lenient):
		return faultAt(0, "the first run end (position 0) is 0, but base=1 counts from 1")
	}
	for i, end := range index {
		if i > 0 && end <= previous && (end < previous || !o.Lenient) {
			return notRising(Ends, i, previous, end)
		}
		ends[i], previous = toRow(end, shift), end
	}
	return nil
}

// toRow saturates, because event files write the largest unsigned value for
// "no more".
func toRow[T Integer](entry T, shift int64) int64 {
	if uint64(entry) >= OpenEnd {
		return OpenEnd
	}
	return int64(entry) + shift
}

func negative[T Integer](form Form, position int, entry T) error {
	return faultAt(position, "run %s %d at position %d is negative", form.noun(), entry, position)
}

func notRising[T Integer](form Form, position int, previous, entry T) error {
	const format = "run %ss must rise strictly, but %d at position %d %s %d%s"
	switch {
	case entry < 0:
		return negative(form, position, entry)
	case entry == 0 && previous > 0 && form == Starts:
		return faultAt(position, format, form.noun(), entry, position, "falls below", previous,
			"; if the index counts from 1, the options base=1,lenient read a start of 0 as an empty run")
	case entry < previous:
		return faultAt(position, format, form.noun(), entry, position, "falls below", previous, "")
	}
	return faultAt(position, format, form.noun(), entry, position, "repeats", previous,
		"; the option lenient reads equal neighbours as empty runs")
}
