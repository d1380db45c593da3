package transport

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"
)

// patience says how long a failing server is waited for.
type patience struct {
	stall    time.Duration // silence that ends a request
	backOff  time.Duration // the first pause; each later one doubles
	attempts int           // failures in a row that end a read
}

// Stall is how long a server may be silent before a request ends with [ErrStalled].
const Stall = 15 * time.Second

var defaultPatience = patience{stall: Stall, backOff: 100 * time.Millisecond, attempts: 6}

const (
	maxStalls = 2
	// A server that asks for a longer pause is better left to the user.
	maxRetryAfter = 5 * time.Minute
)

// ErrStalled is the failure of a request that was not answered.
var ErrStalled = errors.New("timed out: the server sent nothing")

// transientError is a failure that another attempt may not meet.
type transientError struct {
	error
	retryAfter time.Duration // the pause that the server asked for
	advanced   bool          // enough arrived that the next attempt is a fresh start
}

func (e *transientError) Unwrap() error { return e.error }

// Transient marks a failure as one that another attempt may not meet.
func Transient(err error) error { return &transientError{error: err} }

// Retry calls attempt until it succeeds, fails for good, or has failed too
// often in a row.
func Retry(ctx context.Context, attempt func() error) error {
	return (&retrier{patience: defaultPatience}).retry(ctx, attempt)
}

// retrier paces concurrent requests to one server.
type retrier struct {
	patience
	mutex sync.Mutex
	// resume is when the pause that the server asked for ends, for all requests.
	resume    time.Time
	successes int
}

func (r *retrier) retry(ctx context.Context, attempt func() error) error {
	failures, stalls, seen := 0, 0, 0
	for pause := time.Duration(0); ; {
		if err := r.wait(ctx, pause); err != nil {
			return err
		}
		err := attempt()
		if err != nil && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		transient, ok := errors.AsType[*transientError](err)
		if !ok {
			r.succeed()
			return err
		}
		if transient.retryAfter > maxRetryAfter {
			return fmt.Errorf("%w, and asks to be left alone for %v; try again then", err, transient.retryAfter.Round(time.Second))
		}
		// A server that serves other requests meanwhile is throttling, not failing.
		if successes := r.holdOff(transient.retryAfter); transient.advanced || successes > seen {
			failures, stalls, seen = 0, 0, successes
		}
		if errors.Is(err, ErrStalled) {
			stalls++
		}
		if failures++; failures == r.attempts || stalls == maxStalls {
			return fmt.Errorf("%w (tried %d times)", err, failures)
		}
		pause = r.backOff << (failures - 1)
		pause -= rand.N(pause / 2) // so that workers do not return all at once
	}
}

func (r *retrier) succeed() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.successes++
}

func (r *retrier) holdOff(pause time.Duration) (successes int) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if resume := time.Now().Add(pause); resume.After(r.resume) {
		r.resume = resume
	}
	return r.successes
}

// wait lasts for a pause of the caller's own, and for the server's.
func (r *retrier) wait(ctx context.Context, pause time.Duration) error {
	for ; ; pause = 0 {
		r.mutex.Lock()
		pause = max(pause, time.Until(r.resume))
		r.mutex.Unlock()
		if pause <= 0 {
			return nil
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}
