package meaning

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// Sum returns the meaning of a running sum. Its terms are decoded each by its
// own [Meaning.Terms], and what is left is to count the sum from an epoch.
func Sum(initial, deltas *Meaning) *Meaning {
	sum := &Meaning{
		Causes:  union(initial.Causes, deltas.Causes),
		Applied: union(initial.Applied, deltas.Applied),
		Notes:   union(initial.Notes, deltas.Notes),
		Err:     cmp.Or(initial.Err, deltas.Err),
		clock:   cmp.Or(initial.clock, deltas.clock),
		traits:  slices.Clone(deltas.traits),
	}
	for _, t := range initial.traits {
		if valueOf(deltas.traits, t.Name) == absent {
			sum.traits = append(sum.traits, t)
		}
	}
	if sum.clock != nil && sum.Err == nil {
		sum.Err = cmp.Or(sum.clock.checkTerm(initial), sum.clock.checkTerm(deltas))
	}
	return sum
}

// Terms returns the decoder that stops at numbers, before any epoch.
func (m *Meaning) Terms() Decoder { return m.steps }

// checkTerm refuses to add up counts of different units.
func (c *clock) checkTerm(term *Meaning) error {
	units := valueOf(term.traits, "units")
	unit, _ := strconv.Unquote(units)
	if term.clock != nil && term.clock.unit == c.unit || term.clock == nil && (units == absent || parseUnit(unit) == c.unit) {
		return nil
	}
	return fmt.Errorf("values with the units %s cannot be added to a time with %s", units, c.source)
}

func union(a, b []string) []string {
	return append(slices.Clone(a), slices.DeleteFunc(slices.Clone(b), func(s string) bool { return slices.Contains(a, s) })...)
}
