package where

import (
	"cmp"
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
)

// instantPattern matches ISO 8601's extended format, from a year alone up to
// a fraction of a second and a zone.
var instantPattern = regexp.MustCompile(`(?i)^(\d{4})(?:-(\d\d)(?:-(\d\d)` +
	`(?:[T ](\d\d)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?(?: ?(?:Z|([+-]\d\d)(?::?(\d\d))?))?)?)?)?$`)

// parseInstant returns the whole units from 1970 to an ISO 8601 time, rounded
// down, and whether nothing was rounded. A time without a zone is in UTC.
func parseInstant(text string, unit arrow.TimeUnit) (floor *big.Int, exact, ok bool) {
	part := instantPattern.FindStringSubmatch(text)
	if part == nil {
		return nil, false, false
	}
	// The fraction is kept from package time, which would drop what is below a nanosecond.
	second, err := time.Parse(time.RFC3339, fmt.Sprintf("%s-%s-%sT%s:%s:%s%s:%s",
		part[1], cmp.Or(part[2], "01"), cmp.Or(part[3], "01"),
		cmp.Or(part[4], "00"), cmp.Or(part[5], "00"), cmp.Or(part[6], "00"),
		cmp.Or(part[8], "+00"), cmp.Or(part[9], "00")))
	if err != nil {
		return nil, false, false
	}
	fraction := strings.TrimRight(part[7], "0")
	places := map[arrow.TimeUnit]int{arrow.Millisecond: 3, arrow.Microsecond: 6, arrow.Nanosecond: 9}[unit]
	floor, _ = new(big.Int).SetString("0"+leadingDigits(fraction, places), 10)
	whole := new(big.Int).Mul(big.NewInt(second.Unix()), big.NewInt(int64(time.Second/unit.Multiplier())))
	return floor.Add(floor, whole), len(fraction) <= places, true
}
