package sftp

import (
	"context"
	"crypto/ed25519"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"

	"github.com/h5read/h5read/internal/origin/transport"
)

func TestWaitersShareAFailedLogin(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { _ = listener.Close() }()
	t.Setenv("HOME", t.TempDir())
	t.Setenv("SSH_AUTH_SOCK", "")
	key, err := ssh.NewPublicKey(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)).Public())
	require.NoError(t, err)
	known := t.TempDir() + "/known_hosts"
	require.NoError(t, os.WriteFile(known, []byte(knownhosts.Line([]string{listener.Addr().String()}, key)), 0o600))
	host, err := NewHost(listener.Addr().String(), Options{KnownHosts: known})
	require.NoError(t, err)
	l := host.join()
	defer l.leave()

	const waiters = 16
	var logins atomic.Int64
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			logins.Add(1)
			time.Sleep(100 * time.Millisecond)
			_ = conn.Close()
		}
	}()
	var group sync.WaitGroup
	for range waiters {
		group.Go(func() {
			_, err := l.connect(t.Context())
			assert.ErrorIs(t, err, transport.ErrCut)
		})
	}
	group.Wait()
	require.Less(t, logins.Load(), int64(waiters/2))
}

// This runs on synctest's fake clock.
func TestOnlySilenceIsAStall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, far := net.Pipe()
		c := &connection{Conn: near}
		c.life, c.end = context.WithCancelCause(t.Context())
		go func() {
			for range 100 {
				time.Sleep(transport.Stall / 2)
				_, _ = far.Write([]byte{0})
			}
		}()
		question := func() (int, error) { return io.ReadFull(c, make([]byte, 100)) }
		n, err := ask(t.Context(), c, question)
		require.NoError(t, err)
		require.Equal(t, 100, n)

		start := time.Now()
		_, err = ask(t.Context(), c, question)
		require.ErrorIs(t, err, transport.ErrStalled)
		require.Equal(t, transport.Stall, time.Since(start))
	})
}
