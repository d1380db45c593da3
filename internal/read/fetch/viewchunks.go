package fetch

import (
	"maps"
	"slices"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
)

// piece is a box of a view's rows, and where it goes.
type piece struct {
	start, count []int64
	dst          []byte
}

// chunkWalk makes a task of each chunk that a read of a view meets, in row-major order.
type chunkWalk struct {
	*Reader
	bounds span.Range
	origin []int64
	tasks  []task
}

func (s *Reader) readViewChunks(dst []byte, rows span.Set) error {
	rank := len(s.Dataset.Shape)
	pieces, room := make([]piece, 0, len(rows)+2*rank), make([]int64, 2*rank*(len(rows)+2*rank))
	for _, r := range rows {
		for box := range s.View.boxes(r) {
			if len(room) == 0 {
				room = make([]int64, 2*rank*len(rows))
			}
			p := piece{room[:rank], room[rank : 2*rank], dst[:box.Len()*s.RowBytes]}
			s.View.place(box, p.start, p.count)
			pieces, room, dst = append(pieces, p), room[2*rank:], dst[len(p.dst):]
		}
	}
	all := make([]*piece, len(pieces))
	for i := range all {
		all[i] = &pieces[i]
	}
	w := chunkWalk{Reader: s, bounds: rows.Bounds(), origin: make([]int64, rank)}
	if err := w.descend(0, all); err != nil {
		return err
	}
	return s.run(w.tasks)
}

// descend sorts the pieces among the chunks along one axis.
func (w *chunkWalk) descend(axis int, pieces []*piece) error {
	if axis == len(w.origin) {
		return w.visit(pieces)
	}
	size := w.View.chunk[axis]
	reach := func(p *piece) (first, last int64) {
		return p.start[axis] / size, (p.start[axis] + p.count[axis] - 1) / size
	}
	first, last := reach(pieces[0])
	if !slices.ContainsFunc(pieces[1:], func(p *piece) bool { from, to := reach(p); return from != first || to != last }) {
		for i := first; i <= last; i++ {
			w.origin[axis] = i * size
			if err := w.descend(axis+1, pieces); err != nil {
				return err
			}
		}
		return nil
	}
	met := map[int64][]*piece{}
	for _, p := range pieces {
		for i, last := reach(p); i <= last; i++ {
			met[i] = append(met[i], p)
		}
	}
	for _, i := range slices.Sorted(maps.Keys(met)) {
		w.origin[axis] = i * size
		if err := w.descend(axis+1, met[i]); err != nil {
			return err
		}
	}
	return nil
}

func (w *chunkWalk) visit(pieces []*piece) error {
	v, t := w.View, task{origin: w.View.turn(slices.Clone(w.origin)), pieces: pieces, dst: pieces[0].dst}
	rows := w.rowsOfChunk(w.origin)
	if t.first, t.key.end = rows.Lo, rows.Hi; !v.Revisit {
		t.rows = span.Set{w.bounds}
	}
	for axis := v.Lead; axis < len(t.origin); axis++ {
		t.key.place = t.key.place*v.Count[axis] + max(w.origin[axis]-v.Start[axis], 0)
	}
	t.shared = v.Revisit || rows.Lo < w.bounds.Lo || rows.Hi > w.bounds.Hi || w.Overlap && rows.Hi == w.bounds.Hi
	if w.tasks = append(w.tasks, t); len(w.tasks) < maxTasks {
		return nil
	}
	defer func() { w.tasks = w.tasks[:0] }()
	return w.run(w.tasks)
}

// rowsOfChunk returns the bounds of the rows that may be read from a chunk.
func (s *Reader) rowsOfChunk(origin []int64) span.Range {
	v, rows := s.View, span.Range{Hi: 1}
	for axis, step := range v.steps {
		lo := origin[axis] - v.Start[axis]
		lo, hi := max(lo, 0), lo+min(v.chunk[axis], v.Count[axis]-lo)
		if v.wanted != nil {
			wanted := v.wanted[axis]
			last := min(wanted.Search(hi-1), len(wanted)-1)
			if wanted[last].Lo >= hi {
				last--
			}
			lo, hi = max(lo, wanted[wanted.Search(lo)].Lo), min(hi, wanted[last].Hi)
		}
		rows.Lo, rows.Hi = rows.Lo+lo*step, rows.Hi+(hi-1)*step
	}
	return rows
}

// overlaps calls move on the part of each of a task's pieces that lies in its
// chunk, with the offset of that part in the chunk.
func (s *Reader) overlaps(t *task, chunkSteps []int64, move func(dst []byte, offset int64, b strides) error) error {
	rank, origin := len(t.origin), s.View.turn(t.origin)
	room := make([]int64, 2*rank)
	b := strides{room[:rank], room[rank:], chunkSteps}
	for _, p := range t.pieces {
		var to, from int64
		for axis, step := rank-1, s.elementSize; axis >= 0; axis-- {
			first := max(p.start[axis], origin[axis])
			b.count[axis] = min(p.count[axis]-(first-p.start[axis]), s.View.chunk[axis]-(first-origin[axis]))
			to, from = to+(first-p.start[axis])*step, from+(first-origin[axis])*chunkSteps[axis]
			b.dst[axis], step = step, step*p.count[axis]
		}
		if err := move(p.dst[to:], from, s.View.turnBox(b)); err != nil {
			return err
		}
	}
	return nil
}

// scatterPieces copies a task's pieces out of a chunk whose elements lie so far apart.
func (s *Reader) scatterPieces(t *task, chunk []byte, steps []int64) {
	_ = s.overlaps(t, steps, func(dst []byte, offset int64, b strides) error { // copying cannot fail
		b.copy(dst, chunk[offset:], s.elementSize)
		return nil
	})
}

// readPiecesInPlace is [Reader.readInPlace] for a view.
func (s *Reader) readPiecesInPlace(t *task) error {
	if t.extent.Size > 0 {
		s.blocks.meet(t.key)
		return s.overlaps(t, s.storedSteps(s.Dataset.Chunk), func(dst []byte, offset int64, b strides) error {
			return s.readBox(dst, t.extent.Offset+offset, b)
		})
	}
	// Every element of an unwritten chunk is the same, so one serves for all.
	fill := alloc.Get(int(s.elementSize))
	defer alloc.Put(fill)
	if s.Dataset.Type.Variable() {
		s.markForLibrary(fill)
	} else if err := s.Dataset.Read(fill, t.origin, slices.Repeat([]int64{1}, len(t.origin))); err != nil {
		return err
	}
	s.scatterPieces(t, fill, make([]int64, len(t.origin)))
	return nil
}
