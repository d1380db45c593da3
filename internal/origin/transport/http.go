package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

// Getter asks an HTTP server for one file.
type Getter interface {
	// Get is [Client.Get] for a Range, or for the whole file if that is empty.
	Get(ctx context.Context, byteRange string) (*http.Response, error)
	Close()
}

// httpFile is the link to a file on an HTTP server.
type httpFile struct {
	getter Getter
	// version is fixed once probed, and seen is the server's time of that.
	version Version
	seen    time.Time
	// These warn once each.
	warnOfDownload, warnOfChanges func()

	downloading sync.Mutex
	local       atomic.Pointer[os.File] // the whole file, once a server has ignored a range
}

// HTTPLink returns the link to the file that a getter asks for, which it takes
// over. warn may be nil.
func HTTPLink(getter Getter, name string, warn func(string)) Link {
	once := func(text string) func() {
		return sync.OnceFunc(func() {
			if warn != nil {
				warn(name + ": " + text)
			}
		})
	}
	return &httpFile{
		getter: getter, version: Version{Size: unknownSize},
		warnOfDownload: once("the server ignores range requests, so the whole file is downloaded"),
		warnOfChanges: once("the server gives no strong ETag and no usable Last-Modified, " +
			"so a change to the file while it is read would go unseen"),
	}
}

func rangeHeader(start, end int64) string { return fmt.Sprintf("bytes=%d-%d", start, end-1) }

// Probe asks for the first block. A HEAD request would be refused for a URL
// that is signed for GET.
func (f *httpFile) Probe(ctx context.Context) (size int64, head []byte, err error) {
	resp, err := f.getter.Get(ctx, rangeHeader(0, BlockSize))
	if err != nil {
		return 0, nil, err
	}
	defer release(resp)
	if resp.StatusCode == http.StatusOK {
		return f.adopt(resp)
	}
	if resp.StatusCode == http.StatusRequestedRangeNotSatisfiable {
		return f.probeWhole(ctx) // the file is empty, or the server will not clip a range
	}
	got, err := extentOf(resp, 0, BlockSize)
	if err != nil {
		return 0, nil, err
	}
	if got.size == unknownSize {
		return f.probeWhole(ctx)
	}
	now, first := versionOf(resp, got.size), f.seen.IsZero()
	if err := f.version.Check(now); err != nil {
		return 0, nil, err
	}
	f.version, f.seen = now, serverTime(resp.Header)
	// In a second, the time of a file that was just written will show any change.
	if first && got.size > BlockSize && !now.shows(now, f.seen) && now.shows(now, f.seen.Add(time.Second)) {
		return 0, nil, &transientError{error: errors.New("the file was just written"), retryAfter: time.Second}
	}
	head = make([]byte, min(BlockSize, got.size))
	if _, err := io.ReadFull(resp.Body, head); err != nil {
		head = nil // the first read fetches the block, with retries of its own
	}
	return got.size, head, nil
}

func (f *httpFile) probeWhole(ctx context.Context) (int64, []byte, error) {
	resp, err := f.getter.Get(ctx, "")
	if err != nil {
		return 0, nil, err
	}
	defer release(resp)
	if resp.StatusCode != http.StatusOK {
		return 0, nil, statusError(resp.StatusCode)
	}
	return f.adopt(resp)
}

// adopt makes a response that holds the whole file the content.
func (f *httpFile) adopt(resp *http.Response) (int64, []byte, error) {
	size, err := f.download(resp)
	return size, nil, err
}

func (f *httpFile) Fetch(ctx context.Context, p []byte, offset int64) (int, error) {
	if file := f.local.Load(); file != nil {
		return file.ReadAt(p, offset)
	}
	end := offset + int64(len(p))
	resp, err := f.getter.Get(ctx, rangeHeader(offset, end))
	if err != nil {
		return 0, err
	}
	defer release(resp)
	if resp.StatusCode == http.StatusRequestedRangeNotSatisfiable {
		return 0, fmt.Errorf("%w: it had %d bytes, and byte %d is gone", ErrChanged, f.version.Size, offset)
	}
	if resp.StatusCode == http.StatusOK { // as caching proxies answer on a miss
		if err := f.check(resp, resp.ContentLength); err != nil {
			return 0, err
		}
		if _, err := f.download(resp); err != nil {
			return 0, err
		}
		return f.local.Load().ReadAt(p, offset)
	}
	got, err := extentOf(resp, offset, end)
	if err == nil {
		err = f.check(resp, got.size)
	}
	if err != nil {
		return 0, err
	}
	n, err := io.ReadFull(resp.Body, p[:got.end-got.start])
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		err = Transient(ErrCut)
	}
	return n, err
}

// check makes sure that a response is of the file that was probed, or warns
// that there is no telling.
func (f *httpFile) check(resp *http.Response, size int64) error {
	now := versionOf(resp, size)
	err := f.version.Check(now)
	if err == nil && !f.version.shows(now, f.seen) {
		f.warnOfChanges()
	}
	return err
}

// download keeps a response that holds the whole file in an unlinked
// temporary file, unless there is one already. It returns the bytes stored.
func (f *httpFile) download(resp *http.Response) (int64, error) {
	f.downloading.Lock()
	defer f.downloading.Unlock()
	if f.local.Load() != nil {
		return 0, nil
	}
	// A server may rightly send all of a file that the first range covers.
	covered := resp.ContentLength > 0 && resp.ContentLength <= BlockSize && resp.Header.Get("Accept-Ranges") == "bytes"
	if !covered && resp.ContentLength != 0 {
		f.warnOfDownload()
	}
	file, err := os.CreateTemp("", "h5read-download-")
	if err != nil {
		return 0, fmt.Errorf("no place for the download (set TMPDIR): %w", err)
	}
	_ = os.Remove(file.Name())
	size, err := io.Copy(file, resp.Body)
	if failed, ok := errors.AsType[*os.PathError](err); ok {
		err = fmt.Errorf("storing the download in %s (set TMPDIR to move it): %w", os.TempDir(), failed.Err)
	}
	if err == nil {
		err = f.version.Check(versionOf(resp, size))
	}
	if err != nil {
		_ = file.Close()
		return 0, err
	}
	f.local.Store(file)
	return size, nil
}

func (f *httpFile) Close() error {
	f.getter.Close()
	if file := f.local.Swap(nil); file != nil {
		return file.Close()
	}
	return nil
}
