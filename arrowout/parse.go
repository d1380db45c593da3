package arrowout

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/h5read/h5read/internal/table/spec"
)

// ParseColumn reads one column in the command's syntax, such as "t=timestamp",
// "--rse starts,values,lenient" or "--row-number=n". It is the inverse of
// [Column.String]. The text is not split or unquoted as a shell would. The syntax
// cannot spell a NAME that ends in a backslash; give that with [Column.As].
func ParseColumn(text string) (Column, error) {
	s, err := spec.ParseText(text)
	if err != nil {
		return Column{}, invalid{err}
	}
	return Column{s}, nil
}

// Encoded is the pair of a kind that is named as the command's flag is: "rse",
// "rle", "ree", "delta", "dict" or "list". The paths are taken literally. Options
// are the command's too, apart or joined by commas: "lenient,base=1".
func Encoded(kind, first, second string, options ...string) (Column, error) {
	k, known := spec.KindOf(kind)
	if !known || !k.IsPair() {
		return Column{}, invalid{fmt.Errorf("unknown encoding %q: the encodings are rse, rle, ree, delta, dict and list", kind)}
	}
	if first == "" || second == "" {
		return Column{}, invalid{fmt.Errorf("the encoding %s needs two paths", kind)}
	}
	var words []string
	for word := range strings.SplitSeq(strings.Join(options, ","), ",") {
		if word = strings.TrimSpace(word); word != "" {
			words = append(words, word)
		}
	}
	s, err := spec.ParsePair(k, first, second, words)
	if err != nil {
		return Column{}, invalid{fmt.Errorf("%s of %q and %q: %w", kind, first, second, err)}
	}
	return Column{s}, nil
}

// ParseRange reads rows as "A:B", "A:" or ":B".
func ParseRange(text string) (*Range, error) {
	rows := &Range{End: math.MaxInt64}
	from, to, found := strings.Cut(text, ":")
	if !found || from != "" && !parseCount(from, &rows.Start) || to != "" && !parseCount(to, &rows.End) {
		return nil, invalid{errors.New("expected A:B, A: or :B, with whole numbers from 0")}
	}
	return rows, nil
}

// ParseShard reads "K/N".
func ParseShard(text string) (shard Shard, err error) {
	k, n, _ := strings.Cut(text, "/")
	if !parseCount(k, &shard.Index) || !parseCount(n, &shard.Count) || shard.Index >= shard.Count {
		return Shard{}, invalid{errors.New("expected K/N, with K from 0 to N-1")}
	}
	return shard, nil
}

func parseCount[T int | int64](text string, into *T) bool {
	n, err := strconv.ParseInt(text, 10, 64)
	*into = T(n)
	return err == nil && n >= 0
}

var sizePattern = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(?:([KMGTP])(I?B|I)?|B)?$`)

// ParseSize reads a [Query.MaxMemory] as coreutils would: K and KiB are 1024, KB is 1000.
func ParseSize(text string) (int64, error) {
	malformed := invalid{errors.New("expected a size such as 4GiB, 500MB or 65536")}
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
