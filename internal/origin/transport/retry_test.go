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

func TestRetriesWaitAsLongAsTheServerAsks(t *testing.T) {
	for header, want := range map[string]time.Duration{"": 3100 * time.Millisecond, "4": 20 * time.Second, "120": 10 * time.Minute} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			err := Retry(t.Context(), func() error {
				return checkResponse(&http.Response{StatusCode: 429, Header: http.Header{"Retry-After": {header}}})
			})
			require.ErrorContains(t, err, "429 Too Many Requests (tried 6 times)")
			require.WithinRange(t, time.Now(), start.Add(want-1600*time.Millisecond), start.Add(want))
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
		timer := time.AfterFunc(2*time.Second, func() { cancel(ErrStalled) })
		n, err := io.Copy(io.Discard, &watchedBody{r, ctx, cancel, timer, 2 * time.Second})
		require.NoError(t, err)
		require.EqualValues(t, 100, n)
		require.NoError(t, ctx.Err())
	})
}

func TestARetryAfterDateIsOnTheServersClock(t *testing.T) {
	require.Equal(t, 90*time.Second, retryAfter(http.Header{"Date": {longAgo}, "Retry-After": {"Mon, 01 Jan 2001 00:01:30 GMT"}}))
}

func TestOneRetryAfterHoldsBackAllRequests(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, start := &retrier{patience: defaultPatience}, time.Now()
		go func() {
			_ = r.retry(t.Context(), func() error { return &transientError{error: ErrCut, retryAfter: time.Minute} })
		}()
		synctest.Wait()
		require.NoError(t, r.retry(t.Context(), func() error { return nil }))
		require.GreaterOrEqual(t, time.Since(start), time.Minute)
	})
}

func TestAThrottledRequestLastsWhileOthersAreServed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, refusals := &retrier{patience: defaultPatience}, 0
		require.NoError(t, r.retry(t.Context(), func() error {
			if refusals++; refusals == 50 {
				return nil
			}
			require.NoError(t, r.retry(t.Context(), func() error { return nil }))
			return Transient(ErrCut)
		}))
	})
}
