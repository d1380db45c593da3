package transport

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	hosted = noise(1<<20 + 123)
	hasty  = patience{stall: time.Minute, backOff: time.Microsecond, attempts: 4}
)

// handler also gets the number of the request, from 1.
type handler func(w http.ResponseWriter, r *http.Request, n int64)

// serve returns a URL full of secrets, and the count of requests.
func serve(t *testing.T, handle handler) (string, *atomic.Int64) {
	requests := new(atomic.Int64)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, http.MethodGet, r.Method)
		assert.Equal(t, "identity", r.Header.Get("Accept-Encoding"))
		assert.Empty(t, r.Referer())
		handle(w, r, requests.Add(1))
	}))
	t.Cleanup(server.Close)
	return "http://user:SECRET@" + server.Listener.Addr().String() + "/f.h5?sig=SECRET", requests
}

func sendBytes(w http.ResponseWriter, r *http.Request, content []byte) {
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
}

func honest(w http.ResponseWriter, r *http.Request, _ int64) { sendBytes(w, r, hosted) }

func mustOpen(t *testing.T, uri string) (Data, *[]string) {
	t.Helper()
	warnings := new([]string)
	data, err := openURL(t.Context(), uri, func(text string) { *warnings = append(*warnings, text) }, hasty)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, data.Close()) })
	return data, warnings
}

func TestConcurrentReadsAgreeWithTheFile(t *testing.T) {
	content := noise(2 * cachedBlocks * BlockSize)
	uri, _ := serve(t, func(w http.ResponseWriter, r *http.Request, _ int64) { sendBytes(w, r, content) })
	data, _ := mustOpen(t, uri)
	var readers sync.WaitGroup
	for seed := range uint64(20) {
		readers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 30 {
				got := make([]byte, random.IntN(2*BlockSize))
				offset := random.IntN(len(content) - len(got))
				_, err := data.ReadAt(got, int64(offset))
				assert.NoError(t, err)
				assert.True(t, bytes.Equal(content[offset:][:len(got)], got))
			}
		})
	}
	readers.Wait()
	require.Len(t, data.(*remote).cache.blocks, cachedBlocks)
}

func TestReadsOfOneBlockShareARequest(t *testing.T) {
	uri, requests := serve(t, honest)
	data, _ := mustOpen(t, uri)
	var readers sync.WaitGroup
	for i := range int64(32) {
		readers.Go(func() {
			_, err := data.ReadAt(make([]byte, 8), 3*BlockSize+i)
			assert.NoError(t, err)
		})
	}
	readers.Wait()
	require.EqualValues(t, 2, requests.Load())
}

func TestALargeReadIsSplitIntoConcurrentParts(t *testing.T) {
	content, allAsked := noise(3*partSize+9), make(chan struct{})
	uri, _ := serve(t, func(w http.ResponseWriter, r *http.Request, n int64) {
		if n == 4 {
			close(allAsked)
		} else if n > 1 {
			select {
			case <-allAsked:
			case <-r.Context().Done():
			}
		}
		sendBytes(w, r, content)
	})
	data, _ := mustOpen(t, uri)
	requireRange(t, data, content, 1, 3*partSize+7)
}

func TestAServerThatIgnoresRangesIsAskedOnce(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	uri, requests := serve(t, func(w http.ResponseWriter, _ *http.Request, _ int64) { _, _ = w.Write(hosted) })
	data, warnings := mustOpen(t, uri)
	requireContent(t, data, hosted)
	require.EqualValues(t, 1, requests.Load())
	require.Len(t, *warnings, 1)
	require.Contains(t, (*warnings)[0], "/f.h5: the server ignores range requests")
	require.NotContains(t, (*warnings)[0], "SECRET")
	left, err := os.ReadDir(temp)
	require.NoError(t, err)
	require.Empty(t, left)
}

func TestRedirectsAreRememberedUntilTheyExpire(t *testing.T) {
	var ticket atomic.Int64
	store, _ := serve(t, func(w http.ResponseWriter, r *http.Request, n int64) {
		assert.Empty(t, r.Header.Get("Authorization"))
		if r.URL.Query().Get("ticket") != fmt.Sprint(ticket.Load()) {
			w.WriteHeader(http.StatusForbidden)
			return
		}
		honest(w, r, n)
	})
	uri, requests := serve(t, func(w http.ResponseWriter, r *http.Request, _ int64) {
		_, password, _ := r.BasicAuth()
		assert.Equal(t, "SECRET", password)
		assert.Equal(t, "sig=SECRET", r.URL.RawQuery)
		http.Redirect(w, r, fmt.Sprint(Display(store), "?ticket=", ticket.Load()), http.StatusFound)
	})
	data, _ := mustOpen(t, uri)
	requireContent(t, data, hosted)
	require.EqualValues(t, 1, requests.Load())
	ticket.Add(1)
	requireContent(t, data, hosted)
	require.EqualValues(t, 2, requests.Load())
}

func TestCookiesOfALoginAreKeptForTheirHost(t *testing.T) {
	store, _ := serve(t, func(w http.ResponseWriter, r *http.Request, n int64) {
		assert.Empty(t, r.Cookies())
		honest(w, r, n)
	})
	var session atomic.Int64
	uri, _ := serve(t, func(w http.ResponseWriter, r *http.Request, n int64) {
		switch cookie, _ := r.Cookie("session"); {
		case r.URL.Path == "/login":
			http.SetCookie(w, &http.Cookie{Name: "session", Value: fmt.Sprint(session.Load()), Path: "/"})
			http.Redirect(w, r, r.URL.Query().Get("back"), http.StatusFound)
		case cookie == nil || cookie.Value != fmt.Sprint(session.Load()):
			http.Redirect(w, r, "/login?back="+r.URL.Path, http.StatusFound)
		case r.URL.Path == "/elsewhere":
			http.Redirect(w, r, strings.Replace(Display(store), "127.0.0.1", "localhost", 1), http.StatusFound)
		default:
			honest(w, r, n)
		}
	})
	for _, path := range []string{"/f.h5", "/elsewhere"} {
		data, _ := mustOpen(t, strings.Replace(uri, "/f.h5", path, 1))
		requireContent(t, data, hosted)
		session.Add(1)
		requireContent(t, data, hosted)
	}
}

func TestCancelAndCloseEndAWaitingRead(t *testing.T) {
	for _, want := range []error{context.Canceled, fs.ErrClosed} {
		waiting := make(chan struct{})
		uri, _ := serve(t, func(w http.ResponseWriter, r *http.Request, n int64) {
			if n == 1 {
				honest(w, r, n)
				return
			}
			close(waiting)
			<-r.Context().Done()
		})
		ctx, cancel := context.WithCancel(t.Context())
		data, err := OpenURI(ctx, uri, Options{})
		require.NoError(t, err)
		go func() {
			<-waiting
			if want == fs.ErrClosed {
				assert.NoError(t, data.Close())
			}
			cancel()
		}()
		_, err = readAll(data)
		require.ErrorIs(t, err, want)
		require.NoError(t, data.Close())
	}
}

func TestCloseLeavesNoGoroutines(t *testing.T) {
	connected := func() bool {
		stacks := make([]byte, 1<<20)
		return strings.Contains(string(stacks[:runtime.Stack(stacks, true)]), "persistConn")
	}
	uri, _ := serve(t, honest)
	data, _ := mustOpen(t, uri)
	requireContent(t, data, hosted)
	require.True(t, connected())
	require.NoError(t, data.Close())
	require.Eventually(t, func() bool { return !connected() }, 30*time.Second, time.Millisecond)
}
