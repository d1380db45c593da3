package fetch

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/libhdf5"
	"github.com/h5read/h5read/internal/read/codec"
)

// task is one chunk's share of a read.
type task struct {
	origin []int64
	key    chunkKey
	// rows are those wanted of the chunk, and dst is where all of them go, if anywhere.
	rows span.Set
	dst  []byte
	// pieces take the place of dst in a view.
	pieces []*piece
	// first is the chunk's first row.
	first int64
	// shared is set if another read may want the chunk too.
	shared bool
	entry  *sharedChunk
	extent h5.Extent
}

// maxTasks bounds the bookkeeping for tiny chunks, and each turn at libhdf5.
const maxTasks = 1024

// holdsWholeRows reports whether a chunk is rows just as Read gives them.
func (s *Reader) holdsWholeRows() bool {
	return s.View == nil && slices.Equal(s.Dataset.Chunk[1:], s.Dataset.Shape[1:])
}

// BandChunks returns how many chunks hold a row, if reads share the work of
// unfiltering them, and else 0.
func (s *Reader) BandChunks() int64 {
	if s.Route != Chunks {
		return 0
	}
	return alloc.ChunksAcross(s.Dataset.Shape, s.Dataset.Chunk)
}

// Prefetch unfilters those chunks of the rows that other reads share and have not
// taken on, and waits for none. Windows that begin with it share out the chunks of
// all their columns, instead of queueing for each in turn. Read reports any fault.
func (s *Reader) Prefetch(rows span.Set) {
	if s.Route == Chunks && len(s.pipeline) > 0 && s.RowBytes > 0 && s.View == nil {
		_ = s.readChunks(nil, rows)
	}
}

func (s *Reader) readChunks(dst []byte, rows span.Set) error {
	shape, chunk, bounds := s.Dataset.Shape, s.Dataset.Chunk, rows.Bounds()
	rank, across := len(shape), alloc.ChunksAcross(shape, chunk)
	room := min(maxTasks, alloc.Product(across, rows.Len()/chunk[0]+2))
	tasks, origins := make([]task, 0, room), make([]int64, 0, int(room)*rank)
	for row := bounds.Lo; row < bounds.Hi; {
		rows = rows[rows.Search(row):]
		first := max(row, rows[0].Lo) / chunk[0] * chunk[0]
		row = first + min(chunk[0], shape[0]-first)
		t := task{first: first, rows: rows.Intersect(span.Set{{Lo: first, Hi: row}})}
		t.shared = first < bounds.Lo || row > bounds.Hi || s.Overlap && row == bounds.Hi
		if size := t.rows.Len() * s.RowBytes; dst != nil {
			t.dst, dst = dst[:size], dst[size:]
		} else if !t.shared {
			continue
		}
		for place := range across {
			origins = append(origins, make([]int64, rank)...)
			t.key, t.origin = chunkKey{row, place}, origins[len(origins)-rank:]
			t.origin[0] = first
			for axis, rest := rank-1, place; axis > 0; axis-- {
				count := (shape[axis]-1)/chunk[axis] + 1
				t.origin[axis], rest = rest%count*chunk[axis], rest/count
			}
			// A shared band is finished, and so maybe freed, before the next is begun.
			if tasks = append(tasks, t); len(tasks) == maxTasks || t.shared && place > 0 && place == across-1 {
				if err := s.run(tasks); err != nil {
					return err
				}
				tasks, origins = tasks[:0], origins[:0]
			}
		}
	}
	return s.run(tasks)
}

// run unfilters the chunks that no other read has taken on, and only then waits
// for the others, so that reads that share chunks also share the work.
func (s *Reader) run(tasks []task) error {
	var own, cached []*task
	origins := make([]int64, 0, len(tasks)*len(s.Dataset.Shape))
	for i := range tasks {
		t := &tasks[i]
		if t.shared {
			t.entry = s.cache.find(t.key)
		}
		if t.entry != nil {
			cached = append(cached, t)
		} else {
			own, origins = append(own, t), append(origins, t.origin...)
		}
	}
	if len(own) > 0 {
		extents, err := s.Dataset.LocateChunks(origins)
		if err != nil {
			return err
		}
		for i, t := range own {
			t.extent = extents[i]
		}
		s.foresee(own)
	}
	var group []*task
	for i, t := range own {
		if err := s.checkExtent(t); err != nil || s.readsInPlace(t) {
			if err = cmp.Or(s.unfilterGroup(group), err); err == nil {
				err = s.readInPlace(t)
			}
			if group = group[:0]; err != nil {
				return err
			}
			continue
		}
		mine := true
		if t.shared {
			t.entry, mine = s.cache.claim(t.key, t.first, s.chunkBytes(), s.options.MaxMemory)
		}
		if mine && (t.entry != nil || t.dst != nil) {
			group = append(group, t)
		}
		if t.entry != nil {
			cached = append(cached, t)
		}
		if len(group) > 0 && (i == len(own)-1 || !continues(group, own[i+1].extent)) {
			if err := s.unfilterGroup(group); err != nil {
				return err
			}
			group = group[:0]
		}
	}
	return s.takeCached(cached)
}

