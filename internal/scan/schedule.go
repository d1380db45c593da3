package scan

import (
	"context"
	"math"
	"runtime"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/h5read/h5read/internal/filter/span"
)

const (
	// mostOpenFiles bounds handles and run pairs where files are tiny.
	mostOpenFiles = 4
	// Where rows are wide, the windows in flight are bounded in bytes: so many a
	// thread, and so many in all. Two are always allowed.
	threadAheadBytes, mostAheadBytes = 20 << 20, 256 << 20
	// A server is asked for no more than trialJobs until the reader is done with one,
	// so that a reader that leaves after a few rows has not cost much of a download.
	trialJobs = 4
)

// schedule hands out jobs in row order, a bounded distance ahead of the reader.
type schedule struct {
	scan *Scan
	// opened brings parts from the goroutine that opens the next while this is read.
	opened chan opening
	// queue has every job, in order, from when it is claimed.
	queue chan *job
	// ahead has budget bytes for the jobs in the queue.
	ahead    *semaphore.Weighted
	budget   int64
	handles  *semaphore.Weighted
	routines sync.WaitGroup
	// retired holds a token once a job has been.
	retired chan struct{}

	// The rest belongs to whoever holds claiming.
	claiming sync.Mutex
	current  opening
	// rest are the current part's rows that no job has, from the row at on.
	rest     span.Pattern
	at, left int64
	turn     chan struct{}
	counting bool
	finished bool
	claims   int
}

// opening is a planned part, or why there is none.
type opening struct {
	part *part
	assignment
	err error
}

func startSchedule(ctx context.Context, s *Scan) *schedule {
	slots := 2 * s.config.Threads
	budget := min(int64(s.config.Threads)*threadAheadBytes, mostAheadBytes)
	sc := &schedule{
		scan: s, opened: make(chan opening), queue: make(chan *job, slots),
		ahead: semaphore.NewWeighted(budget), budget: budget, handles: semaphore.NewWeighted(mostOpenFiles - 1),
		retired: make(chan struct{}, 1),
	}
	sc.routines.Go(func() { sc.openAll(ctx) })
	// With one thread the reader does the work itself.
	for i := 0; i < s.config.Threads && s.config.Threads > 1; i++ {
		sc.routines.Go(func() {
			for j := sc.claim(ctx); j != nil; j = sc.claim(ctx) {
				j.run(ctx)
				// Let the reader take the window while it is in this core's cache.
				runtime.Gosched()
			}
		})
	}
	return sc
}

func (sc *schedule) openAll(ctx context.Context) {
	defer close(sc.opened)
	s := sc.scan
	next, queue, wanted := opening{part: s.first, assignment: s.assignments[0]}, s.assignments[1:], s.config.Limit
	for {
		if next.err == nil {
			wanted -= next.part.sure.Len()
		}
		select {
		case sc.opened <- next:
		case <-ctx.Done():
			return
		}
		if next.err != nil || len(queue) == 0 || wanted <= 0 || sc.handles.Acquire(ctx, 1) != nil {
			return
		}
		if queue, next.err = s.byGroup(ctx, queue); next.err != nil {
			continue
		}
		if len(queue) == 0 {
			return
		}
		next.assignment, queue = queue[0], queue[1:]
		next.part, next.err = s.openPart(ctx, next.assignment, wanted)
	}
}

// claim returns the next job for the caller to run, or nil when there is none.
func (sc *schedule) claim(ctx context.Context) *job {
	sc.claiming.Lock()
	defer sc.claiming.Unlock()
	if sc.finished {
		return nil
	}
	if sc.claims++; sc.claims == trialJobs+1 && sc.scan.first.source.Remote {
		select {
		case <-sc.retired:
		case <-ctx.Done():
		}
	}
	j := sc.cut()
	if j == nil || sc.ahead.Acquire(ctx, j.weight) != nil {
		sc.finished = true
		close(sc.queue)
		return nil
	}
	sc.queue <- j
	return j
}

// cut makes a job of the next window. Every part has at least one.
func (sc *schedule) cut() *job {
	j := &job{done: make(chan struct{}), weight: sc.budget / int64(cap(sc.queue))}
	if sc.current.part == nil {
		next, more := <-sc.opened
		if j.err = next.err; !more {
			return nil
		} else if j.err != nil {
			return j
		}
		sc.current, sc.turn, sc.counting = next, nil, false
		sc.rest, sc.at, sc.left = next.part.rows, 0, next.part.rows.Len()
	}
	p := sc.current.part
	if !sc.counting && sc.scan.counting.Load() {
		// Rows that are sure to pass need no reading to be counted.
		sc.rest = sc.rest.Within(sc.at, math.MaxInt64).Subtract(p.sure)
		j.passed, sc.left, sc.counting = sc.left-sc.rest.Len(), sc.rest.Len(), true
	}
	rows, rowBytes := p.windowRows, p.rowBytes
	if observed := p.observedRowBytes.Load(); observed > rowBytes {
		rowBytes = observed
		rows = min(rows, max(largeWindowBytes/2/observed/p.batchRows, 1)*p.batchRows)
	}
	j.part, j.rows, j.counting = p, sc.rest.Take(sc.at, rows), sc.counting
	sc.at, sc.left = j.rows.Bounds().Hi, sc.left-j.rows.Len()
	j.weight = min(max(j.rows.Len()*rowBytes, j.weight), sc.budget/2)
	if len(p.sequential) > 0 {
		j.turn, j.advanced = sc.turn, make(chan struct{})
		sc.turn = j.advanced
	}
	if j.last = sc.left == 0; j.last {
		sc.current.part = nil
	}
	within := 1 - float64(sc.left)/float64(max(p.rows.Len(), 1))
	if sc.claims > trialJobs {
		p.file.Pace(within)
	}
	j.progress = sc.current.done + sc.current.share*within
	return j
}

// next waits for the next job in order, and returns nil after the last.
func (sc *schedule) next(ctx context.Context) *job {
	if sc.scan.config.Threads == 1 {
		if j := sc.claim(ctx); j != nil {
			j.run(ctx)
		}
	}
	j := <-sc.queue
	if j != nil {
		<-j.done
	}
	return j
}

// retire frees a job that the reader is done with, and its place in the queue.
func (sc *schedule) retire(j *job) {
	j.discard()
	if j.last {
		sc.scan.closePart(j.part)
		if j.part != sc.scan.first {
			sc.handles.Release(1)
		}
	} else if len(j.rows) > 0 {
		for _, c := range j.part.used {
			c.Forget(j.rows.Bounds().Hi)
		}
	}
	sc.ahead.Release(j.weight)
	if len(sc.retired) == 0 {
		sc.retired <- struct{}{}
	}
}

// stop waits for all goroutines, whose context must be cancelled, and frees
// the jobs that were never read.
func (sc *schedule) stop() {
	sc.routines.Wait()
	for len(sc.queue) > 0 {
		(<-sc.queue).discard()
	}
}
