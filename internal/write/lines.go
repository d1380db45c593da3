package write

import (
	"runtime"
	"sync"

	"github.com/apache/arrow/go/v17/arrow"
)

const (
	// jobWeight is about how many bytes of values a worker takes at a time.
	jobWeight = 256 << 10
	// jobParts bounds the records that a job holds, as a short one can pin much.
	jobParts = 8
	// A worker hands over its text whenever it has pieceSize bytes.
	pieceSize = 512 << 10
)

// A lineFormat turns rows into lines. It is safe for concurrent use.
type lineFormat interface {
	appendHeader(dst []byte) []byte
	appendLine(dst []byte, columns []view, row int) []byte
	// warnings returns every warning so far.
	warnings() []string
}

// A part is the rows [from, to) of a retained record.
type part struct {
	record   arrow.Record
	from, to int
}

type job struct {
	parts  []part
	weight int
	pieces chan []byte // closed when the job is done
}

func (j *job) release() {
	for _, p := range j.parts {
		p.record.Release()
	}
}

// lineEncoder formats jobs on workers and writes their text in order. Memory is
// bounded by the number of jobs and of the pieces that each may have waiting.
type lineEncoder struct {
	out     *output
	format  lineFormat
	columns []view
	warn    func(string)
	warned  map[string]bool
	started bool

	open    job
	pending []job // with the workers, oldest first
	jobs    chan job
	spare   chan []byte
	stop    chan struct{}
	workers sync.WaitGroup
}

func newLineEncoder(out *output, format lineFormat, columns []view, o Options) *lineEncoder {
	threads := runtime.GOMAXPROCS(0)
	if o.Threads > 0 {
		threads = min(threads, o.Threads)
	}
	ahead := 2 * threads
	e := &lineEncoder{
		out: out, format: format, columns: columns, warn: o.Warn, warned: map[string]bool{},
		jobs: make(chan job, ahead), spare: make(chan []byte, 2*ahead), stop: make(chan struct{}),
	}
	for range threads {
		own := cloneViews(columns)
		e.workers.Go(func() {
			for j := range e.jobs {
				e.run(j, own)
			}
		})
	}
	return e
}

func (e *lineEncoder) add(record arrow.Record) error {
	rows, weight := int(record.NumRows()), 0
	bindViews(e.columns, record)
	for i := range e.columns {
		weight += e.columns[i].weigh(0, rows)
	}
	rowWeight := 1 + weight/rows
	step := max(jobWeight/rowWeight, 1)
	for from := 0; from < rows && e.out.err == nil; from += step {
		to := min(from+step, rows)
		record.Retain()
		e.open.parts = append(e.open.parts, part{record, from, to})
		e.open.weight += (to - from) * rowWeight
		if e.open.weight > jobWeight/2 || len(e.open.parts) == jobParts {
			e.submit()
		}
	}
	return e.out.err
}

func (e *lineEncoder) submit() {
	// Rows far heavier than a job should be are bounded by weight, not number.
	const maxWeight = 64 << 20
	ahead := min(cap(e.jobs), max(maxWeight/(1+e.open.weight), 2))
	e.drain(ahead - 1)
	if e.out.err == nil {
		e.open.pieces = make(chan []byte, 1)
		e.jobs <- e.open
		e.pending, e.open = append(e.pending, e.open), job{}
	}
}

// drain writes the oldest jobs until at most keep are pending.
func (e *lineEncoder) drain(keep int) {
	if !e.started {
		e.started = true
		e.out.put(e.format.appendHeader(nil))
	}
	for len(e.pending) > keep && e.out.err == nil {
		piece, ok := <-e.pending[0].pieces
		if !ok {
			e.pending = e.pending[1:]
			continue
		}
		e.out.put(piece)
		e.recycle(piece)
	}
	for _, text := range e.format.warnings() {
		if e.warn != nil && !e.warned[text] {
			e.warned[text] = true
			e.warn(text)
		}
	}
}

func (e *lineEncoder) finish() error {
	e.submit()
	e.drain(0)
	return e.out.flush()
}

func (e *lineEncoder) release() {
	close(e.stop)
	close(e.jobs)
	e.workers.Wait()
	e.open.release()
}

func (e *lineEncoder) run(j job, columns []view) {
	defer close(j.pieces)
	defer j.release()
	text := e.buffer()
	for _, p := range j.parts {
		bindViews(columns, p.record)
		for row := p.from; row < p.to; row++ {
			if len(text) >= pieceSize {
				if !e.deliver(j, text) {
					return
				}
				text = e.buffer()
			}
			text = e.format.appendLine(text, columns, row)
		}
	}
	e.deliver(j, text)
}

func (e *lineEncoder) deliver(j job, text []byte) bool {
	select {
	case j.pieces <- text:
		return true
	case <-e.stop:
		return false
	}
}

func (e *lineEncoder) buffer() []byte {
	select {
	case text := <-e.spare:
		return text[:0]
	default:
		return make([]byte, 0, pieceSize+pieceSize/8)
	}
}

func (e *lineEncoder) recycle(text []byte) {
	if cap(text) > 16*pieceSize {
		return
	}
	select {
	case e.spare <- text:
	default:
	}
}
