package supervise

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestCallAccount(t *testing.T) {
	const never, gib = -1, 1 << 30
	seconds := func(i int) time.Duration { return time.Duration(i) * time.Second }
	for name, c := range map[string]struct {
		at     func(i int) sample
		limit  int64
		stopAt int
	}{
		"spin":          {func(i int) sample { return sample{call: 1, cpu: seconds(100 + i)} }, 0, 6},
		"with credit":   {func(i int) sample { return sample{call: 1, credit: 20e6, cpu: seconds(i)} }, 0, 16},
		"many calls":    {func(i int) sample { return sample{call: uint64(i / 4), cpu: seconds(i)} }, 0, never},
		"between calls": {func(i int) sample { return sample{cpu: seconds(i)} }, 0, never},
		"a long wait":   {func(i int) sample { return sample{call: 1, cpu: seconds(i) / 5000} }, 0, never},
		"growth":        {func(i int) sample { return sample{call: 1, resident: int64(9+i) * gib} }, 4 * gib, 6},
		"no limit":      {func(i int) sample { return sample{call: 1, resident: int64(i) * gib} }, 0, never},
		"largest limit": {func(i int) sample { return sample{call: 1, resident: int64(i) * gib} }, math.MaxInt64, never},
	} {
		var account callAccount
		stoppedAt := never
		for i := 0; i < 100_000 && stoppedAt == never; i++ {
			if account.charge(c.at(i), c.limit) != "" {
				stoppedAt = i
			}
		}
		assert.Equal(t, c.stopAt, stoppedAt, name)
	}
}
