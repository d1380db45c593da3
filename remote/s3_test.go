package remote_test

import (
	"encoding/pem"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/internal/origin/servertest"
	"github.com/h5read/h5read/remote"
)

const smallObject = "s3://bucket/small.h5"

var signed = remote.Options{}

func setKeys(t *testing.T, access, secret string) {
	t.Setenv("AWS_ACCESS_KEY_ID", access)
	t.Setenv("AWS_SECRET_ACCESS_KEY", secret)
}

func mock(t *testing.T, handle http.HandlerFunc) string {
	server := httptest.NewServer(handle)
	t.Cleanup(server.Close)
	return server.URL
}

func refuse(w http.ResponseWriter, status int, code string) {
	w.WriteHeader(status)
	_, _ = fmt.Fprintf(w, "<Error><Code>%s</Code><Message>SECRET</Message><Token-0>SECRET</Token-0></Error>", code)
}

func TestS3(t *testing.T) {
	server, err := servertest.S3(served)
	require.NoError(t, err)
	defer server.Stop()
	endpoint := "http://" + server.Address
	proxy := &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.Out.URL = &url.URL{Scheme: "http", Host: server.Address, Path: r.In.URL.Path, RawPath: r.In.URL.RawPath, RawQuery: r.In.URL.RawQuery}
	}}
	t.Setenv("AWS_ENDPOINT_URL", endpoint)
	t.Setenv("AWS_REGION", servertest.Region)
	setKeys(t, servertest.AccessKey, servertest.SecretKey)

	testServer(t, func(t *testing.T) (string, remote.Options, *servertest.Relay) {
		relay := startRelay(t, server.Address)
		t.Setenv("AWS_ENDPOINT_URL", "http://"+relay.Address)
		return "s3://bucket/", signed, relay
	})
	t.Run("wrong keys and buckets", func(t *testing.T) {
		assert.ErrorContains(t, failure(t, "s3://other/a.h5", signed), "no such bucket")
		assert.ErrorContains(t, failure(t, "s3://other/*.h5", signed), "no such bucket")
		assert.Regexp(t, "403.*leave out --anonymous", failure(t, smallObject, remote.Options{Anonymous: true}))
		setKeys(t, servertest.AccessKey, "another SECRET")
		assert.Regexp(t, "403.*secret key does not fit", failure(t, smallObject, signed))
		setKeys(t, "anotherSECRET", servertest.SecretKey)
		assert.ErrorContains(t, failure(t, smallObject, signed), "does not know the access key")
		assert.ErrorIs(t, failure(t, "s3://bucket/*", signed), fs.ErrPermission)
	})
	t.Run("a wrong region is put right", func(t *testing.T) {
		t.Setenv("AWS_REGION", "us-west-2")
		assert.EqualValues(t, 3, count(t, smallObject, signed))
		assert.EqualValues(t, 3, count(t, "s3://bucket/sm*", signed))
		t.Setenv("AWS_ENDPOINT_URL", mock(t, func(w http.ResponseWriter, r *http.Request) {
			if strings.Contains(r.Header.Get("Authorization"), servertest.Region) {
				proxy.ServeHTTP(w, r)
				return
			}
			w.Header().Set("X-Amz-Bucket-Region", servertest.Region)
			refuse(w, http.StatusMovedPermanently, "PermanentRedirect")
		}))
		assert.EqualValues(t, 3, count(t, smallObject, signed))
		assert.ErrorContains(t, failure(t, smallObject, remote.Options{Anonymous: true}), "may not be in the region eu-north-1")
	})
	t.Run("throttling is waited out", func(t *testing.T) {
		var requests atomic.Int64
		t.Setenv("AWS_ENDPOINT_URL", mock(t, func(w http.ResponseWriter, r *http.Request) {
			if n := requests.Add(1); n%2 == 0 {
				proxy.ServeHTTP(w, r)
			} else if n == 1 {
				refuse(w, http.StatusBadRequest, "RequestTimeout")
			} else {
				refuse(w, http.StatusServiceUnavailable, "SlowDown")
			}
		}))
		assert.EqualValues(t, 3, count(t, "s3://bucket/sm*", signed))
	})
	t.Run("a profile", func(t *testing.T) {
		home := t.TempDir()
		setKeys(t, "", "")
		t.Setenv("AWS_REGION", "")
		t.Setenv("AWS_CONFIG_FILE", writeFile(t, home+"/config", fmt.Sprintf(
			"[profile lab]\nregion = %s\n[profile run]\ncredential_process = cat %s/keys\n[profile cut]\ncredential_process = head -c 99 %[2]s/keys\n",
			servertest.Region, home)))
		t.Setenv("AWS_SHARED_CREDENTIALS_FILE", writeFile(t, home+"/credentials",
			"[lab]\naws_access_key_id = "+servertest.AccessKey+"\naws_secret_access_key = "+servertest.SecretKey))
		writeFile(t, home+"/keys", fmt.Sprintf(`{"AccessKeyId": %q, "SecretAccessKey": %q, "SessionToken": "", "Version": 1}`, servertest.AccessKey, servertest.SecretKey))
		for _, profile := range []string{"lab", "run"} {
			t.Setenv("AWS_PROFILE", profile)
			assert.EqualValues(t, 3, count(t, smallObject, signed))
		}
		t.Setenv("AWS_PROFILE", "cut")
		assert.ErrorContains(t, failure(t, smallObject, signed), "credential_process failed")
		t.Setenv("AWS_PROFILE", "absent")
		assert.ErrorContains(t, failure(t, smallObject, signed), "absent")
	})
	t.Run("the metadata service is asked only on request", func(t *testing.T) {
		var asked atomic.Bool
		t.Setenv("AWS_EC2_METADATA_SERVICE_ENDPOINT", mock(t, func(w http.ResponseWriter, r *http.Request) {
			asked.Store(true)
			w.Header().Set("X-Aws-Ec2-Metadata-Token-Ttl-Seconds", "300")
			if !strings.HasSuffix(r.URL.Path, "/role") {
				_, _ = fmt.Fprint(w, "role")
				return
			}
			_, _ = fmt.Fprintf(w, `{"Code": "Success", "AccessKeyId": %q, "SecretAccessKey": %q, "Expiration": "2999-01-01T00:00:00Z"}`, servertest.AccessKey, servertest.SecretKey)
		}))
		setKeys(t, "", "")
		t.Setenv("AWS_DEFAULTS_MODE", "auto")
		assert.Regexp(t, "no AWS credentials.*--anonymous.*--instance-credentials", failure(t, smallObject, signed))
		assert.False(t, asked.Load())
		assert.EqualValues(t, 3, count(t, smallObject, remote.Options{InstanceCredentials: true}))

		asked.Store(false)
		t.Setenv("AWS_CONFIG_FILE", writeFile(t, t.TempDir()+"/config", "[default]\nrole_arn = arn:aws:iam::1:role/r\ncredential_source = Ec2InstanceMetadata\n"))
		assert.ErrorContains(t, failure(t, smallObject, signed), "credentials")
		assert.False(t, asked.Load())
	})
	t.Run("an authority of one's own", func(t *testing.T) {
		secure := httptest.NewTLSServer(proxy)
		defer secure.Close()
		t.Setenv("AWS_ENDPOINT_URL", secure.URL)
		t.Setenv("AWS_CA_BUNDLE", writeFile(t, t.TempDir()+"/ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: secure.Certificate().Raw}))))
		assert.EqualValues(t, 3, count(t, smallObject, signed))
	})
}

func TestWhatIsNotSigned(t *testing.T) {
	setKeys(t, servertest.AccessKey, servertest.SecretKey)
	t.Setenv("AWS_SESSION_TOKEN", "SECRET")
	public := mock(t, func(w http.ResponseWriter, r *http.Request) {
		assert.NotContains(t, fmt.Sprint(r.Header), "SECRET")
		if r.URL.RawQuery != "" {
			refuse(w, http.StatusForbidden, "AccessDenied")
			return
		}
		http.ServeFile(w, r, served+r.URL.Path)
	})
	t.Setenv("AWS_ENDPOINT_URL", public)
	anonymous := remote.Options{Anonymous: true}
	assert.EqualValues(t, 1, count(t, "s3://bucket/odd/[x].h5", anonymous))
	assert.ErrorContains(t, failure(t, "s3://bucket/odd/*", anonymous), "listing the bucket")

	t.Setenv("AWS_ENDPOINT_URL", mock(t, func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "SECRET", r.Header.Get("X-Amz-Security-Token"))
		http.Redirect(w, r, public+r.URL.Path, http.StatusTemporaryRedirect)
	}))
	assert.EqualValues(t, 3, count(t, smallObject, signed))
}

func TestAListingThatIsNotWholeIsAnError(t *testing.T) {
	for body, want := range map[string]string{
		"<html></html>": "no listing",
		"<ListBucketResult><Contents><Key>a.h5</Key></Contents>":                                                               "no listing",
		"<ListBucketResult><IsTruncated>true</IsTruncated></ListBucketResult>":                                                 "cuts the listing short",
		"<ListBucketResult><IsTruncated>true</IsTruncated><NextContinuationToken>t</NextContinuationToken></ListBucketResult>": "cuts the listing short",
	} {
		t.Setenv("AWS_ENDPOINT_URL", mock(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprint(w, body) }))
		assert.ErrorContains(t, failure(t, "s3://bucket/*.h5", remote.Options{Anonymous: true}), want)
	}
}
