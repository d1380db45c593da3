package sftp

import (
	"context"
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/internal/origin/transport"
)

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
