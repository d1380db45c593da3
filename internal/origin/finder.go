package origin

import (
	"context"
	"errors"

	"github.com/h5read/h5read/internal/origin/transport"
)

// Finder stands for the sources behind a name, of which a glob has many. The
// public arrowout.Source converts to and from it.
type Finder struct {
	name string
	find func(context.Context) ([]Source, error)
}

// NewFinder returns a finder that calls find whenever it is used. The name must hold no secret.
func NewFinder(name string, find func(context.Context) ([]Source, error)) Finder {
	return Finder{name, find}
}

// Single returns the finder of one source.
func Single(s Source) Finder {
	return Finder{s.Name, func(context.Context) ([]Source, error) { return []Source{s}, nil }}
}

// Glob returns the finder of the local files that match a pattern.
func Glob(pattern string) Finder {
	return Finder{pattern, func(context.Context) ([]Source, error) {
		paths, err := transport.Expand(pattern)
		sources := make([]Source, len(paths))
		for i, path := range paths {
			sources[i] = Path(path)
		}
		return sources, err
	}}
}

// Name returns the name that the finder was made with.
func (f Finder) Name() string { return f.name }

// IsZero reports whether the finder was made by none of this package's functions.
func (f Finder) IsZero() bool { return f.find == nil }

// Find returns the sources, of which there is at least one.
func (f Finder) Find(ctx context.Context) ([]Source, error) {
	if f.IsZero() {
		return nil, errors.New("the source is empty")
	}
	return f.find(ctx)
}
