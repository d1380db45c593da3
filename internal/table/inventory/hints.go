package inventory

import (
	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/table/convention"
	"github.com/h5read/h5read/internal/table/meaning"
)

// hintsOn names the options that a dataset is best read with.
func hintsOn(f *h5.File, d *h5.Dataset) (hints []string) {
	if m := meaning.NewReader(f).Of(d, nil); m.Err == nil && len(m.Causes) > 0 {
		hints = append(hints, "wants --decode")
	}
	if len(d.Shape) > 1 && convention.HasScales(d) {
		hints = append(hints, "grid: --tidy")
	} else if convention.IsPlaceholder(f, d) {
		hints = append(hints, "only a dimension")
	}
	return hints
}
