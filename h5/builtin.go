package h5

import "github.com/h5read/h5read/internal/read/codec"

// BuiltinFilters names the filters that h5read undoes itself, with no plugin.
func BuiltinFilters() (names []string) {
	for _, filter := range codec.Builtin() {
		names = append(names, filter.Name)
	}
	return names
}
