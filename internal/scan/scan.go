package scan

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/read/column"
)

// Goal is how much of a query's result is wanted, and so how much is read.
type Goal int

// The goals.
const (
	Rows Goal = iota
	Count
	Schema
)

// errClosed is the cause with which a scan cancels itself. It is not io.EOF,
// which a caller's context may have for its cause.
var errClosed = errors.New("the scan is closed")

// Scan is a running query. Next, Count and Explain are for one goroutine.
type Scan struct {
	config      Config
	assignments []assignment
	shape       *shape
	first       *part
	// latest is the file that was opened last.
	latest   *openFile
	warnings warnings
	meanings meanings
	// counting is set once no more rows are wanted, only their number.
	counting atomic.Bool

	ctx       context.Context
	cancel    context.CancelCauseFunc
	unwatch   func() bool
	partMutex sync.Mutex
	parts     map[*part]bool
	reports   []Report

	// The rest is guarded by mutex, since cancelling ends a scan from outside.
	mutex    sync.Mutex
	schedule *schedule
	job      *job
	gatherer gatherer
	// passed counts the rows of the jobs taken, delivered those handed out.
	passed, delivered int64
	// outcome is io.EOF or the failure, once the scan has ended.
	outcome error
}

// Open binds and plans the first file, so that most faults show here.
func Open(ctx context.Context, c Config, goal Goal) (*Scan, error) { return openIn(ctx, c, goal, nil) }

// openIn is Open, and takes over a use of the first file if that is open already.
func openIn(ctx context.Context, c Config, goal Goal, first *openFile) (*Scan, error) {
	s := &Scan{config: c, latest: first, assignments: assign(&c), parts: map[*part]bool{}, gatherer: gatherer{memory: c.Memory}}
	s.ctx, s.cancel = context.WithCancelCause(ctx)
	s.counting.Store(goal == Count)
	defer s.warnings.deliver(c.Warn)
	if err := s.openFirst(goal); err != nil {
		s.end(err)
		return nil, s.outcome
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.unwatch = context.AfterFunc(s.ctx, s.Close)
	return s, nil
}

func (s *Scan) openFirst(goal Goal) (err error) {
	if err := s.ctx.Err(); err != nil {
		return err
	}
	if s.assignments, err = s.byGroup(s.ctx, s.assignments); err != nil {
		return err
	}
	if s.first, err = s.bindPart(s.ctx, s.assignments[0]); err != nil {
		return err
	}
	s.first.table.WarnOfDimensions()
	s.parts[s.first] = true
	if err := s.settleShape(s.ctx, s.first); err != nil {
		return err
	}
	if s.describe(); goal == Schema {
		return nil
	}
	if s.config.Shards > 1 {
		if err := s.cutShard(s.ctx, s.first); err != nil {
			return err
		}
	}
	return s.first.plan(s.ctx, s.assignments[0].bounds, s.config.Limit)
}

func (s *Scan) openPart(ctx context.Context, a assignment, wanted int64) (*part, error) {
	p, err := s.bindPart(ctx, a)
	if err != nil {
		return nil, err
	}
	s.partMutex.Lock()
	s.parts[p] = true
	s.partMutex.Unlock()
	return p, p.plan(ctx, a.bounds, wanted)
}

func (s *Scan) closePart(p *part) {
	s.partMutex.Lock()
	delete(s.parts, p)
	s.partMutex.Unlock()
	s.countBlocks(p)
	p.close()
}

// Schema returns the schema of the batches.
func (s *Scan) Schema() *arrow.Schema { return s.shape.schema }

// Next returns the next batch, for the caller to release, or io.EOF.
func (s *Scan) Next() (record arrow.Record, err error) {
	err = s.step(func() (err error) {
		record, err = s.nextRecord()
		return err
	})
	return record, err
}

// Count ends the scan, and returns how many rows Next would still have given.
func (s *Scan) Count() (n int64, err error) {
	s.counting.Store(true)
	err = s.step(func() (err error) {
		for err == nil && s.passed < s.config.Limit {
			err = s.nextJob()
		}
		n = min(s.passed, s.config.Limit) - s.delivered
		return cmp.Or(err, io.EOF)
	})
	if err != io.EOF {
		return 0, err
	}
	return n, nil
}

// step runs work unless the scan has ended, and ends the scan if it fails.
func (s *Scan) step(work func() error) error {
	defer s.warnings.deliver(s.config.Warn)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.outcome != nil {
		return s.outcome
	}
	err := s.ctx.Err()
	if err == nil {
		func() {
			defer column.Recover(&err)
			err = work()
		}()
	}
	if err != nil && s.outcome == nil {
		s.end(err)
	}
	return s.outcome
}

func (s *Scan) nextRecord() (arrow.Record, error) {
	g := &s.gatherer
	want := min(int64(s.config.BatchRows), s.config.Limit-s.delivered)
	if want == 0 {
		return nil, io.EOF
	}
	for g.rows < want {
		j := s.job
		switch {
		case g.rows > 0 && g.rows >= j.part.fullRows:
			want = j.part.fullRows
		case j != nil && len(j.batches) > 0:
			if g.rows > 0 && g.bytes+j.batches[0].bytes > maxBatchBytes {
				want = g.rows
				break
			}
			g.add(j.batches[0])
			j.batches = j.batches[1:]
		case j != nil && j.err == nil && !j.rest.Done():
			j.resume(s.ctx)
		case j != nil && g.rows > 0 && (j.last || j.err != nil):
			want = g.rows
		default:
			if err := s.nextJob(); err != nil {
				return nil, err
			}
		}
	}
	s.delivered += want
	return g.take(want), nil
}

// nextJob moves on from the current job, unless that has failed.
func (s *Scan) nextJob() error {
	if s.schedule == nil {
		s.schedule = startSchedule(s.ctx, s)
	}
	if j := s.job; j != nil {
		if j.err != nil {
			return j.err
		}
		s.job = nil
		if s.tellProgress(j.progress); s.outcome != nil {
			j.discard()
			return s.outcome
		}
		s.schedule.retire(j)
	}
	if s.job = s.schedule.next(s.ctx); s.job == nil {
		return io.EOF
	}
	if s.passed += s.job.passed; s.passed < 0 {
		return errors.New("the sources have too many rows to count")
	}
	return nil
}

// tellProgress lets go of the mutex meanwhile, since the callback may close the scan.
func (s *Scan) tellProgress(done float64) {
	if s.config.Progress == nil {
		return
	}
	rows := min(s.passed, s.config.Limit)
	s.mutex.Unlock()
	defer s.mutex.Lock()
	s.config.Progress(rows, done)
}

// Close stops the workers and closes every file. It may be repeated, and
// called from any goroutine.
func (s *Scan) Close() {
	s.cancel(errClosed)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.outcome == nil {
		s.end(io.EOF)
	}
}

// end records why the scan is over, and frees everything.
func (s *Scan) end(err error) {
	// A cancelled scan runs dry or fails in many ways, and none is the reason.
	if cause := context.Cause(s.ctx); cause == errClosed {
		err = io.EOF
	} else if cause != nil {
		err = s.ctx.Err()
	}
	s.outcome = err
	if s.unwatch != nil {
		s.unwatch()
	}
	s.cancel(errClosed)
	if s.schedule != nil {
		s.schedule.stop()
	}
	if s.job != nil {
		s.job.discard()
	}
	s.gatherer.discard()
	for p := range s.parts {
		s.closePart(p)
	}
	s.releaseLatest()
}
