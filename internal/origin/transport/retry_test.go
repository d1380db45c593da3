package transport

import (
	"context"
	"io"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// These tests run on synctest's fake clock.

func TestRetriesEndWithinSeconds(t *testing.T) {
	for header, want := range map[string]time.Duration{"": 3100 * time.Millisecond, "4": 20 * time.Second, "9999": 50 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			err := defaultPatience.retry(t.Context(), func() error {
				return checkResponse(&http.Response{StatusCode: 429, Header: http.Header{"Retry-After": {header}}})
			})
			require.ErrorContains(t, err, "429 Too Many Requests (tried 6 times)")
			require.WithinRange(t, time.Now(), start.Add(want/2), start.Add(want))
		})
	}
}

func TestASlowBodyIsNoStall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		go func() {
			for range 100 {
				time.Sleep(time.Second)
				_, _ = w.Write([]byte{0})
			}
			_ = w.Close()
		}()
		ctx, cancel := context.WithCancelCause(t.Context())
		timer := time.AfterFunc(2*time.Second, func() { cancel(errStalled) })
		n, err := io.Copy(io.Discard, &watchedBody{r, ctx, cancel, timer, 2 * time.Second})
		require.NoError(t, err)
		require.EqualValues(t, 100, n)
		require.NoError(t, ctx.Err())
	})
}
