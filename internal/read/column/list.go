package column

import (
	"context"
	"slices"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
)

// List is ragged rows: streamed items, cut where streamed ends say.
type List struct {
	*Dataset // the ends
	items    Sized

	mutex sync.Mutex
	// marks tell which items can be forgotten with which rows.
	marks []mark
}

type mark struct{ row, item int64 }

// NewList pairs 1-D integer ends with items. No other column may share their readers.
func NewList(ends *Dataset, items Sized) *List {
	ends.Reader.Overlap = true
	return &List{Dataset: ends, items: items}
}

// Type implements Column.
func (l *List) Type() arrow.DataType { return arrow.ListOf(l.items.Type()) }

// Prepare implements Column.
func (l *List) Prepare(ctx context.Context, rows int64) error {
	if err := l.Dataset.Prepare(ctx, rows); err != nil {
		return err
	}
	return l.items.Prepare(ctx, l.items.Len())
}

// Forget implements Column.
func (l *List) Forget(row int64) {
	l.Dataset.Forget(row - 1)
	l.mutex.Lock()
	defer l.mutex.Unlock()
	var item int64
	l.marks = slices.DeleteFunc(l.marks, func(m mark) bool {
		if m.row <= row {
			item = max(item, m.item)
		}
		return m.row <= row
	})
	// Ends that fall can send a read still under way to earlier items. That
	// read is an error, or follows one, but its memory must not be reused.
	for _, m := range l.marks {
		item = min(item, m.item)
	}
	l.items.Forget(item)
}

// Release implements Column.
func (l *List) Release() {
	l.Dataset.Release()
	l.items.Release()
}

// Read implements Column.
func (l *List) Read(w *Window, rows span.Set) (*array.Data, error) {
	lengths, items, err := l.locate(rows, w.Limit)
	if err != nil {
		return nil, err
	}
	if err := w.allow("a list", alloc.Product(items.Len(), max(RowBytes(l.items), 1))); err != nil {
		return nil, l.env.Blame(l.Path, err)
	}
	if len(items) > 0 {
		l.mutex.Lock()
		l.marks = append(l.marks, mark{rows.Bounds().Hi, items.Bounds().Lo})
		l.mutex.Unlock()
	}
	child, err := readAlone(l.items, items, w.Limit)
	if err != nil {
		return nil, err
	}
	buffer, offsets := arrays.NewBuffer[int32](l.env.Memory, len(lengths)+1)
	offsets[0] = 0
	for i, length := range lengths {
		offsets[i+1] = offsets[i] + int32(length)
	}
	return arrays.Nest(l.Type(), len(lengths), []*memory.Buffer{buffer}, child), nil
}

// locate reads and checks the rows' ends, with the one before each range.
func (l *List) locate(rows span.Set, limit int64) (lengths []int64, items span.Set, err error) {
	var needed span.Set
	for _, r := range rows {
		needed = needed.Add(max(r.Lo-1, 0), r.Hi)
	}
	data, err := readAlone(l.Dataset, needed, limit)
	if err != nil {
		return nil, nil, err
	}
	defer data.Release()
	ends := make([]int64, data.Len())
	arrays.Widen(ends, data)
	lengths = make([]int64, 0, len(ends))
	var previous int64
	i := 0
	for _, r := range rows {
		for row := max(r.Lo-1, 0); row < r.Hi; row, i = row+1, i+1 {
			switch end := ends[i]; {
			case end < 0:
				return nil, nil, l.env.Errorf(l.Path, "list end %d at row %d is negative", end, row)
			case end < previous:
				return nil, nil, l.env.Errorf(l.Path, "list ends must not fall, but %d at row %d falls below %d", end, row, previous)
			case end > l.items.Len():
				return nil, nil, l.env.Errorf(l.Path, "list end %s at row %d is past the %d values",
					arrays.ValueText(data, i), row, l.items.Len())
			case row >= r.Lo:
				lengths, items = append(lengths, end-previous), items.Add(previous, end)
			}
			previous = ends[i]
		}
	}
	return lengths, items, nil
}
