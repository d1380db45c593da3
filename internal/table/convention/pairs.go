package convention

import (
	"strings"

	"github.com/h5read/h5read/internal/table/spec"
)

// Pair is two datasets of one group whose names make them a run column.
type Pair struct {
	Kind spec.Kind
	// Name is the column's; Index and Values are the datasets'.
	Name, Index, Values string
}

// indexSuffixes are in order of preference: starts give no row count.
var indexSuffixes = []struct {
	suffix string
	kind   spec.Kind
}{{"_run_lengths", spec.RLE}, {"_run_ends", spec.REE}, {"_run_starts", spec.RSE}}

// Pairs finds the run pairs among the names of a group's datasets. Values with
// several indexes give a pair for each, the preferred one first.
func Pairs(names []string) (pairs []Pair) {
	present := make(map[string]bool, len(names))
	for _, name := range names {
		present[name] = true
	}
	for _, values := range names {
		stem, found := strings.CutSuffix(values, "_values")
		if !found || stem == "" {
			continue
		}
		for _, index := range indexSuffixes {
			if present[stem+index.suffix] {
				pairs = append(pairs, Pair{index.kind, stem, stem + index.suffix, values})
			}
		}
	}
	return pairs
}
