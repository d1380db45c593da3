package transport

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"
)

const (
	maxConnections = 16
	maxRedirects   = 10
	maxDrained     = 4 << 10 // of an unwanted body, to keep its connection
)

// client sends GET requests for one URL. It works below http.Client, whose
// errors and Referer header repeat whole URLs.
type client struct {
	origin    *url.URL
	resolved  atomic.Pointer[url.URL] // where origin last redirected to
	transport *http.Transport
	stall     time.Duration
}

func newClient(uri string, stall time.Duration) (*client, error) {
	origin, err := url.Parse(uri)
	if err != nil { // its text may quote a part of the password
		return nil, errors.New("malformed URL: check the host and port, and percent-encode special characters")
	}
	if origin.Hostname() == "" {
		return nil, errors.New("malformed URL: it has no host")
	}
	return &client{origin: origin, stall: stall, transport: &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         (&net.Dialer{}).DialContext,
		TLSHandshakeTimeout: 2 * stall,
		MaxIdleConnsPerHost: maxConnections,
		IdleConnTimeout:     time.Minute,
		DisableCompression:  true,
	}}, nil
}

// get makes one attempt at a Range, or at the whole file if that is empty. The
// response's status is 200, 206 or 416, and the caller closes its body.
func (c *client) get(ctx context.Context, byteRange string) (*http.Response, error) {
	if target := c.resolved.Load(); target != nil {
		resp, err := c.follow(ctx, target, byteRange)
		if err == nil {
			return resp, nil
		}
		// Signed redirect targets expire, and the origin has a fresh one.
		c.resolved.Store(nil)
		if _, transient := errors.AsType[*transientError](err); transient {
			return nil, err
		}
	}
	return c.follow(ctx, c.origin, byteRange)
}

func (c *client) follow(ctx context.Context, target *url.URL, byteRange string) (*http.Response, error) {
	for range maxRedirects + 1 {
		resp, err := c.send(ctx, target, byteRange)
		if err != nil {
			return nil, err
		}
		if !isRedirect(resp) {
			if err := checkResponse(resp); err != nil {
				release(resp)
				return nil, err
			}
			if target != c.origin {
				c.resolved.Store(target)
			}
			return resp, nil
		}
		release(resp)
		target, err = target.Parse(resp.Header.Get("Location"))
		if err != nil || !IsHTTP(target.String()) {
			return nil, errors.New("the server redirects to something that is not an http or https URL")
		}
		if target.User == nil && target.Scheme == c.origin.Scheme && target.Host == c.origin.Host {
			target.User = c.origin.User
		}
	}
	return nil, fmt.Errorf("the server redirects more than %d times", maxRedirects)
}

func (c *client) send(ctx context.Context, target *url.URL, byteRange string) (*http.Response, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	body := &watchedBody{ctx: ctx, cancel: cancel, stall: c.stall}
	body.timer = time.AfterFunc(c.stall, func() { cancel(fmt.Errorf("%w for %v", errStalled, c.stall)) })

	address := *target
	address.RawQuery = strings.ReplaceAll(address.RawQuery, " ", "%20")
	req := (&http.Request{Method: http.MethodGet, URL: &address, Header: http.Header{
		"User-Agent":      {"h5read"},
		"Accept-Encoding": {"identity"},
	}}).WithContext(ctx)
	if byteRange != "" {
		req.Header.Set("Range", byteRange)
	}
	if user := target.User; user != nil {
		password, _ := user.Password()
		req.SetBasicAuth(user.Username(), password)
	}
	resp, err := c.transport.RoundTrip(req)
	body.timer.Stop()
	if err != nil {
		defer cancel(nil)
		return nil, networkError(ctx, err)
	}
	body.ReadCloser, resp.Body = resp.Body, body
	return resp, nil
}

// release closes a response, reading a short remainder so that the connection
// can serve again.
func release(resp *http.Response) {
	_, _ = io.CopyN(io.Discard, resp.Body, maxDrained)
	_ = resp.Body.Close()
}

// watchedBody fails a read that waits too long, however long the whole takes.
type watchedBody struct {
	io.ReadCloser
	ctx    context.Context
	cancel context.CancelCauseFunc
	timer  *time.Timer
	stall  time.Duration
}

func (b *watchedBody) Read(p []byte) (int, error) {
	b.timer.Reset(b.stall)
	n, err := b.ReadCloser.Read(p)
	b.timer.Stop()
	if err != nil && err != io.EOF {
		err = networkError(b.ctx, err)
	}
	return n, err
}

func (b *watchedBody) Close() error {
	defer b.cancel(nil)
	return b.ReadCloser.Close()
}

var errCut = errors.New("the connection was cut before the whole answer arrived")

// networkError words a transport failure, and marks it transient unless
// waiting cannot help.
func networkError(ctx context.Context, err error) error {
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return err
	}
	if dns, ok := errors.AsType[*net.DNSError](err); ok && dns.IsNotFound {
		return dns
	}
	_, fromSocket := errors.AsType[*net.OpError](err)
	switch {
	case ctx.Err() != nil:
		err = context.Cause(ctx)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		err = errCut
	case !fromSocket:
		// net/http quotes the lines that it cannot parse, which may hold a URL.
		text := before(err.Error(), `"`)
		text, _, _ = strings.Cut(text, " line: ")
		err = errors.New(strings.TrimRight(text, ": "))
	}
	return &transientError{error: err}
}
