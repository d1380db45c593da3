package transport

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"regexp"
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
		if coding := resp.Header.Get("Content-Encoding"); isCompression(coding) {
			return fmt.Errorf("the server insists on Content-Encoding %s; download the file and read that", coding)
		}
		return nil
	case status >= 500, status == http.StatusTooManyRequests, status == http.StatusRequestTimeout:
		return &transientError{error: statusError(status), retryAfter: retryAfter(resp.Header)}
	}
	return statusError(resp.StatusCode)
}

// Object stores repeat any Content-Encoding that an upload gave, such as
// "aws-chunked" or "utf-8", so an unknown one does not mean encoded bytes.
var isCompression = regexp.MustCompile(`(?i)^((x-)?gzip|deflate|br|zstd|(x-)?compress)$`).MatchString

func retryAfter(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if when, err := http.ParseTime(value); err == nil {
		return time.Until(when)
	}
	return 0
}

const unknownSize = -1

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

var errChanged = errors.New("the file changed on the server while it was being read")

// version is what tells one state of a remote file from another.
type version struct {
	size           int64
	etag, modified string
}

func versionOf(resp *http.Response, size int64) version {
	etag := strings.TrimPrefix(resp.Header.Get("ETag"), "W/")
	return version{size: size, etag: etag, modified: resp.Header.Get("Last-Modified")}
}

// check compares whatever both versions know.
func (v version) check(now version) error {
	differ := func(a, b string) bool { return a != "" && b != "" && a != b }
	switch {
	case v.size != unknownSize && now.size != unknownSize && v.size != now.size:
		return fmt.Errorf("%w: its size went from %d to %d bytes", errChanged, v.size, now.size)
	case differ(v.etag, now.etag):
		return fmt.Errorf("%w: its ETag went from %s to %s", errChanged, v.etag, now.etag)
	case differ(v.modified, now.modified):
		return fmt.Errorf("%w: Last-Modified went from %s to %s", errChanged, v.modified, now.modified)
	}
	return nil
}
