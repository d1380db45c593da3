package convention

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/pickle"
)

const secondsADay = 86400

// timeConverter takes a type without a unit, as before pandas 2, for nanoseconds.
func timeConverter(element *h5.Type, name, unit string, zone pickle.Value) (*convert.Converter, error) {
	letter := map[string]string{"datetime64": "M", "timedelta64": "m"}[name]
	times, err := convert.NewAs(element, letter+"8["+cmp.Or(unit, "ns")+"]")
	if err != nil || letter == "m" || zone.Kind() <= pickle.None {
		return times, err
	}
	// Times are stored in UTC, so they are right even where their zone has no name.
	return convert.InZone(times, cmp.Or(zoneName(zone), "UTC")), nil
}

// zoneName returns a zone as Arrow names it, or "" if it cannot.
func zoneName(zone pickle.Value) string {
	switch zone.Class() {
	case "":
		return databaseName(zone.String())
	case "_p", "ZoneInfo": // pytz, zoneinfo
		return databaseName(zone.At(0).String())
	case "tzfile": // dateutil
		return databaseName(cmp.Or(zone.At(1).String(), zone.State().Get("_filename").String()))
	case "FixedOffset": // pytz
		minutes, _ := zone.At(0).Int()
		return offsetName(float64(minutes) * 60)
	case "timezone":
		return offsetName(secondsOf(zone.At(0)))
	case "tzoffset": // dateutil
		return offsetName(secondsOf(zone.State().Get("_offset")))
	}
	return ""
}

// databaseName takes a name of the tz database, also from the path of its file.
func databaseName(text string) string {
	name := strings.TrimPrefix(text, "dateutil/")
	if _, after, found := strings.Cut(name, "zoneinfo/"); found {
		name = after
	}
	const allowed = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789/_+-"
	if name == "" || name[0] < 'A' || name[0] > 'Z' || strings.Trim(name, allowed) != "" {
		return ""
	}
	return name
}

func secondsOf(timedelta pickle.Value) float64 {
	days, _ := timedelta.At(0).Int()
	seconds, _ := timedelta.At(1).Int()
	return float64(days)*secondsADay + float64(seconds)
}

func offsetName(seconds float64) string {
	if seconds == 0 || math.Abs(seconds) >= secondsADay || math.Mod(seconds, 60) != 0 {
		return ""
	}
	return time.Unix(0, 0).In(time.FixedZone("", int(seconds))).Format("-07:00")
}

// dateConverter reads Python's ordinals, which count days from 1 in the year 1.
func dateConverter(element *h5.Type) (*convert.Converter, error) {
	const ordinalOf1970, lastOrdinal = 719163, 3652059
	return convert.NewInstants(element, arrow.Second, func(ordinal int64) (int64, bool) {
		return (ordinal - ordinalOf1970) * secondsADay, 1 <= ordinal && ordinal <= lastOrdinal
	})
}

// frequency is a kind of period.
type frequency struct {
	// class is that of a pickled offset, and code what pandas wrote before 0.17.
	class, code string
	unit        arrow.TimeUnit
	// start returns the first instant of the period numbered n. anchor is the
	// month that ends the year, from 1, or the day that ends the week, from Monday as 0.
	start func(n, anchor int64) int64
}

func every(ticks int64) func(n, _ int64) int64 { return func(n, _ int64) int64 { return n * ticks } }

func monthStart(months int64) int64 {
	return time.Date(1970, time.Month(1+months), 1, 0, 0, 0, 0, time.UTC).Unix()
}

var frequencies = []frequency{
	{"YearEnd", "A", arrow.Second, func(n, month int64) int64 { return monthStart(12*n + month - 12) }},
	{"QuarterEnd", "Q", arrow.Second, func(n, month int64) int64 { return monthStart(3*n + month - 12) }},
	{"MonthEnd", "M", arrow.Second, func(n, _ int64) int64 { return monthStart(n) }},
	{"Week", "W", arrow.Second, func(n, day int64) int64 { return (7*n + (day+1)%7 - 10) * secondsADay }},
	{"BusinessDay", "B", arrow.Second, func(n, _ int64) int64 {
		weekday := ((n+3)%5 + 5) % 5 // 1970 began on a Thursday
		return ((n+3-weekday)/5*7 + weekday - 3) * secondsADay
	}},
	{"Day", "D", arrow.Second, every(secondsADay)},
	{"Hour", "H", arrow.Second, every(3600)},
	{"Minute", "T", arrow.Second, every(60)},
	{"Second", "S", arrow.Second, every(1)},
	{"Milli", "L", arrow.Millisecond, every(1)},
	{"Micro", "U", arrow.Microsecond, every(1)},
	{"Nano", "N", arrow.Nanosecond, every(1)},
}

// periodConverter gives each period's first instant, as to_timestamp does.
func periodConverter(element *h5.Type, offset pickle.Value) (*convert.Converter, error) {
	code, suffix, _ := strings.Cut(offset.String(), "-")
	at := slices.IndexFunc(frequencies, func(q frequency) bool { return q.class == offset.Class() || q.code == code })
	anchor, anchored := anchorOf(offset, suffix)
	const anchoredCodes = "AQW"
	if at < 0 || !anchored && strings.Contains(anchoredCodes, frequencies[at].code) {
		return nil, fmt.Errorf("%w, periods of the frequency %q", errKind, cmp.Or(offset.Class(), offset.String()))
	}
	q := frequencies[at]
	largest := int64(math.MaxInt64)
	if q.start(1, anchor)-q.start(0, anchor) > 1 {
		largest = 1 << 36
	}
	return convert.NewInstants(element, q.unit, func(n int64) (int64, bool) { return q.start(n, anchor), max(n, -n) <= largest })
}

// anchorOf looks among an offset's arguments, then where pandas before 1.1 had it.
func anchorOf(offset pickle.Value, suffix string) (anchor int64, found bool) {
	if i := slices.Index(strings.Fields("JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"), suffix); i >= 0 {
		return int64(i + 1), true
	}
	if i := slices.Index(strings.Fields("MON TUE WED THU FRI SAT SUN"), suffix); i >= 0 {
		return int64(i), true
	}
	state := offset.State()
	for _, v := range []pickle.Value{offset.At(2), state.Get("month"), state.Get("startingMonth"), state.Get("weekday")} {
		if anchor, found = v.Int(); found {
			return anchor, 0 <= anchor && anchor <= 12
		}
	}
	return 0, false
}
