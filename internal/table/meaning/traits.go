package meaning

import (
	"slices"
	"strings"
)

// Trait is an attribute that says what values mean, with its value as messages show it.
type Trait struct{ Name, Value string }

func (r *reading) noteTrait(name string) {
	if a := r.get(name); !a.absent() {
		r.traits = append(r.traits, Trait{name, a.String()})
	}
}

// Traits returns what must agree between two datasets for their values to be
// one column: all of it for stored values, and what is left for decoded ones.
func (m *Meaning) Traits(decoded bool) []Trait {
	if !decoded {
		return m.traits
	}
	return slices.DeleteFunc(slices.Clone(m.traits), func(t Trait) bool { return slices.Contains(m.Applied, t.Name) })
}

// Difference is a trait with two values, one of which may be "absent".
type Difference struct{ Name, First, Later string }

const absent = "absent"

// Differences returns the traits in which two datasets disagree.
func Differences(first, later []Trait) (all []Difference) {
	for _, t := range slices.Concat(first, later) {
		d := Difference{t.Name, valueOf(first, t.Name), valueOf(later, t.Name)}
		if effectOf(d.Name, d.First) != effectOf(d.Name, d.Later) && !slices.Contains(all, d) {
			all = append(all, d)
		}
	}
	return all
}

func valueOf(traits []Trait, name string) string {
	if i := slices.IndexFunc(traits, func(t Trait) bool { return t.Name == name }); i >= 0 {
		return traits[i].Value
	}
	return absent
}

// defaults are the values that say the same as none.
var defaults = map[string][]string{
	"_Unsigned": {`"false"`}, "_FillValue": {"nan"}, "missing_value": {"nan"}, "calendar": {`"standard"`, `"gregorian"`},
	"scale_factor": {"1"}, "conversion": {"1"}, "scaling_factor": {"1"}, "add_offset": {"0"}, "offset": {"0"},
}

func effectOf(name, value string) string {
	if slices.Contains(defaults[name], strings.ToLower(value)) {
		return absent
	}
	return value
}
