package arrowout

import (
	"fmt"
	"strings"

	"github.com/h5read/h5read/internal/table/spec"
)

// ParseColumn reads one column in the command's syntax, such as "t=timestamp",
// "--rse starts,values,lenient" or "--row-number=n". It is the inverse of
// [Column.String]. The text is not split or unquoted as a shell would.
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
