// Package meaning works out what a dataset's attributes say of its stored
// values, and applies that to arrays. Each rule has a file, and a line in rules.
package meaning

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/convert"
)

// rule is one way in which attributes give values a meaning.
type rule struct {
	// read adds to the meaning, if the rule holds for the dataset.
	read func(*reading) error
	// traits are the attributes that must agree where columns are joined.
	traits []string
}

// rules apply in this order, each to the result of those before it.
var rules = []rule{
	matlabRule,
	matlabSparseRule,
	lettersRule,
	unsignedRule,
	fillRule,
	rhdf5Rule,
	scaleRule,
	nwbRule,
	boundsRule,
	cfTimeRule,
	nexusTimeRule,
	lh5Rule,
}

// Meaning is what decoding does to a dataset, or to one member of it. Its
// methods are safe for concurrent use.
type Meaning struct {
	// Causes name what would make decoded values differ from stored ones.
	Causes []string
	// Applied are the attributes that no longer hold for decoded values.
	Applied []string
	// Notes say what decoding leaves as it is, and why.
	Notes []string
	// Err is why the values cannot be decoded.
	Err error

	Form

	steps  []step
	clock  *clock
	traits []Trait
}

// Form says how the decoded array is arranged, where not as the stored one.
type Form struct {
	// Text is set if the last dimension is the letters of one text.
	Text bool
	// Single is set if one value is left, which is a constant as a scalar is.
	Single bool
	// Stored, if not nil, is the type to read the stored elements as.
	Stored *h5.Type
	// Transposed is set if the dimensions are stored in reverse.
	Transposed bool
	// Vector is set if the second of two dimensions is 1, and is dropped.
	Vector bool
	// Empty is the type of an element, if the dataset stands for an array without rows.
	Empty arrow.DataType
	// emptyRow are the dimensions of those rows.
	emptyRow []int64
}

// Axes returns a stored shape with its dimensions in the decoded order.
func (f Form) Axes(stored []int64) []int64 {
	if f.Transposed {
		stored = slices.Clone(stored)
		slices.Reverse(stored)
	}
	return stored
}

// Shape returns the shape of the decoded array.
func (f Form) Shape(stored []int64) []int64 {
	switch axes := f.Axes(stored); {
	case f.Empty != nil:
		return append([]int64{0}, f.emptyRow...)
	case f.Text || f.Vector:
		return axes[:len(axes)-1]
	default:
		return axes
	}
}

// reading is a meaning in the making.
type reading struct {
	Meaning
	*attributes
	file    *h5.File
	dataset *h5.Dataset
	member  []string
	// element is the stored type below any arrays and sequences.
	element *h5.Type
	// value is the type of an element after the steps so far.
	value arrow.DataType
	// scaled is set once a rule has scaled the values, if only by 1.
	scaled bool
}

// Reader reads the meanings of one file's datasets, each once. It is for one goroutine.
type Reader struct {
	file       *h5.File
	attributes map[*h5.Dataset]*attributes
	meanings   map[subject]*Meaning
}

// subject is a dataset, or a member of one.
type subject struct {
	dataset *h5.Dataset
	member  string
}

// NewReader returns a reader that has read nothing.
func NewReader(f *h5.File) *Reader {
	return &Reader{f, map[*h5.Dataset]*attributes{}, map[subject]*Meaning{}}
}

// Of returns the meaning of a dataset, or of the member at a path of names in it.
func (from *Reader) Of(d *h5.Dataset, member []string) *Meaning {
	key := subject{d, strings.Join(member, "\x00")}
	if from.attributes[d] == nil {
		from.attributes[d] = attributesOf(d)
	}
	if from.meanings[key] == nil {
		r := &reading{attributes: from.attributes[d], file: from.file, dataset: d, member: member, element: elementOf(d.Type, member)}
		from.meanings[key] = r.follow()
	}
	return from.meanings[key]
}

// follow goes through the rules. Most datasets have no attributes, and cost nothing more.
func (r *reading) follow() *Meaning {
	if r.dataset.Shape == nil || len(r.byName) == 0 && r.listed && r.element.Class != h5.Reference && !r.mayBeSparseLogical() {
		return &r.Meaning
	}
	converter, err := convert.New(r.element)
	if err != nil {
		return &r.Meaning // reading the values will say so
	}
	r.value = converter.Type
	for _, rule := range rules {
		for _, name := range rule.traits {
			r.noteTrait(name)
		}
		if r.Err == nil {
			r.Err = rule.read(r)
		}
	}
	// A scale of 1 gives float64 too, so that files with other scales can follow.
	if r.scaled && r.numeric() && r.clock == nil && r.value.ID() != arrow.FLOAT64 {
		r.add(linear(1, 0))
	}
	return &r.Meaning
}

func elementOf(t *h5.Type, member []string) *h5.Type {
	for _, name := range member {
		t = t.Members[slices.IndexFunc(t.Members, func(m h5.Member) bool { return m.Name == name })].Type
	}
	for t.Class == h5.Array || t.Class == h5.Sequence {
		t = t.Base
	}
	return t
}

func (r *reading) add(s step) {
	r.steps, r.value = append(r.steps, s), cmp.Or(s.gives, r.value)
}

// applies records that those of the attributes which the dataset has are
// applied, and whether that changes values.
func (r *reading) applies(changes bool, names ...string) {
	for _, name := range names {
		if r.has(name) {
			if r.Applied = append(r.Applied, name); changes {
				r.Causes = append(r.Causes, name)
			}
		}
	}
}

func (r *reading) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *reading) numeric() bool {
	return arrow.IsInteger(r.value.ID()) || arrow.IsFloating(r.value.ID())
}

// quantity reports whether a scale or an epoch can be meant for the values. A
// compound's attributes do not say which of its members they are for.
func (r *reading) quantity() bool { return r.numeric() && r.member == nil }
