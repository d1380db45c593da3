package transport

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"
)

// patience says how long a failing server is waited for.
type patience struct {
	stall    time.Duration // silence that ends a request
	backOff  time.Duration // the first pause; each later one doubles
	attempts int           // failures in a row that end a read
}

var defaultPatience = patience{stall: 15 * time.Second, backOff: 100 * time.Millisecond, attempts: 6}

const (
	maxStalls     = 2
	maxRetryAfter = 10 * time.Second
)

var errStalled = errors.New("timed out: the server sent nothing")

// transientError is a failure that another attempt may not meet.
type transientError struct {
	error
	retryAfter time.Duration // the pause that the server asked for
	advanced   bool          // enough arrived that the next attempt is a fresh start
}

func (e *transientError) Unwrap() error { return e.error }

// retry calls attempt until it succeeds, fails for good, or has failed too
// often in a row.
func (p patience) retry(ctx context.Context, attempt func() error) error {
	failures, stalls := 0, 0
	for {
		err := attempt()
		if err != nil && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		transient, ok := errors.AsType[*transientError](err)
		if !ok {
			return err
		}
		if transient.advanced {
			failures, stalls = 0, 0
		}
		if errors.Is(err, errStalled) {
			stalls++
		}
		if failures++; failures == p.attempts || stalls == maxStalls {
			return fmt.Errorf("%w (tried %d times)", transient.error, failures)
		}
		pause := p.backOff << (failures - 1)
		pause -= rand.N(pause / 2) // so that workers do not return all at once
		select {
		case <-time.After(max(pause, min(transient.retryAfter, maxRetryAfter))):
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}
