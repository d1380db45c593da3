package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
)

// A cut response that brought this much does not count towards giving up.
const realProgress = 4 << 10

func rangeHeader(start, end int64) string { return fmt.Sprintf("bytes=%d-%d", start, end-1) }

// probe learns the file's version by asking for its first block. A HEAD
// request would be refused for a URL that is signed for GET.
func (r *remote) probe() error {
	resp, err := r.client.get(r.ctx, rangeHeader(0, blockSize))
	if err != nil {
		return err
	}
	defer release(resp)
	if resp.StatusCode == http.StatusOK {
		return r.adopt(resp)
	}
	if resp.StatusCode == http.StatusRequestedRangeNotSatisfiable {
		return r.probeWhole() // the file is empty, or the server will not clip a range
	}
	got, err := extentOf(resp, 0, blockSize)
	if err != nil {
		return err
	}
	if got.size == unknownSize {
		return r.probeWhole()
	}
	r.version = versionOf(resp, got.size)
	block := make([]byte, min(blockSize, got.size))
	if _, err := io.ReadFull(resp.Body, block); err == nil {
		// Otherwise the first read fetches the block, with retries of its own.
		_, _ = r.cache.get(0, func() ([]byte, error) { return block, nil })
	}
	return nil
}

func (r *remote) probeWhole() error {
	resp, err := r.client.get(r.ctx, "")
	if err != nil {
		return err
	}
	defer release(resp)
	if resp.StatusCode != http.StatusOK {
		return statusError(resp.StatusCode)
	}
	return r.adopt(resp)
}

// adopt makes a response that holds the whole file the content.
func (r *remote) adopt(resp *http.Response) error {
	size, err := r.download(resp)
	if err == nil {
		r.version = versionOf(resp, size)
	}
	return err
}

// fetch fills p, which lies within the file, in as many requests as it takes.
func (r *remote) fetch(p []byte, offset int64) error {
	r.requests <- struct{}{}
	defer func() { <-r.requests }()
	for len(p) > 0 {
		err := r.patience.retry(r.ctx, func() error {
			n, err := r.fetchSome(p, offset)
			p, offset = p[n:], offset+int64(n)
			if transient, ok := errors.AsType[*transientError](err); ok {
				transient.advanced = n >= realProgress
			}
			return err
		})
		if err != nil {
			r.fail(err)
			return context.Cause(r.ctx)
		}
	}
	return nil
}

// fetchSome fills the beginning of p with at most one request. Without an
// error, it has filled at least a byte.
func (r *remote) fetchSome(p []byte, offset int64) (int, error) {
	if file := r.local.Load(); file != nil {
		return file.ReadAt(p, offset)
	}
	end := offset + int64(len(p))
	resp, err := r.client.get(r.ctx, rangeHeader(offset, end))
	if err != nil {
		return 0, err
	}
	defer release(resp)
	if resp.StatusCode == http.StatusRequestedRangeNotSatisfiable {
		return 0, fmt.Errorf("%w: it had %d bytes, and byte %d is gone", errChanged, r.Size(), offset)
	}
	if resp.StatusCode == http.StatusOK { // as caching proxies answer on a miss
		if _, err := r.download(resp); err != nil {
			return 0, err
		}
		return r.local.Load().ReadAt(p, offset)
	}
	got, err := extentOf(resp, offset, end)
	if err == nil {
		err = r.version.check(versionOf(resp, got.size))
	}
	if err != nil {
		return 0, err
	}
	n, err := io.ReadFull(resp.Body, p[:got.end-got.start])
	if err == io.EOF || err == io.ErrUnexpectedEOF {
		err = &transientError{error: errCut}
	}
	return n, err
}

// download keeps a response that holds the whole file in an unlinked
// temporary file, unless there is one already. It returns the bytes stored.
func (r *remote) download(resp *http.Response) (int64, error) {
	r.downloading.Lock()
	defer r.downloading.Unlock()
	if r.local.Load() != nil {
		return 0, nil
	}
	if err := r.version.check(versionOf(resp, resp.ContentLength)); err != nil {
		return 0, err
	}
	// A server may rightly send all of a file that the first range covers.
	covered := resp.ContentLength > 0 && resp.ContentLength <= blockSize && resp.Header.Get("Accept-Ranges") == "bytes"
	if !covered && resp.ContentLength != 0 {
		r.warn("the server ignores range requests, so the whole file is downloaded")
		r.warn = func(string) {}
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
		err = r.version.check(versionOf(resp, size))
	}
	if err != nil {
		_ = file.Close()
		return 0, err
	}
	r.local.Store(file)
	return size, nil
}
