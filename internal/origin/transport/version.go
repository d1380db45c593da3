package transport

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"
)

// ErrChanged is wrapped by the failure of a read that found another state of
// the file than the reads before it.
var ErrChanged = errors.New("the file changed on the server while it was being read")

const unknownSize = -1

// Version is what tells one state of a remote file from another.
type Version struct {
	Size     int64
	Modified time.Time // zero if unknown
	etag     string
	// weak is set if the ETag may stay while the bytes change.
	weak bool
}

func versionOf(resp *http.Response, size int64) Version {
	etag, weak := strings.CutPrefix(resp.Header.Get("ETag"), "W/")
	modified, _ := http.ParseTime(resp.Header.Get("Last-Modified"))
	return Version{Size: size, Modified: modified, etag: strings.Trim(etag, `"`), weak: weak}
}

// Check compares whatever both versions know.
func (v Version) Check(now Version) error {
	switch {
	case v.Size != unknownSize && now.Size != unknownSize && v.Size != now.Size:
		return fmt.Errorf("%w: its size went from %d to %d bytes", ErrChanged, v.Size, now.Size)
	case v.etag != "" && now.etag != "" && v.etag != now.etag:
		return fmt.Errorf("%w: its ETag went from %s to %s", ErrChanged, v.etag, now.etag)
	case v.sameTag(now):
		return nil // mirrors of one file differ in their times
	case !v.Modified.IsZero() && !now.Modified.IsZero() && !v.Modified.Equal(now.Modified):
		return fmt.Errorf("%w: its modification time went from %s to %s",
			ErrChanged, v.Modified.UTC().Format(time.RFC3339), now.Modified.UTC().Format(time.RFC3339))
	}
	return nil
}

// sameTag reports whether a strong ETag vouches for both versions. A proxy may
// have weakened one copy of it.
func (v Version) sameTag(now Version) bool {
	return v.etag != "" && v.etag == now.etag && (!v.weak || !now.weak)
}

// shows reports whether Check would find any change between this version,
// seen at the given time, and a later one. A time in whole seconds misses a
// change within the second in which it was seen.
func (v Version) shows(now Version, seen time.Time) bool {
	return v.sameTag(now) || !v.Modified.IsZero() && !now.Modified.IsZero() && seen.Sub(v.Modified) >= time.Second
}
