package s3

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strings"

	"github.com/h5read/h5read/internal/origin/transport"
)

// regionError is a server's word that the bucket is elsewhere.
type regionError struct{ wrong, right string }

func (e *regionError) Error() string {
	return fmt.Sprintf("the bucket is in the region %s, not %s; set AWS_REGION", e.right, e.wrong)
}

// refusal is the body of an error. Servers repeat keys and tokens in it, so
// that nothing but the code is shown.
type refusal struct{ Code, Message, Region string }

// explain adds to the error for a status what the body says of the cause.
func explain(resp *http.Response, status error, region string, anonymous bool) error {
	var r refusal
	_ = xml.NewDecoder(io.LimitReader(resp.Body, 64<<10)).Decode(&r) // proxies send other things
	if right := r.region(resp); right != region && madeOf(right, hostLetters) {
		return &regionError{region, right}
	}
	if status == nil || len(r.Code) > 64 || !madeOf(strings.ToLower(r.Code), hostLetters+".") {
		return status
	}
	switch r.Code {
	case "NoSuchKey":
		return transport.Because(fs.ErrNotExist, "no such object in the bucket (404 NoSuchKey)")
	case "NoSuchBucket":
		return transport.Because(fs.ErrNotExist, "no such bucket (404 NoSuchBucket); check its name, and the endpoint")
	case "XAdminUserNotFound": // versitygw's word, with a status that means something else
		status, r.Code = transport.Because(fs.ErrPermission, status.Error()), "InvalidAccessKeyId"
	case "RequestTimeout", "SlowDown":
		if resp.StatusCode < http.StatusInternalServerError && resp.StatusCode != http.StatusTooManyRequests {
			status = transport.Transient(status)
		}
	}
	return &codeError{status, r.Code, advice(r.Code, region, anonymous)}
}

// region returns the one that a refusal points to, if any.
func (r refusal) region(resp *http.Response) string {
	if resp.StatusCode > http.StatusForbidden {
		return ""
	}
	_, expected, _ := strings.Cut(r.Message, "is wrong; expecting ")
	return cmp.Or(resp.Header.Get("X-Amz-Bucket-Region"), r.Region, strings.Trim(expected, `'". `))
}

func advice(code, region string, anonymous bool) string {
	switch code {
	case "InvalidAccessKeyId":
		return "the server does not know the access key; check the credentials, and the endpoint"
	case "SignatureDoesNotMatch":
		return "the secret key does not fit the access key; check the credentials"
	case "ExpiredToken", "InvalidToken", "TokenRefreshRequired":
		return "the session token is wrong or has expired; renew the credentials"
	case "RequestTimeTooSkewed":
		return "this machine's clock is wrong"
	case "AuthorizationHeaderMalformed", "PermanentRedirect", "IllegalLocationConstraintException", "InvalidRegion":
		return "the bucket may not be in the region " + region + "; set AWS_REGION"
	case "InvalidObjectState":
		return "the object is archived, and must be restored first"
	case "SlowDown":
		return "it is throttling; try later, or with fewer --threads"
	case "AccessDenied":
		if anonymous {
			return "access is denied without credentials, or the object is missing; leave out --anonymous"
		}
		return "access is denied to these credentials, or the object is missing; a public bucket may need --anonymous"
	}
	return ""
}

// codeError is a status with S3's code for it.
type codeError struct {
	status       error
	code, advice string
}

func (e *codeError) Unwrap() error { return e.status }

func (e *codeError) Error() string {
	return strings.TrimSuffix(fmt.Sprintf("%v (%s): %s", e.status, e.code, e.advice), ": ")
}
