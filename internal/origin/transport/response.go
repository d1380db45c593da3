package transport

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// statusError is an HTTP status that brings no content.
type statusError int

func (e statusError) Error() string {
	return strings.TrimSpace(fmt.Sprintf("the server answered %d %s", int(e), http.StatusText(int(e))))
}

func (e statusError) Unwrap() error {
	switch e {
	case http.StatusNotFound, http.StatusGone:
		return fs.ErrNotExist
	case http.StatusUnauthorized, http.StatusForbidden:
		return fs.ErrPermission
	}
	return nil
}

func isRedirect(resp *http.Response) bool {
	return resp.StatusCode/100 == 3 && resp.Header.Get("Location") != ""
}

// checkResponse accepts the file's own bytes, and word that a range is past its end.
func checkResponse(resp *http.Response) error {
	switch status := resp.StatusCode; {
	case status == http.StatusRequestedRangeNotSatisfiable:
		return nil
	case status == http.StatusOK, status == http.StatusPartialContent:
		// The header is a list, and may be repeated.
		for coding := range strings.SplitSeq(strings.Join(resp.Header.Values("Content-Encoding"), ","), ",") {
			if coding = strings.TrimSpace(before(coding, ";")); isCompression(coding) {
				return fmt.Errorf("the server insists on Content-Encoding %s; download the file and read that", coding)
			}
		}
		return nil
	case status >= 500, status == http.StatusTooManyRequests, status == http.StatusRequestTimeout:
		return &transientError{error: statusError(status), retryAfter: retryAfter(resp.Header)}
	}
	return statusError(resp.StatusCode)
}

// Object stores repeat any Content-Encoding that an upload gave, such as
// "aws-chunked" or "utf-8", so an unknown one does not mean encoded bytes.
func isCompression(coding string) bool {
	return slices.Contains([]string{"gzip", "deflate", "br", "zstd", "compress", "bzip2", "xz"}, strings.TrimPrefix(strings.ToLower(coding), "x-"))
}

func retryAfter(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	if when, err := http.ParseTime(value); err == nil {
		return when.Sub(serverTime(header))
	}
	return 0
}

// serverTime is the time of a response by the clock that its other times are on.
func serverTime(header http.Header) time.Time {
	if date, err := http.ParseTime(header.Get("Date")); err == nil {
		return date
	}
	return time.Now()
}

// extent is the part [start, end) of a file of the given size.
type extent struct{ start, end, size int64 }

var contentRange = regexp.MustCompile(`^(?i:bytes)[ =](\d{1,18})-(\d{1,18})/(\d{1,18}|\*)$`)

// extentOf returns what a 206 response holds, which must be the beginning of
// the bytes [start, end) that were asked for.
func extentOf(resp *http.Response, start, end int64) (extent, error) {
	match := contentRange.FindStringSubmatch(resp.Header.Get("Content-Range"))
	if match == nil {
		return extent{}, errors.New("the server sent a part of the file without a valid Content-Range")
	}
	number := func(digits string) int64 {
		n, err := strconv.ParseInt(digits, 10, 64)
		if err != nil {
			return unknownSize
		}
		return n
	}
	e := extent{start: number(match[1]), end: number(match[2]) + 1, size: number(match[3])}
	if e.start != start || e.end <= e.start || e.size != unknownSize && e.end > e.size {
		return extent{}, fmt.Errorf("asked for bytes %d-%d, but the server sent Content-Range %q", start, end-1, match[0])
	}
	if resp.ContentLength >= 0 && resp.ContentLength != e.end-e.start {
		return extent{}, fmt.Errorf("the server sent %d bytes for Content-Range %q", resp.ContentLength, match[0])
	}
	e.end = min(e.end, end)
	return e, nil
}
