package parquet

import (
	"sync"
	"sync/atomic"

	"github.com/parquet-go/parquet-go/format"
)

// A rowGroup belongs to the workers from submit until encoded is done.
type rowGroup struct {
	chunks      []chunk
	rows, bytes int
	encoded     sync.WaitGroup
}

func newRowGroup(leaves []*node) *rowGroup {
	g := &rowGroup{chunks: make([]chunk, len(leaves))}
	for i, leaf := range leaves {
		g.chunks[i].leaf = leaf
	}
	return g
}

// next returns an empty group with room for as many values as g has, which
// spares it the copies of growing.
func (g *rowGroup) next(leaves []*node) *rowGroup {
	next := newRowGroup(leaves)
	for i := range g.chunks {
		next.chunks[i].data.reserve(len(g.chunks[i].data))
	}
	return next
}

func (g *rowGroup) release() {
	for i := range g.chunks {
		g.chunks[i].releaseStaged()
		g.chunks[i].pages.release()
	}
}

type job struct {
	group *rowGroup
	chunk *chunk
}

// workers encode chunks in the order that they were submitted.
type workers struct {
	jobs    chan job
	stopped atomic.Bool
	running sync.WaitGroup
}

// startWorkers starts n workers with room for backlog chunks.
func startWorkers(n, backlog int, codec format.CompressionCodec, compact bool, l limits) *workers {
	w := &workers{jobs: make(chan job, backlog)}
	for range min(n, backlog) {
		w.running.Go(func() {
			e := encoder{codec: codec, compact: compact, pageBytes: l.pageBytes, dictionary: dictionary{maxBytes: l.dictionaryBytes}}
			for job := range w.jobs {
				if !w.stopped.Load() {
					job.chunk.err = e.encode(job.chunk)
				}
				job.chunk.releaseStaged()
				job.group.encoded.Done()
			}
		})
	}
	return w
}

func (w *workers) submit(g *rowGroup) {
	g.encoded.Add(len(g.chunks))
	for i := range g.chunks {
		w.jobs <- job{g, &g.chunks[i]}
	}
}

// stop drops the chunks that are still waiting, and joins the workers.
func (w *workers) stop() {
	if !w.stopped.Swap(true) {
		close(w.jobs)
		w.running.Wait()
	}
}
