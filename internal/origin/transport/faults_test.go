package transport

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func asked(r *http.Request) (first, last int) {
	_, _ = fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-%d", &first, &last)
	return first, min(last, len(hosted)-1)
}

// sendPart claims the bytes first to last, and sends n of them.
func sendPart(w http.ResponseWriter, first, last, n int) {
	w.Header().Set("Content-Range", fmt.Sprintf("bytes %d-%d/%d", first, last, len(hosted)))
	w.Header().Set("Content-Length", fmt.Sprint(last-first+1))
	w.WriteHeader(http.StatusPartialContent)
	_, _ = w.Write(hosted[first:min(first+n, last+1)])
}

func cutAfter(n int) handler {
	return func(w http.ResponseWriter, r *http.Request, _ int64) {
		first, last := asked(r)
		sendPart(w, first, last, n)
	}
}

// switching answers the first request one way and the others another.
func switching(first, later handler) handler {
	return func(w http.ResponseWriter, r *http.Request, n int64) {
		if n == 1 {
			first(w, r, n)
		} else {
			later(w, r, n)
		}
	}
}

func withHeader(key, value string, next handler) handler {
	return func(w http.ResponseWriter, r *http.Request, n int64) {
		w.Header().Add(key, value)
		next(w, r, n)
	}
}

const longAgo = "Mon, 01 Jan 2001 00:00:00 GMT"

var touched = switching(withHeader("Last-Modified", longAgo, honest), withHeader("Last-Modified", "Tue, 01 Jan 2002 00:00:00 GMT", honest))

func answering(status int) handler {
	return func(w http.ResponseWriter, _ *http.Request, _ int64) { w.WriteHeader(status) }
}

func sending(content []byte) handler {
	return func(w http.ResponseWriter, _ *http.Request, _ int64) { _, _ = w.Write(content) }
}

func truncatedTo(size int) handler {
	return func(w http.ResponseWriter, r *http.Request, _ int64) { sendBytes(w, r, hosted[:size]) }
}

func raw(response string) handler {
	return func(w http.ResponseWriter, _ *http.Request, _ int64) {
		if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
			_, _ = io.WriteString(conn, response)
			_ = conn.Close()
		}
	}
}

func TestFaultsThatAreOvercome(t *testing.T) {
	for name, handle := range map[string]handler{
		"busy at times": func(w http.ResponseWriter, r *http.Request, n int64) {
			[]handler{honest, answering(503), answering(429), raw("")}[n%4](w, r, n)
		},
		"every answer cut": cutAfter(20_000),
		"less than asked": func(w http.ResponseWriter, r *http.Request, _ int64) {
			first, last := asked(r)
			sendPart(w, first, min(last, first+2999), 3000)
		},
		"more than asked": func(w http.ResponseWriter, r *http.Request, _ int64) {
			first, _ := asked(r)
			sendPart(w, first, len(hosted)-1, len(hosted))
		},
		"size withheld":       switching(withHeader("Content-Range", "bytes 0-9/*", raw206), honest),
		"ranges given up":     switching(honest, sending(hosted)),
		"download cut once":   switching(withHeader("Content-Length", "999999", sending(hosted[:99])), sending(hosted)),
		"mirrors of one ETag": withHeader("ETag", `"a"`, touched),
		"a time respelled":    switching(withHeader("Last-Modified", "Mon Jan  1 00:00:00 2001", honest), withHeader("Last-Modified", longAgo, honest)),
		"harmless encodings":  withHeader("Content-Encoding", "identity, aws-chunked", honest),
		"ETag made weak":      switching(withHeader("ETag", `"a"`, honest), withHeader("ETag", `W/"a"`, honest)),
	} {
		t.Run(name, func(t *testing.T) {
			uri, _ := serve(t, handle)
			data, _ := mustOpen(t, uri)
			requireContent(t, data, hosted)
		})
	}
}

func raw206(w http.ResponseWriter, _ *http.Request, _ int64) {
	w.WriteHeader(http.StatusPartialContent)
	_, _ = w.Write(hosted[:10])
}

// failure opens and reads uri, and returns the error that must come of it.
func failure(t *testing.T, uri string, p patience) error {
	t.Helper()
	data, err := openURL(t.Context(), uri, nil, p)
	if err == nil {
		_, err = readAll(data)
		_, again := readAll(data)
		require.Equal(t, err, again)
		require.NoError(t, data.Close())
	}
	require.Error(t, err)
	require.NotContains(t, err.Error(), "SECRET")
	return err
}

