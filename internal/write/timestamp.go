package write

import (
	"time"

	"github.com/apache/arrow/go/v17/arrow"
)

// The calendar repeats every 400 years.
const secondsIn400Years = 146097 * 86400

// appendTimestamp appends ISO 8601 with all the unit's decimals. A year outside
// 0000 to 9999 has a sign.
func appendTimestamp(dst []byte, ticks int64, unit arrow.TimeUnit) []byte {
	places := 3 * int(unit-arrow.Second)
	perSecond := int64(powersOfTen[places])
	seconds, fraction := ticks/perSecond, ticks%perSecond
	if fraction < 0 {
		seconds, fraction = seconds-1, fraction+perSecond
	}
	// Whole cycles are set aside because time.Time does not span all of int64.
	t := time.Unix(seconds%secondsIn400Years, 0).UTC()
	yearInCycle, month, day := t.Date()
	hour, minute, second := t.Clock()

	year := int64(yearInCycle) + seconds/secondsIn400Years*400
	if year < 0 {
		dst, year = append(dst, '-'), -year
	} else if year > 9999 {
		dst = append(dst, '+')
	}
	if year > 9999 {
		dst = appendInt(dst, year)
	} else {
		dst = appendPadded(dst, uint64(year), 4)
	}
	for i, part := range [...]int{int(month), day, hour, minute, second} {
		dst = append(dst, "--T::"[i], byte('0'+part/10), byte('0'+part%10))
	}
	if places > 0 {
		dst = appendPadded(append(dst, '.'), uint64(fraction), places)
	}
	return dst
}
