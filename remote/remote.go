// Package remote finds a source wherever the h5read command can. It is apart
// from arrowout, so that a program that has no use for its clients does not link them.
package remote

import (
	"context"
	"errors"
	"strings"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/origin"
	"github.com/h5read/h5read/internal/origin/s3"
	"github.com/h5read/h5read/internal/origin/sftp"
	"github.com/h5read/h5read/internal/origin/transport"
)

// Options say how to reach a server. The zero value is the default.
type Options struct {
	// Anonymous leaves requests to S3 unsigned, for a public bucket.
	Anonymous bool
	// InstanceCredentials lets the metadata service of an EC2 instance be asked
	// for credentials, where the environment and the profile have none.
	InstanceCredentials bool
	// Identity is a file with the private key for SFTP. By default the keys of
	// the SSH agent are tried, and then the usual ones in ~/.ssh.
	Identity string
	// KnownHosts is the file that must hold an SFTP server's key, by default
	// ~/.ssh/known_hosts.
	KnownHosts string
}

// Locate returns the source for a path, a glob or a URL: those of
// [arrowout.URL], s3://bucket/key and sftp://[user@]host[:port]/path. The last
// two may be globs. Nothing is contacted, and no fault shows, until the source is read.
func Locate(text string, o Options) arrowout.Source {
	if !arrowout.IsURL(text) {
		return arrowout.Glob(text)
	}
	if transport.IsURI(text) {
		return arrowout.URL(text)
	}
	scheme, rest, _ := strings.Cut(text, "://")
	authority, path, _ := strings.Cut(rest, "/")
	place, err := serverOf(scheme, authority, o)
	if err != nil {
		// What Display takes for a port and a path may be a secret key with a slash in it.
		name := transport.Display(text)
		if at := strings.LastIndexByte(name, '@'); at >= 0 {
			name = scheme + "://" + name[at+1:]
		}
		return finder(name, func(context.Context) ([]origin.Source, error) { return nil, err })
	}
	name := transport.DisplayPath(text)
	return finder(name, func(ctx context.Context) ([]origin.Source, error) {
		paths, err := place.Match(ctx, path)
		sources := make([]origin.Source, len(paths))
		for i, match := range paths {
			name := name
			if match != path {
				name = scheme + "://" + authority + "/" + match
			}
			sources[i] = origin.Served(name, func(warn func(string)) transport.Link { return place.Link(match, name, warn) })
		}
		return sources, err
	})
}

// server is a bucket or a host. Its paths are what follows its name and a slash in a URL.
type server interface {
	Match(ctx context.Context, pattern string) ([]string, error)
	Link(path, name string, warn func(string)) transport.Link
}

func serverOf(scheme, authority string, o Options) (server, error) {
	switch strings.ToLower(scheme) {
	case "s3":
		return s3.NewBucket(authority, s3.Options{Anonymous: o.Anonymous, InstanceCredentials: o.InstanceCredentials})
	case "sftp":
		return sftp.NewHost(authority, sftp.Options{Identity: o.Identity, KnownHosts: o.KnownHosts})
	}
	return nil, errors.New("only http, https, s3 and sftp URLs can be read; give a signed https URL, or a path")
}

// finder names the source in the errors of find.
func finder(name string, find func(context.Context) ([]origin.Source, error)) arrowout.Source {
	return arrowout.Source(origin.NewFinder(name, func(ctx context.Context) ([]origin.Source, error) {
		sources, err := find(ctx)
		if err != nil {
			return nil, &h5.Error{File: name, Err: err}
		}
		return sources, nil
	}))
}
