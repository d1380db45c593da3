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

// List is ragged rows: streamed items, cut where a streamed index says.
type List struct {
	*Dataset // the index
	items    Sized
	locate   locator

	mutex sync.Mutex
	// marks tell which items can be forgotten with which rows.
	marks []mark
}

type mark struct{ row, item int64 }

// locator reads and checks the index, and returns the rows' lengths and items.
type locator func(rows span.Set, limit int64) (lengths []int64, items span.Set, err error)

// NewList pairs 1-D integer ends with items. No other column may share their readers.
func NewList(ends *Dataset, items Sized) *List {
	l := newList(ends, items)
	l.locate = l.byEnds
	return l
}

func newList(index *Dataset, items Sized) *List {
	index.Reader.Overlap = true
	return &List{Dataset: index, items: items}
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
	// A row is located by entries as far back as the last sum.
	l.Dataset.Forget(row - sumRows)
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