// foresee lets a file on a server fetch the chunks that will be read whole all
// at once, where each read would otherwise wait for the one before.
func (s *Reader) foresee(tasks []*task) {
	file, ok := s.Dataset.Storage().Reader.(libhdf5.Foreseer)
	if !ok || len(tasks) < 2 {
		return
	}
	file.Foresee(func(yield func(offset, size int64) bool) {
		for _, t := range tasks {
			whole := !s.readsInPlace(t) || int64(len(t.dst)) == t.extent.Size
			if whole && t.dst != nil && !yield(t.extent.Offset, t.extent.Size) {
				return
			}
		}
	})
}

// takeCached copies the tasks' rows out of the cache.
func (s *Reader) takeCached(tasks []*task) error {
	for _, t := range tasks {
		if t.dst != nil {
			if <-t.entry.done; t.entry.err != nil {
				return t.entry.err
			}
			s.scatter(t, t.entry.data, t.origin[0], s.Dataset.Chunk)
		}
		if t.dst == nil || s.Overlap {
			t.rows = nil
		}
		s.cache.leave(t.key, t.entry, t.rows)
	}
	return nil
}

func (s *Reader) checkExtent(t *task) error {
	switch e := t.extent; {
	case e.Size > s.Dataset.Storage().Size-e.Offset && e.Size > 0:
		return fmt.Errorf("the file is cut short or damaged: the chunk at %v lies past its end", t.origin)
	case e.Size > s.options.MaxMemory:
		return TooLarge("one stored chunk", e.Size, s.options.MaxMemory)
	}
	return nil
}

// continues reports whether one read should fetch the next chunk with the group.
func continues(group []*task, next h5.Extent) bool {
	last := group[len(group)-1].extent
	gap := next.Offset - (last.Offset + last.Size)
	return 0 <= gap && gap <= maxGap && next.Offset+next.Size-group[0].extent.Offset <= maxStretch/4
}

// readsInPlace is true of chunks that need no unfiltering: those never written,
// and large unfiltered ones, of which only the wanted rows are read.
func (s *Reader) readsInPlace(t *task) bool {
	return t.extent.Size == 0 ||
		len(s.pipeline) == 0 && t.extent.Size >= 32<<10 && t.extent.Size == s.chunkBytes() && (s.holdsWholeRows() || s.View != nil && t.extent.Size >= maxStretch)
}

func (s *Reader) readInPlace(t *task) error {
	if t.dst == nil {
		return nil
	}
	if s.View != nil {
		return s.readPiecesInPlace(t)
	}
	if t.extent.Size > 0 {
		s.blocks.touch(t.rows, s.ChunkRows())
		return s.readStored(t.dst, t.rows, t.extent.Offset, t.origin[0])
	}
	// libhdf5 knows the fill value, or why the chunk cannot be found.
	start, count := slices.Clone(t.origin), slices.Clone(s.Dataset.Chunk)
	for axis, n := range s.Dataset.Shape {
		count[axis] = min(count[axis], n-start[axis])
	}
	start[0], count[0] = t.rows.Bounds().Lo, t.rows.Bounds().Len()
	box := alloc.Get(int(alloc.Bytes(s.elementSize, count)))
	defer alloc.Put(box)
	if s.Dataset.Type.Variable() {
		s.markForLibrary(box)
	} else if err := s.Dataset.Read(box, start, count); err != nil {
		return err
	}
	s.scatter(t, box, start[0], count)
	return nil
}

var errAbandoned = errors.New("unfiltering the chunk was abandoned")

// unfilterGroup fetches neighbouring chunks with one read, and unfilters them.
func (s *Reader) unfilterGroup(group []*task) (err error) {
	if len(group) == 0 {
		return nil
	}
	// Whatever happens, readers that wait for a claimed chunk must wake.
	defer func() {
		for _, t := range group {
			if t.entry != nil {
				if t.entry.data == nil {
					t.entry.err = cmp.Or(err, errAbandoned)
				}
				close(t.entry.done)
			}
		}
	}()
	first, last := group[0].extent, group[len(group)-1].extent
	stored := alloc.Get(int(last.Offset + last.Size - first.Offset))
	defer alloc.Put(stored)
	if _, err := s.Dataset.Storage().Reader.ReadAt(stored, first.Offset); err != nil {
		return err
	}
	s.blocks.add(int64(len(group)))
	size, wholeRows := s.chunkBytes(), s.holdsWholeRows()
	for _, t := range group {
		unfiltered, straight := t.dst, t.entry == nil && wholeRows && int64(len(t.dst)) == size
		if !straight {
			unfiltered = alloc.Get(int(size))
		}
		err := codec.Unfilter(unfiltered, stored[t.extent.Offset-first.Offset:][:t.extent.Size], s.pipeline, t.extent.Skipped)
		if err != nil {
			return fmt.Errorf("the chunk at %v is damaged: %w", t.origin, err)
		}
		if t.entry != nil {
			t.entry.data = unfiltered
		} else if !straight {
			s.scatter(t, unfiltered, t.origin[0], s.Dataset.Chunk)
			alloc.Put(unfiltered)
		}
	}
	return nil
}
