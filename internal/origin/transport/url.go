package transport

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"sync/atomic"
)

// urlGetter asks for the file at a URL that a user gave.
type urlGetter struct {
	client   *Client
	origin   *url.URL
	resolved atomic.Pointer[url.URL] // where origin last redirected to
}

func openURL(ctx context.Context, uri string, warn func(string), p patience) (Data, error) {
	origin, err := url.Parse(uri)
	if err != nil { // its text may quote a part of the password
		return nil, errors.New("malformed URL: check the host and port, and percent-encode special characters")
	}
	if origin.Hostname() == "" {
		return nil, errors.New("malformed URL: it has no host")
	}
	getter := &urlGetter{client: newClient(nil, p.stall), origin: origin}
	return openRemote(ctx, HTTPLink(getter, Display(uri), warn), p)
}

func (g *urlGetter) Get(ctx context.Context, byteRange string) (*http.Response, error) {
	if target := g.resolved.Load(); target != nil {
		resp, err := g.follow(ctx, target, byteRange)
		if err == nil {
			return resp, nil
		}
		// Signed redirect targets expire, and the origin has a fresh one.
		g.resolved.Store(nil)
		if _, transient := errors.AsType[*transientError](err); transient {
			return nil, err
		}
	}
	return g.follow(ctx, g.origin, byteRange)
}

func (g *urlGetter) follow(ctx context.Context, target *url.URL, byteRange string) (*http.Response, error) {
	resp, err := g.client.Get(ctx, Request{URL: target, Range: byteRange})
	if err == nil && resp.Request.URL.String() != g.origin.String() {
		g.resolved.Store(resp.Request.URL)
	}
	return resp, err
}

func (g *urlGetter) Close() { g.client.Rest() }
