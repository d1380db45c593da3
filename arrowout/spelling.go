package arrowout

import (
	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/phrase"
)

// spelling is a query's Spell.
type spelling func(word string) string

// error keeps an [*h5.Error] one, and its file and path as they are.
func (s spelling) error(err error) error {
	if located, ok := err.(*h5.Error); ok {
		return &h5.Error{File: located.File, Path: located.Path, Err: phrase.RespellError(located.Err, s)}
	}
	return phrase.RespellError(err, s)
}

// warner returns a callback that is never nil.
func (q Query) warner() func(string) {
	if q.Warn == nil {
		return func(string) {}
	}
	return func(message string) { q.Warn(phrase.Respell(message, q.Spell)) }
}
