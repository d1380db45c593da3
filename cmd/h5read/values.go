package main

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/h5read/h5read/arrowout"
)

// setter is a flag whose value a function takes.
type setter struct {
	placeholder string
	set         func(string) error
}

func (s setter) Set(text string) error { return s.set(text) }
func (s setter) Type() string          { return s.placeholder }
func (setter) String() string          { return "" }

// countSetter is a flag for a whole number of at least least.
func countSetter[T int | int64](into *T, least int64) setter {
	return setter{"N", func(text string) error {
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil || n < least {
			return errors.New("expected a whole number, " + strconv.FormatInt(least, 10) + " or more")
		}
		*into = T(n)
		return nil
	}}
}

// splitAt cuts text into at most n parts, at separators that no backslash precedes.
func splitAt(text string, separator byte, n int) (parts []string) {
	from := 0
	for i := range len(text) {
		if text[i] == separator && (i == 0 || text[i-1] != '\\') && len(parts)+1 < n {
			parts, from = append(parts, unescape(text[from:i])), i+1
		}
	}
	return append(parts, unescape(text[from:]))
}

var unescape = strings.NewReplacer(`\,`, ",", `\=`, "=").Replace

// assignment reads NAME=PATH, where both are required.
func assignment(text string) (name, path string, ok bool) {
	parts := append(splitAt(text, '=', 2), "")
	return parts[0], parts[1], parts[0] != "" && parts[1] != ""
}

func parseRows(text string) (*arrowout.Range, error) {
	malformed := errors.New("expected A:B, A: or :B, with whole numbers from 0")
	rows := &arrowout.Range{End: math.MaxInt64}
	from, to, found := strings.Cut(text, ":")
	if !found || from != "" && countSetter(&rows.Start, 0).Set(from) != nil || to != "" && countSetter(&rows.End, 0).Set(to) != nil {
		return nil, malformed
	}
	return rows, nil
}

func parseShard(text string) (shard arrowout.Shard, err error) {
	k, n, _ := strings.Cut(text, "/")
	if countSetter(&shard.Index, 0).Set(k) != nil || countSetter(&shard.Count, int64(shard.Index)+1).Set(n) != nil {
		return shard, errors.New("expected K/N, with K from 0 to N-1")
	}
	return shard, nil
}

func parseEncoding(text string) (arrowout.Encoding, error) {
	encoding, known := map[string]arrowout.Encoding{"expand": arrowout.Expand, "keep": arrowout.Keep, "auto": arrowout.Auto}[text]
	if !known {
		return 0, errors.New("expected expand, keep or auto")
	}
	return encoding, nil
}

var sizePattern = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(?:([KMGTP])(I?B|I)?|B)?$`)

// parseSize reads sizes as coreutils does: K and KiB are 1024, KB is 1000.
func parseSize(text string) (int64, error) {
	malformed := errors.New("expected a size such as 4GiB, 500MB or 65536")
	parts := sizePattern.FindStringSubmatch(strings.ToUpper(text))
	if parts == nil {
		return 0, malformed
	}
	size, _ := strconv.ParseFloat(parts[1], 64)
	base := 1024.0
	if parts[3] == "B" {
		base = 1000
	}
	if parts[2] != "" {
		size *= math.Pow(base, float64(1+strings.Index("KMGTP", parts[2])))
	}
	if size < 1 || size > 1<<60 {
		return 0, malformed
	}
	return int64(size), nil
}
