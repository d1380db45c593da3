package sftp

import (
	"context"
	"io/fs"
	"sync"
	"time"
)

// linger carries a connection over from one file of a glob to the next.
const linger = 100 * time.Millisecond

// lines has the accounts in use. Servers limit logins, so files share one.
var lines = struct {
	sync.Mutex
	of map[account]*line
}{of: map[account]*line{}}

// line keeps an account connected, from when that is first needed until its last user has left.
type line struct {
	account account
	// lines guards these. ending runs while there are no users.
	users  int
	ending *time.Timer

	// turn holds a token while the rest is looked at or replaced.
	turn    chan struct{}
	current *connection
	// failure is that of the last attempt to connect, and failed its time.
	failure error
	failed  time.Time
}

// join returns a line for the caller to leave. A lingering one serves only the
// same Host, so that a new query checks the keys anew.
func (h *Host) join() *line {
	lines.Lock()
	defer lines.Unlock()
	l := lines.of[h.account]
	if l == nil {
		if l = h.last; l == nil || !l.ending.Stop() {
			l = &line{account: h.account, turn: make(chan struct{}, 1)}
		}
		lines.of[h.account] = l
	}
	l.users++
	h.last = l
	return l
}

func (l *line) leave() {
	lines.Lock()
	defer lines.Unlock()
	if l.users--; l.users > 0 {
		return
	}
	delete(lines.of, l.account)
	l.ending = time.AfterFunc(linger, func() {
		if l.current != nil {
			l.current.drop(fs.ErrClosed)
		}
	})
}

// connect shares a failure among all who waited for it, or a silent server
// would be waited for by each in turn.
func (l *line) connect(ctx context.Context) (_ *connection, err error) {
	asked := time.Now()
	select {
	case l.turn <- struct{}{}:
		defer func() { <-l.turn }()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	if l.current != nil && l.current.life.Err() == nil {
		return l.current, nil
	}
	if l.failed.After(asked) {
		return nil, l.failure
	}
	if l.current, err = dial(ctx, l.account); err != nil && ctx.Err() == nil {
		l.failure, l.failed = err, time.Now()
	}
	return l.current, err
}
