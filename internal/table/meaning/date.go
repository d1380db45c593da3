package meaning

import (
	"cmp"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// date is a date and a time of day as they are written, in no calendar yet.
type date struct {
	year, month, day int
	// sinceMidnight counts from midnight in UTC, so it may be negative.
	sinceMidnight time.Duration
	// complete is set if the month and the day were given.
	complete bool
}

// datePattern takes what UDUNITS does, which includes ISO 8601: parts of one
// digit, parts left out from the end, no separators, and a zone without a sign.
var datePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(?:([+-]?\d{1,6})-(\d\d?)(?:-(\d\d?))?|(\d{4})(\d\d)(\d\d)|([+-]?\d{1,4}))` +
		`(?:(?:[T_]|\s+)(?:(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:[.,](\d*))?)?)?|(\d\d)(\d\d)(?:(\d\d)(?:[.,](\d*))?)?)` +
		`(?:\s*(?:Z|UTC?|GMT))?(?:(?:\s*([+-])|\s+)(\d\d?)(?::?(\d\d))?)?` +
		`|\s*(?:Z|UTC?|GMT)|(?:\s*(\+)|\s+(-))(\d\d?)(?::?(\d\d))?)?$`)
})

var errNoDate = errors.New("is no date such as 2000-01-31 12:00:00")

func parseDate(text string) (date, error) {
	parts := datePattern().FindStringSubmatch(text)
	if parts == nil {
		return date{}, errNoDate
	}
	// The pattern has several places for each part.
	part := func(usual string, places ...int) int {
		for _, place := range places {
			usual = cmp.Or(parts[place], usual)
		}
		n, _ := strconv.Atoi(usual)
		return n
	}
	d := date{year: part("", 1, 4, 7), month: part("1", 2, 5), day: part("1", 3, 6), complete: parts[3]+parts[6] != ""}
	hour, minute, second := part("0", 8, 12), part("0", 9, 13), part("0", 10, 14)
	nanoseconds, _ := strconv.Atoi((parts[11] + parts[15] + "000000000")[:9])
	zoneHours, zoneMinutes := part("0", 17, 21), part("0", 18, 22)
	zone := time.Duration(60*zoneHours+zoneMinutes) * time.Minute
	if parts[16]+parts[20] == "-" {
		zone = -zone
	}
	d.sinceMidnight = time.Duration((hour*60+minute)*60+second)*time.Second + time.Duration(nanoseconds)
	if d.month < 1 || d.month > 12 || d.day < 1 || minute > 59 || second > 60 || d.sinceMidnight > 24*time.Hour || zoneHours > 23 || zoneMinutes > 59 {
		return date{}, errNoDate
	}
	d.sinceMidnight -= zone
	return d, nil
}

var errNoSuchDay = errors.New("names a day that its calendar lacks")

// gregorian places a date in ISO 8601's calendar, which has a year 0.
func (d date) gregorian() (time.Time, error) {
	midnight := time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
	if midnight.Day() != d.day {
		return time.Time{}, errNoSuchDay
	}
	return midnight.Add(d.sinceMidnight), nil
}

// standard places a date in CF's standard calendar: Julian up to 1582-10-04,
// which 1582-10-15 follows, and with no year between -1 and 1.
func (d date) standard() (time.Time, error) {
	switch written := d.year*10000 + d.month*100 + d.day; {
	case written >= 1582_10_15:
		return d.gregorian()
	case written > 1582_10_04 || d.year == 0:
		return time.Time{}, errNoSuchDay
	case d.year < 0:
		d.year++
	}
	// The Julian calendar repeats every four years, and the Gregorian one does from 2000 to 2003.
	const daysIn4Years, gregorianLead = 4*365 + 1, 13
	cycles := (d.year - 2000) >> 2
	d.year -= 4 * cycles
	t, err := d.gregorian()
	return t.AddDate(0, 0, cycles*daysIn4Years+gregorianLead), err
}

// timeUnits are in nanoseconds. Months and years have no fixed length.
var timeUnits = map[string]float64{
	"ps": 1e-3, "picosecond": 1e-3,
	"ns": 1, "nsec": 1, "nanosec": 1, "nanosecond": 1,
	"us": 1e3, "µs": 1e3, "μs": 1e3, "usec": 1e3, "microsec": 1e3, "microsecond": 1e3,
	"ms": 1e6, "msec": 1e6, "millisec": 1e6, "millisecond": 1e6,
	"s": 1e9, "sec": 1e9, "second": 1e9,
	"min": 60e9, "minute": 60e9,
	"h": 3600e9, "hr": 3600e9, "hour": 3600e9,
	"d": 86400e9, "day": 86400e9, "week": 7 * 86400e9,
}

// parseUnit returns the nanoseconds in a unit such as "hours" or "10 ms", or 0.
func parseUnit(text string) float64 {
	multiple, name := 1.0, strings.ToLower(text)
	if number, rest, found := strings.Cut(name, " "); found {
		var err error
		if multiple, err = strconv.ParseFloat(number, 64); err != nil || !(multiple > 0 && multiple < 1e12) {
			return 0
		}
		name = strings.TrimSpace(rest)
	}
	if singular, plural := strings.CutSuffix(name, "s"); plural && len(singular) > 1 && timeUnits[name] == 0 {
		name = singular
	}
	return multiple * timeUnits[name]
}
