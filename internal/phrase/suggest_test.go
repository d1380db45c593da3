package phrase

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestNearest(t *testing.T) {
	names := []string{
		"/timestamp", "/state_values", "/state_run_starts", "/entry/data/energy", "/entry/data/time",
		"Energy", "Energy", "a.x", "y", "größe",
	}
	for name, want := range map[string][]string{
		"timestmap":        {"/timestamp", "/entry/data/time"},
		"energy":           {"Energy", "/entry/data/energy"},
		"/entry/dta/time":  {"/entry/data/time", "/timestamp"},
		"/entry/data/tiem": {"/entry/data/time"},
		"/entry/data/mass": nil,
		"state":            {"/state_values", "/state_run_starts"},
		"x":                {"a.x"},
		"GRÖSE":            {"größe"},
		"z":                nil,
		"":                 nil,
	} {
		assert.Equal(t, want, Nearest(name, names), name)
	}
}

func TestHint(t *testing.T) {
	assert.Empty(t, Hint("run", nil))
	assert.Equal(t, `; did you mean "run\n"?`, Hint("run", []string{"run\n"}))
	assert.Equal(t, `; did you mean "run1" or "run2"?`, Hint("run", []string{"run2", "run1"}))
	assert.Equal(t, `; did you mean "RUN", "run1" or "run2"?`, Hint("run", []string{"run3", "run2", "run1", "RUN"}))
}
