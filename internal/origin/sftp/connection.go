package sftp

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"sync/atomic"
	"time"

	"github.com/pkg/sftp"
	"golang.org/x/crypto/ssh"

	"github.com/h5read/h5read/internal/origin/transport"
)

// connection is an SFTP session, and the socket under it.
type connection struct {
	net.Conn
	client *sftp.Client
	// reads counts those that brought bytes.
	reads atomic.Int64
	// life ends, with the cause, when the connection is dropped.
	life context.Context
	end  context.CancelCauseFunc
}

func (c *connection) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 0 {
		c.reads.Add(1)
	}
	return n, err
}

func (c *connection) drop(cause error) {
	c.end(cause)
	_ = c.Close()
}

func dial(ctx context.Context, a account) (*connection, error) {
	l, err := newLogin(a)
	if err != nil {
		return nil, err
	}
	defer l.close()
	socket, err := (&net.Dialer{Timeout: transport.Stall}).DialContext(ctx, "tcp", a.address)
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
		return nil, stalled()
	} else if err != nil {
		return nil, transport.NetworkError(ctx, err)
	}
	c := &connection{Conn: socket}
	c.life, c.end = context.WithCancelCause(context.Background())
	c.client, err = ask(ctx, c, func() (*sftp.Client, error) {
		secured, channels, requests, err := ssh.NewClientConn(c, a.address, l.config)
		if err != nil {
			return nil, l.explain(err)
		}
		client, err := sftp.NewClient(ssh.NewClient(secured, channels, requests))
		if err != nil && err.Error() == "ssh: subsystem request failed" {
			err = refusal{errors.New("the server offers no SFTP to this account")}
		}
		return client, err
	})
	if err != nil {
		c.drop(err)
		return nil, err
	}
	return c, nil
}

func stalled() error {
	return transport.Transient(fmt.Errorf("%w for %v", transport.ErrStalled, transport.Stall))
}

// refusal is a failure to log in that another attempt would meet too.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

// isAnswer tells what a server said from a failure of the connection.
func isAnswer(err error) bool {
	_, status := errors.AsType[*sftp.StatusError](err)
	return status || err == fs.ErrNotExist || err == fs.ErrPermission
}

// ask waits for a question to the server for as long as that sends anything,
// and drops the connection if it fails. A cancelled caller leaves the question running.
func ask[T any](ctx context.Context, c *connection, question func() (T, error)) (none T, _ error) {
	var answer T
	done := make(chan error, 1)
	go func() {
		var err error
		answer, err = question()
		done <- err
	}()
	const looks = 8
	ticker := time.NewTicker(transport.Stall / looks)
	defer ticker.Stop()
	for reads, silent := c.reads.Load(), 0; ; {
		select {
		case err := <-done:
			if _, refused := errors.AsType[refusal](err); err == nil || refused || isAnswer(err) || errors.Is(err, transport.ErrChanged) {
				return answer, err
			}
			c.drop(transport.ErrCut)
		case <-ticker.C:
			if now := c.reads.Load(); now != reads {
				reads, silent = now, 0
			} else if silent++; silent == looks {
				c.drop(stalled())
			}
		case <-c.life.Done():
			return none, transport.Transient(context.Cause(c.life))
		case <-ctx.Done():
			return none, context.Cause(ctx)
		}
	}
}
