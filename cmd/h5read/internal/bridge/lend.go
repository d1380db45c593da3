package bridge

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// lend is the goal "rows" with one copy less, for columns of a fixed width. It
// streams the schema, and then tells Python where each record lies in the arena.
// From the first that lies elsewhere, the rest follow as a second stream.
func (j *job) lend(ctx context.Context) error {
	shared := &arena{shared: j.Ring.memory, unused: j.Ring.Slots * j.Ring.SlotSize, heap: j.query.Allocator}
	j.query.Allocator = shared
	r, err := j.open(ctx)
	if err != nil {
		return err
	}
	defer r.Release()
	empty, err := array.NewRecordReader(r.Schema(), nil)
	if err != nil {
		return err
	}
	if err := j.stream(empty); err != nil {
		return err
	}
	// A record takes a slot's turn, and is kept until Python has freed that slot.
	lent := make([]arrow.Record, j.Ring.Slots)
	rest := &resumed{RecordReader: r}
	for r.Next() {
		places, ok := shared.placesOf(r.Record())
		if rest.pending = !ok; rest.pending {
			break
		}
		slot := <-j.line.free
		if lent[slot] != nil {
			lent[slot].Release()
		}
		lent[slot] = r.Record()
		lent[slot].Retain()
		j.line.send(notice{"lent": []any{slot, r.Record().NumRows(), j.expected, places}})
	}
	shared.close()
	j.line.send(notice{"lent": nil})
	return j.stream(rest)
}

// placesOf returns the start of each buffer, with -1 for one that is absent, and
// those of an array before those of its child.
func (a *arena) placesOf(record arrow.Record) (places []int, ok bool) {
	for _, column := range record.Columns() {
		if places, ok = a.appendPlaces(places, column.Data()); !ok {
			return nil, false
		}
	}
	return places, true
}

func (a *arena) appendPlaces(places []int, data arrow.ArrayData) (_ []int, ok bool) {
	buffers := data.Buffers()
	for i := range data.DataType().Layout().Buffers {
		at := -1
		if i > 0 || data.NullN() != 0 {
			if buffers[i] == nil {
				return nil, false
			}
			if at, ok = a.place(buffers[i].Bytes()); !ok {
				return nil, false
			}
		}
		places = append(places, at)
	}
	if data.Offset() == 0 && len(data.Children()) > 0 {
		return a.appendPlaces(places, data.Children()[0])
	}
	return places, data.Offset() == 0
}

// resumed gives the reader's current record first, if that is pending.
type resumed struct {
	array.RecordReader
	pending bool
}

func (r *resumed) Next() bool {
	pending := r.pending
	r.pending = false
	return pending || r.RecordReader.Next()
}
