// Package s3 reads objects from S3 and its likes. The AWS SDK finds the
// settings and signs; the requests are those of package transport.
package s3

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"

	"github.com/h5read/h5read/internal/origin/transport"
)

// Options are those of the public remote.Options.
type Options struct{ Anonymous, InstanceCredentials bool }

// Bucket is safe for concurrent use. Its files share settings and connections.
type Bucket struct {
	name    string
	options Options
	signer  *v4.Signer
	// region is set once a server has named another than the settings'.
	region atomic.Pointer[string]

	mutex    sync.Mutex
	settings *settings // nil until first needed
	users    int
}

// NewBucket reads no settings and contacts nothing.
func NewBucket(name string, o Options) (*Bucket, error) {
	switch {
	case o.Anonymous && o.InstanceCredentials:
		return nil, errors.New("--anonymous and --instance-credentials exclude each other")
	case strings.ContainsAny(name, ":@"):
		return nil, errors.New("an S3 URL holds neither keys nor a port; " +
			"set AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_ENDPOINT_URL, or use a profile")
	case !madeOf(strings.ToLower(name), hostLetters+"._"):
		return nil, errors.New("malformed URL: it must be s3://bucket/key, with wildcards in the key only")
	}
	// S3 alone signs a path as it is sent, without escaping it again.
	signer := v4.NewSigner(func(o *v4.SignerOptions) { o.DisableURIPathEscaping = true })
	return &Bucket{name: name, options: o, signer: signer}, nil
}

const hostLetters = "abcdefghijklmnopqrstuvwxyz0123456789-"

func madeOf(s, letters string) bool { return s != "" && strings.Trim(s, letters) == "" }

// Match returns the keys that a pattern names.
func (b *Bucket) Match(ctx context.Context, pattern string) ([]string, error) {
	if pattern == "" || strings.HasSuffix(pattern, "/") {
		return nil, errors.New("is a bucket or a folder, not an object; add a key, or a pattern such as *.h5")
	}
	b.retain()
	defer b.release()
	keys, err := transport.Match(&listing{ctx: ctx, bucket: b}, pattern)
	if errors.Is(err, fs.ErrPermission) {
		// An object with brackets in its key may be readable where listing is not allowed.
		if resp, err := b.get(ctx, pattern, nil, "bytes=0-0"); err == nil {
			return []string{pattern}, resp.Body.Close()
		}
		err = fmt.Errorf("listing the bucket: %w", err)
	}
	return keys, err
}

// Link returns the way to an object, for the caller to close.
func (b *Bucket) Link(key, name string, warn func(string)) transport.Link {
	b.retain()
	return transport.HTTPLink(object{b, key}, name, warn)
}

type object struct {
	bucket *Bucket
	key    string
}

func (o object) Get(ctx context.Context, byteRange string) (*http.Response, error) {
	return o.bucket.get(ctx, o.key, nil, byteRange)
}

func (o object) Close() { o.bucket.release() }

func (b *Bucket) retain() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.users++
}

func (b *Bucket) release() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.users--; b.users == 0 && b.settings != nil {
		b.settings.client.Rest()
	}
}

func (b *Bucket) load(ctx context.Context) (_ *settings, err error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.settings == nil {
		b.settings, err = loadSettings(ctx, b.options)
	}
	return b.settings, err
}

// get makes one attempt, and one more if the bucket turns out to be in another region.
func (b *Bucket) get(ctx context.Context, key string, query url.Values, byteRange string) (*http.Response, error) {
	s, err := b.load(ctx)
	if err != nil {
		return nil, err
	}
	region := s.region
	if learnt := b.region.Load(); learnt != nil {
		region = *learnt
	}
	for again := false; ; again = true {
		r := transport.Request{URL: s.locate(region, b.name, key, query), Range: byteRange}
		r.Explain = func(resp *http.Response, err error) error { return explain(resp, err, region, b.options.Anonymous) }
		if !b.options.Anonymous {
			r.Sign = func(req *http.Request) error { return b.sign(req, s, region) }
		}
		resp, err := s.client.Get(ctx, r)
		elsewhere, ok := errors.AsType[*regionError](err)
		if !ok || again {
			return resp, err
		}
		region = elsewhere.right
		b.region.Store(&elsewhere.right)
	}
}

const emptySHA256 = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"

func (b *Bucket) sign(req *http.Request, s *settings, region string) error {
	keys, err := s.credentials.Retrieve(req.Context())
	if err != nil {
		return credentialsError(err, s.credentials, b.options)
	}
	req.Header.Set("X-Amz-Content-Sha256", emptySHA256)
	return b.signer.SignHTTP(req.Context(), keys, req, emptySHA256, "s3", region, time.Now())
}
