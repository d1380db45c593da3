package meaning

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
)

// cfTimeRule is for units such as "days since 2000-01-01".
var cfTimeRule = rule{readCFTime, []string{"units", "calendar"}}

// calendars are those whose dates are instants in UTC. The others are a model's,
// or are misnamed too often to trust: IMERG calls Unix time "julian".
var calendars = map[string]func(date) (time.Time, error){
	"standard": date.standard, "gregorian": date.standard, "proleptic_gregorian": date.gregorian,
}

func readCFTime(r *reading) error {
	units, calendar := r.get("units"), r.get("calendar")
	unitText, dateText, found := cutSince(units.text())
	if !found || !r.numeric() {
		return nil
	}
	unit, place := parseUnit(unitText), calendars[strings.ToLower(cmp.Or(calendar.text(), "standard"))]
	written, err := parseDate(dateText)
	switch {
	case unit == 0 && err != nil: // such as "mm since the last reading"
		return nil
	case !r.quantity():
		r.notef("units is not applied to %s", r.noQuantity())
		return nil
	case calendar.err != nil || calendar.numeric():
		return calendar.errorf("but the name of a calendar is needed")
	case place == nil:
		r.notef("its times stay numbers, since those of the calendar %s are no timestamps", calendar)
		return nil
	case unit == 0:
		r.notef("its times stay numbers: %v", units.errorf("and %q is no fixed length of time", unitText))
		return nil
	}
	c := &clock{unit: unit, resolution: arrow.Microsecond, source: fmt.Sprintf("its units %s", units)}
	if err == nil {
		c.epoch, err = place(written)
	}
	if err != nil {
		return units.errorf("and %q %v", dateText, err)
	}
	if unit < float64(time.Microsecond) {
		c.resolution = arrow.Nanosecond
	}
	r.clock = c
	r.applies(true, units.name)
	r.applies(false, calendar.name)
	return nil
}

// cutSince splits units around "since". UDUNITS' other words for it count only
// before a digit, since they are common in prose.
func cutSince(units string) (unit, date string, found bool) {
	words := strings.Fields(strings.Replace(units, "@", " @ ", 1))
	for i := 1; i < len(words); i++ {
		word, date := strings.ToLower(words[i]), strings.Join(words[i+1:], " ")
		if word == "since" || slices.Contains([]string{"after", "from", "ref", "@"}, word) && strings.IndexAny(date, "0123456789") == 0 {
			return strings.Join(words[:i], " "), date, true
		}
	}
	return "", "", false
}