func TestFaultsThatAreReported(t *testing.T) {
	redirect := func(to string) handler { return withHeader("Location", to, answering(302)) }
	for _, c := range []struct {
		want     string
		requests int
		handle   handler
	}{
		{"404 Not Found", 1, answering(404)},
		{"401 Unauthorized", 1, answering(401)},
		{"403 Forbidden", 2, switching(honest, answering(403))},
		{"500 Internal Server Error (tried 4 times)", 4, answering(500)},
		{"connection was cut", 4, raw("")},
		{"connection was cut", 5, switching(honest, cutAfter(10))},
		{"connection was cut", 4, withHeader("Content-Length", "999", sending(hosted[:9]))},
		{"ETag went from old to new", 2, switching(withHeader("ETag", `"old"`, honest), withHeader("ETag", `"new"`, honest))},
		{"time went from 2001-01-01T00:00:00Z to 2002-01-01T00:00:00Z", 2, touched},
		{"time went from", 2, withHeader("ETag", `W/"a"`, touched)},
		{"size went from 1048699 to 99 bytes", 2, switching(honest, truncatedTo(99))},
		{"size went from 1048699 to 9999 bytes", 2, switching(honest, sending(hosted[:9999]))},
		{"changed on the server", 2, switching(honest, answering(416))},
		{"without a valid Content-Range", 1, raw206},
		{`Content-Range "bytes 1-10/99"`, 1, withHeader("Content-Range", "bytes 1-10/99", raw206)},
		{`Content-Range "bytes 0-9/5"`, 1, withHeader("Content-Range", "bytes 0-9/5", raw206)},
		{"sent 10 bytes for", 1, withHeader("Content-Range", "bytes 0-4/99", raw206)},
		{"Content-Encoding gzip", 1, withHeader("Content-Encoding", "gzip", sending(hosted[:9]))},
		{"Content-Encoding GZIP", 1, withHeader("Content-Encoding", "aws-chunked , GZIP", honest)},
		{"Content-Encoding br", 2, switching(honest, withHeader("Content-Encoding", "identity", withHeader("Content-Encoding", "br,utf-8", honest)))},
		{"left alone for 1h0m0s", 1, withHeader("Retry-After", "3600", answering(503))},
		{"left alone for", 1, withHeader("Retry-After", "99999999999999999999", answering(429))},
		{"redirects more than 20 times", 21, redirect("/again?sig=SECRET")},
		{"not an http or https URL", 1, redirect("/%zz?sig=SECRET")},
		{"not an http or https URL", 1, redirect("other:thing?sig=SECRET")},
		{"connection refused", 4, redirect("http://u:SECRET@" + unusedAddress(t) + "/?sig=SECRET")},
		{"malformed", 4, raw("/f.h5?sig=SECRET\r\n\r\n")},
		{"malformed", 4, raw("HTTP/1.1 302 Found\r\nLocation: /\x00?sig=SECRET\r\n\r\n")},
		{"malformed", 4, raw("HTTP/1.1 302 Found\r\n Location: /?sig=SECRET\r\n\r\n")},
	} {
		t.Run(c.want, func(t *testing.T) {
			uri, requests := serve(t, c.handle)
			require.ErrorContains(t, failure(t, uri, hasty), c.want)
			require.EqualValues(t, c.requests, requests.Load())
		})
	}
}

func TestStalls(t *testing.T) {
	impatient := hasty
	impatient.stall = 50 * time.Millisecond
	silent := func(_ http.ResponseWriter, r *http.Request, _ int64) { <-r.Context().Done() }
	midBody := func(w http.ResponseWriter, r *http.Request, n int64) {
		cutAfter(1)(w, r, n)
		_ = http.NewResponseController(w).Flush()
		silent(w, r, n)
	}
	for _, handle := range []handler{silent, switching(honest, midBody)} {
		uri, _ := serve(t, handle)
		require.ErrorIs(t, failure(t, uri, impatient), ErrStalled)
	}
}

func TestMalformedURLs(t *testing.T) {
	for _, uri := range []string{"http://", "http://u:SECRET/x@/f", "http://u:SECRET@/f", "http://[/%zz?SECRET"} {
		assert.ErrorContains(t, failure(t, uri, hasty), "malformed URL")
	}
}

func TestAnUntrustedCertificateIsNotRetried(t *testing.T) {
	server := httptest.NewUnstartedServer(http.NotFoundHandler())
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	err := failure(t, server.URL+"/?sig=SECRET", hasty)
	require.ErrorContains(t, err, "certificate")
	require.NotContains(t, err.Error(), "tried")
}

func TestAChangeThatWouldGoUnseenIsWarnedOf(t *testing.T) {
	tagged := withHeader("ETag", `"a"`, honest)
	for name, c := range map[string]struct {
		warnings int
		handle   handler
	}{
		"no validator":             {1, honest},
		"weak ETag":                {1, withHeader("ETag", `W/"a"`, honest)},
		"ETag only at first":       {1, switching(tagged, honest)},
		"always just modified":     {1, withHeader("Date", longAgo, withHeader("Last-Modified", longAgo, honest))},
		"a time that is none":      {1, withHeader("Last-Modified", "0", honest)},
		"modified a second before": {0, withHeader("Last-Modified", longAgo, switching(withHeader("Date", longAgo, honest), honest))},
		"strong ETag":              {0, tagged},
		"modified long ago":        {0, withHeader("Last-Modified", longAgo, honest)},
		"all in one answer":        {0, truncatedTo(99)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			uri, _ := serve(t, c.handle)
			data, warnings := mustOpen(t, uri)
			for range 2 {
				_, err := readAll(data)
				require.NoError(t, err)
			}
			require.Len(t, *warnings, c.warnings)
			for _, warning := range *warnings {
				require.Regexp(t, `^http://[\d.:]+/f.h5: .*would go unseen$`, warning)
			}
		})
	}
}
