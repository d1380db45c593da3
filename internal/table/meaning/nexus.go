package meaning

import (
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"
)

// nexusTimeRule is for times that count from an NXlog's start or an NXevent_data's offset.
var nexusTimeRule = rule{readNeXusTime, []string{"start", "scaling_factor"}}

func readNeXusTime(r *reading) error {
	epoch := r.get("start")
	if epoch.text() == "" {
		epoch = r.get("offset")
	}
	units := r.get("units")
	if _, _, since := cutSince(units.text()); since || epoch.text() == "" || !r.quantity() {
		return nil
	}
	c := &clock{unit: parseUnit(units.text()), resolution: arrow.Nanosecond, source: fmt.Sprintf("its units %s and %s %s", units, epoch.name, epoch)}
	written, err := parseDate(epoch.text())
	if err == nil && written.complete {
		c.epoch, err = written.gregorian()
	}
	dated := err == nil && written.complete
	switch {
	case c.unit == 0 && dated && units.absent():
		r.notef("its times stay numbers: %v", epoch.errorf("but it has no units"))
	case c.unit == 0 && dated:
		r.notef("its times stay numbers: %v", units.errorf("which is no known unit of time"))
	case c.unit == 0: // no time at all
	case !dated:
		return epoch.errorf("which is no ISO 8601 date such as 2000-01-31T12:00:00Z")
	default:
		scaling, err := r.get("scaling_factor").number(1)
		if err != nil {
			return err
		}
		c.unit *= scaling
		r.clock = c
		r.applies(true, units.name, epoch.name)
		r.applies(scaling != 1, "scaling_factor")
		// The SNS gives the offset a second time, as numbers.
		r.applies(false, "offset_seconds", "offset_nanoseconds")
	}
	return nil
}
