package transport

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"time"
)

const (
	maxConnections = 16
	maxRedirects   = 20      // as in browsers, which logins are made for
	maxDrained     = 4 << 10 // of an unwanted body, to keep its connection
)

// Client sends GET requests. It works below http.Client, whose errors and
// Referer header repeat whole URLs.
type Client struct {
	transport *http.Transport
	cookies   *cookiejar.Jar
	stall     time.Duration
}

// NewClient returns a client that trusts the given authorities, or if that is
// nil, the system's.
func NewClient(authorities *x509.CertPool) *Client { return newClient(authorities, Stall) }

func newClient(authorities *x509.CertPool, stall time.Duration) *Client {
	cookies, _ := cookiejar.New(nil) // it has no way to fail
	return &Client{stall: stall, cookies: cookies, transport: &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         (&net.Dialer{}).DialContext,
		TLSClientConfig:     &tls.Config{RootCAs: authorities},
		TLSHandshakeTimeout: 2 * stall,
		MaxIdleConnsPerHost: maxConnections,
		IdleConnTimeout:     time.Minute,
		DisableCompression:  true,
	}}
}

// Rest closes the connections that are not in use.
func (c *Client) Rest() { c.transport.CloseIdleConnections() }

// Request is what [Client.Get] asks for.
type Request struct {
	URL *url.URL
	// Range is the header of that name, or empty for all there is.
	Range string
	// Sign, if set, completes the requests that go to URL's own server.
	Sign func(*http.Request) error
	// Explain, if set, sees each response that is no success, and the error that
	// would come of it, which is nil for a redirect. It returns the one that does.
	Explain func(*http.Response, error) error
}

// Get makes one attempt, and follows redirects. The response's status is 200,
// 206 or 416, and the caller closes its body.
func (c *Client) Get(ctx context.Context, r Request) (*http.Response, error) {
	target := r.URL
	for range maxRedirects + 1 {
		resp, err := c.send(ctx, target, r)
		if err != nil {
			return nil, err
		}
		if !isRedirect(resp) {
			if err = checkResponse(resp); err == nil {
				return resp, nil
			}
		}
		if r.Explain != nil && resp.StatusCode >= http.StatusMultipleChoices {
			err = r.Explain(resp, err)
		}
		if release(resp); err != nil {
			return nil, err
		}
		target, err = target.Parse(resp.Header.Get("Location"))
		if err != nil || !IsHTTP(target.String()) {
			return nil, errors.New("the server redirects to something that is not an http or https URL")
		}
		if target.User == nil && sameServer(target, r.URL) {
			target.User = r.URL.User
		}
	}
	return nil, fmt.Errorf("the server redirects more than %d times", maxRedirects)
}

func sameServer(a, b *url.URL) bool { return a.Scheme == b.Scheme && a.Host == b.Host }

func (c *Client) send(ctx context.Context, target *url.URL, r Request) (*http.Response, error) {
	address := *target
	address.RawQuery = strings.ReplaceAll(address.RawQuery, " ", "%20")
	req := (&http.Request{Method: http.MethodGet, URL: &address, Header: http.Header{}}).WithContext(ctx)
	// Proxies may change the headers that follow, so they are not signed.
	if r.Sign != nil && sameServer(target, r.URL) {
		if err := r.Sign(req); err != nil {
			return nil, err
		}
	}
	req.Header.Set("User-Agent", "h5read")
	req.Header.Set("Accept-Encoding", "identity")
	if r.Range != "" {
		req.Header.Set("Range", r.Range)
	}
	if user := target.User; user != nil {
		password, _ := user.Password()
		req.SetBasicAuth(user.Username(), password)
	}
	for _, cookie := range c.cookies.Cookies(target) {
		req.AddCookie(cookie)
	}

	ctx, cancel := context.WithCancelCause(ctx)
	body := &watchedBody{ctx: ctx, cancel: cancel, stall: c.stall}
	body.timer = time.AfterFunc(c.stall, func() { cancel(fmt.Errorf("%w for %v", ErrStalled, c.stall)) })
	resp, err := c.transport.RoundTrip(req.WithContext(ctx))
	body.timer.Stop()
	if err != nil {
		defer cancel(nil)
		return nil, NetworkError(ctx, err)
	}
	c.cookies.SetCookies(target, resp.Cookies())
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
		err = NetworkError(b.ctx, err)
	}
	return n, err
}

func (b *watchedBody) Close() error {
	defer b.cancel(nil)
	return b.ReadCloser.Close()
}

// ErrCut is the failure of a request whose connection ended early.
var ErrCut = errors.New("the connection was cut before the whole answer arrived")

// NetworkError words a transport failure, and marks it transient unless
// waiting cannot help.
func NetworkError(ctx context.Context, err error) error {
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
		err = ErrCut
	case !fromSocket:
		// net/http quotes the lines that it cannot parse, which may hold a URL.
		text := before(err.Error(), `"`)
		text, _, _ = strings.Cut(text, " line: ")
		err = errors.New(strings.TrimRight(text, ": "))
	}
	return &transientError{error: err}
}
