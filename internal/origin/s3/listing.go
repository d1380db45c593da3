package s3

import (
	"context"
	"encoding/xml"
	"errors"
	"io"
	"io/fs"
	"net/url"
	"slices"
	"strings"

	"github.com/h5read/h5read/internal/origin/transport"
)

// A page has at most 1,000 keys of 1 KiB, which escaping may triple.
const maxPageBytes = 16 << 20

// listing shows keys as the folders that their slashes suggest, for one glob.
type listing struct {
	ctx    context.Context
	bucket *Bucket
	// whole has every folder from root down, which one flat listing gave.
	root  string
	whole map[string][]transport.Entry
}

func (l *listing) List(dir, prefix string, deep bool) ([]transport.Entry, error) {
	if l.whole != nil && strings.HasPrefix(dir, l.root) {
		return l.whole[dir], nil
	}
	query := url.Values{"list-type": {"2"}, "encoding-type": {"url"}, "prefix": {dir + prefix}}
	if !deep {
		query.Set("delimiter", "/")
	}
	folders, tokens := map[string][]transport.Entry{dir: nil}, map[string]bool{"": true}
	for {
		var p page
		if err := transport.Retry(l.ctx, func() error { return l.fetch(query, &p) }); err != nil {
			return nil, err
		}
		for _, key := range slices.Concat(p.Keys, p.Folders) {
			// MinIO and Amazon write a space as '+'; some servers escape nothing, and do not say "url".
			if plain, err := url.QueryUnescape(key); err == nil && p.EncodingType == "url" {
				key = plain
			}
			if rest, ok := strings.CutPrefix(key, dir); ok {
				enter(folders, dir, rest)
			}
		}
		if !p.IsTruncated {
			break
		}
		if tokens[p.NextContinuationToken] {
			return nil, errors.New("the server cuts the listing short, and gives no way to go on")
		}
		tokens[p.NextContinuationToken] = true
		query.Set("continuation-token", p.NextContinuationToken)
	}
	if deep {
		l.root, l.whole = dir, folders
	}
	return folders[dir], nil
}

// enter adds the rest of a key below dir, with the folders on its way.
func enter(folders map[string][]transport.Entry, dir, rest string) {
	for rest != "" {
		name, below, isFolder := strings.Cut(rest, "/")
		if !isFolder {
			folders[dir] = append(folders[dir], transport.Entry{Name: name})
			return
		}
		inner := dir + name + "/"
		if _, known := folders[inner]; !known {
			folders[dir], folders[inner] = append(folders[dir], transport.Entry{Name: name, Type: fs.ModeDir}), nil
		}
		dir, rest = inner, below
	}
}

type page struct {
	XMLName               xml.Name
	Keys                  []string `xml:"Contents>Key"`
	Folders               []string `xml:"CommonPrefixes>Prefix"`
	EncodingType          string
	IsTruncated           bool
	NextContinuationToken string
}

func (l *listing) fetch(query url.Values, p *page) error {
	resp, err := l.bucket.get(l.ctx, "", query, "")
	if err != nil {
		return err
	}
	defer func() { _ = resp.Body.Close() }()
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxPageBytes))
	if err != nil {
		return err
	}
	if xml.Unmarshal(body, p) != nil || !strings.HasPrefix(p.XMLName.Local, "List") {
		return errors.New("the server's answer is no listing of a bucket; check the endpoint")
	}
	return nil
}

func (l *listing) Exists(path string) (bool, error) {
	entries, err := l.named(path)
	return len(entries) > 0, err
}

func (l *listing) IsFile(path string) (bool, error) {
	entries, err := l.named(path)
	return slices.ContainsFunc(entries, func(e transport.Entry) bool { return e.Type.IsRegular() }), err
}

// named returns the object and the folder at a path, which may both be there.
func (l *listing) named(path string) (found []transport.Entry, err error) {
	cut := strings.LastIndexByte(path, '/') + 1
	entries, err := l.List(path[:cut], path[cut:], false)
	for _, entry := range entries {
		if entry.Name == path[cut:] {
			found = append(found, entry)
		}
	}
	return found, err
}
