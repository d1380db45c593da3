package codec

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

var lzfExpanders = map[string]expander{
	"chosen": expandLZF,
	"plain":  func(dst, src []byte) (int, error) { return expandLZFPlain(dst, src, 0, 0) },
}

// lzfStream builds tokens, and what they stand for a byte at a time.
type lzfStream struct{ tokens, data []byte }

func (s *lzfStream) literals(b []byte) {
	s.tokens = append(append(s.tokens, byte(len(b)-1)), b...)
	s.data = append(s.data, b...)
}

func (s *lzfStream) match(distance, length int) {
	s.tokens = append(s.tokens, byte(min(length-2, 7)<<5|(distance-1)>>8))
	if length >= 9 {
		s.tokens = append(s.tokens, byte(length-9))
	}
	s.tokens = append(s.tokens, byte(distance-1))
	if distance > len(s.data) {
		return
	}
	for range length {
		s.data = append(s.data, s.data[len(s.data)-distance])
	}
}

func TestLZFRandomTokens(t *testing.T) {
	random, letters := rand.New(rand.NewPCG(1, 2)), noise(1000)
	upTo := func(bounds ...int) int { return 1 + random.IntN(bounds[random.IntN(len(bounds))]) }
	for round := range 150 {
		var s lzfStream
		for range 1 + 2*round {
			if len(s.data) == 0 || random.IntN(2) == 0 {
				s.literals(letters[random.IntN(900):][:upTo(32)])
			} else {
				s.match(min(upTo(8, 40, 8192), len(s.data)), 2+upTo(8, 262))
			}
		}
		for name, expand := range lzfExpanders {
			got := guarded(t, len(s.data), func(dst []byte) { require.NoError(t, fill(expand, dst, s.tokens), name) })
			require.Equal(t, s.data, got, name)
			guarded(t, random.IntN(len(s.data)), func(dst []byte) {
				_, err := expand(dst, s.tokens)
				require.ErrorIs(t, err, errNoRoom, name)
			})
		}
	}
}

func TestLZFMatchBeforeTheStart(t *testing.T) {
	for _, length := range []int{3, 8, 9, 264} {
		var s lzfStream
		s.literals(noise(20))
		s.match(21, length)
		for range 10 {
			s.literals(noise(32))
		}
		for name, expand := range lzfExpanders {
			_, err := expand(make([]byte, 1000), s.tokens)
			require.EqualError(t, err, "a match at byte 20 reaches 21 bytes back", name)
		}
	}
}
