package transport

import (
	"slices"
	"sync"

	"github.com/h5read/h5read/internal/alloc"
)

const (
	// aheadBytes bounds what is held, and keeps a link of 4 GB/s and 20 ms full.
	aheadBytes = 128 << 20
	// A reader that wants less than warmUp in all gets nothing ahead.
	warmUp = 4 << 20
	// Pieces lie between these sizes, but for the last of a run.
	smallPiece, largePiece = 256 << 10, 8 << 20
	maxPieces              = 2048
)

// readAhead fetches what follows the runs of a file that have been read without
// gaps. Reads that skip, as those of a filter or of one interleaved column do,
// form no runs and so cost only their own bytes. It also holds what a reader
// has said that it will read.
type readAhead struct {
	size  int64
	fetch func(p []byte, offset int64) error

	mutex sync.Mutex
	// toCome is how much the reader has yet to read, for each byte that it has.
	toCome   float64
	runs     runs
	pieces   []*piece // by offset, and apart
	held     int64
	fetching sync.WaitGroup
}

// piece is bytes that were fetched ahead, or will be when done is closed.
type piece struct {
	stretch
	data []byte
	err  error
	done chan struct{}
	// users counts the fetch and the reads that use data.
	users int
	// used is how much had been read in all when the piece was last of interest.
	used int64
	// spent is set once all of it has been read.
	spent bool
}

func (a *readAhead) pace(done float64) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	a.toCome = (1 - done) / max(done, 1e-6)
}

// read fills p from the pieces, and the gaps between them with direct.
func (a *readAhead) read(p []byte, offset int64, direct func([]byte, int64) error) error {
	if len(p) == 0 {
		return nil
	}
	end := offset + int64(len(p))
	pieces := a.note(stretch{offset, end})
	defer a.release(pieces...)
	at := offset
	for _, piece := range pieces {
		if at < piece.start {
			if err := direct(p[at-offset:piece.start-offset], at); err != nil {
				return err
			}
			at = piece.start
		}
		if <-piece.done; piece.err != nil {
			return piece.err
		}
		at += int64(copy(p[at-offset:], piece.data[at-piece.start:]))
	}
	if at < end {
		return direct(p[at-offset:], at)
	}
	return nil
}

// note records a read, starts the fetches that it calls for, and returns the
// pieces that hold parts of it, for the caller to release.
func (a *readAhead) note(read stretch) []*piece {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	var found []*piece
	r := a.runs.add(read)
	for _, p := range a.pieces[a.placeOf(read.start):] {
		if p.start >= read.end {
			break
		}
		p.users, p.used = p.users+1, a.runs.total
		p.spent = p.spent || r.start <= p.start && p.end <= r.end
		found = append(found, p)
	}
	if r.dense() && r.bytes >= smallPiece && a.runs.total >= warmUp {
		share := float64(r.bytes) / float64(a.runs.total)
		// The distance grows ninefold with each round trip, as far as the rows that are left allow.
		distance := min(8*r.bytes, int64(share*aheadBytes*3/4))
		wanted := min(distance, int64(a.toCome*float64(r.bytes)), a.size-r.end)
		// What is less than a piece waits for more to join it, unless none will.
		pieceSize := min(max(distance/12, smallPiece), largePiece)
		least := pieceSize
		if wanted < distance {
			least = smallPiece
		}
		a.fill(stretch{r.end, r.end + wanted}, pieceSize, least)
	}
	return found
}

// foresee starts to fetch stretches that are sure to be read.
func (a *readAhead) foresee(stretches []stretch) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for _, s := range stretches {
		if !a.fill(s, partSize, 0) {
			return
		}
	}
}

// placeOf returns that of the piece around an offset, or else of the first after it.
func (a *readAhead) placeOf(offset int64) int {
	place, _ := slices.BinarySearchFunc(a.pieces, offset, (*piece).compare)
	return place
}

// fill starts to fetch what is neither read nor fetched of a stretch, but for an
// end of less than least bytes. It reports whether there was room.
func (a *readAhead) fill(s stretch, pieceSize, least int64) bool {
	for s.start < s.end {
		taken := a.runs.next(s.start)
		if place := a.placeOf(s.start); place < len(a.pieces) && a.pieces[place].start < taken.start {
			taken = a.pieces[place].stretch
		}
		if taken.start <= s.start {
			s.start = taken.end
			continue
		}
		end := min(s.start+pieceSize, taken.start, a.size)
		if end > s.end {
			if end = s.end; end-s.start < least {
				break
			}
		}
		if !a.makeRoom(end - s.start) {
			return false
		}
		a.start(stretch{s.start, end})
		s.start = end
	}
	return true
}

// makeRoom drops the pieces that have been read, or that the reader has left behind.
func (a *readAhead) makeRoom(bytes int64) bool {
	full := func() bool { return a.held+bytes > aheadBytes || len(a.pieces) >= maxPieces }
	a.pieces = slices.DeleteFunc(a.pieces, func(p *piece) bool {
		idle := a.runs.total - p.used
		// The wait is for second reads, as libhdf5 makes of checked chunks.
		over := p.spent && (idle > largePiece || full()) || idle > 4*aheadBytes
		if p.users > 0 || !over {
			return false
		}
		a.held -= p.end - p.start
		alloc.Put(p.data)
		return true
	})
	return !full()
}

func (a *readAhead) start(s stretch) {
	p := &piece{stretch: s, done: make(chan struct{}), users: 1, used: a.runs.total}
	a.pieces = slices.Insert(a.pieces, a.placeOf(s.start), p)
	a.held += s.end - s.start
	a.fetching.Go(func() {
		defer a.release(p)
		defer close(p.done)
		p.data = alloc.Get(int(s.end - s.start))
		p.err = a.fetch(p.data, s.start)
	})
}

func (a *readAhead) release(pieces ...*piece) {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for _, p := range pieces {
		p.users--
	}
}

// stop waits for the fetches, which must be cancelled. No read may be under way.
func (a *readAhead) stop() {
	a.fetching.Wait()
	for _, p := range a.pieces {
		alloc.Put(p.data)
	}
	a.pieces = nil
}
