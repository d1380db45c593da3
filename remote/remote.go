// Package remote finds a source wherever the h5read command can. It is apart
// from arrowout, so that a program that has no use for its clients does not link them.
package remote

import "github.com/h5read/h5read/arrowout"

// Options say how to reach a server. The zero value is the default.
type Options struct{}

// Locate returns the source for a path, a glob or a URL. A fault in it shows
// when the source is read.
func Locate(text string, _ Options) arrowout.Source {
	if arrowout.IsURL(text) {
		return arrowout.URL(text)
	}
	return arrowout.Glob(text)
}
