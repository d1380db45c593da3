package transport

import (
	"bytes"
	"context"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// countingLink serves bytes from memory, or leaves a buffer as it is if it has none.
type countingLink struct {
	size            int64
	content         []byte
	requests, bytes atomic.Int64
}

func (l *countingLink) Probe(context.Context) (int64, []byte, error) { return l.size, nil, nil }
func (l *countingLink) Close() error                                 { return nil }

func (l *countingLink) Fetch(_ context.Context, p []byte, offset int64) (int, error) {
	l.requests.Add(1)
	l.bytes.Add(int64(len(p)))
	if l.content != nil {
		copy(p, l.content[offset:])
	}
	return len(p), nil
}

func TestWhatIsReadAhead(t *testing.T) {
	const size, reads = 256 << 20, 3000
	for name, c := range map[string]struct {
		length       int
		offset       func(i int64) int64
		mostRequests int64
		// mostBytes is as a share of those read.
		mostBytes float64
	}{
		"one column":               {32 << 10, func(i int64) int64 { return i * 32 << 10 }, 150, 1.01},
		"chunks between nodes":     {30 << 10, func(i int64) int64 { return i * 32 << 10 }, 150, 1.08},
		"four columns":             {32 << 10, func(i int64) int64 { return i%4*size/4 + i/4*32<<10 }, 300, 1.01},
		"workers out of order":     {32 << 10, func(i int64) int64 { return (i ^ 7) * 32 << 10 }, 150, 1.02},
		"every chunk twice":        {32 << 10, func(i int64) int64 { return i / 2 * 32 << 10 }, 150, 0.51},
		"one of interleaved pairs": {64 << 10, func(i int64) int64 { return i % 2000 * 128 << 10 }, reads, 1},
	} {
		t.Run(name, func(t *testing.T) {
			link := &countingLink{size: size}
			data, err := OpenRemote(t.Context(), link)
			require.NoError(t, err)
			r, buffer := data.(*remote), make([]byte, c.length)
			for i := range int64(reads) {
				r.Pace(float64(i+1) / reads)
				_, err := r.ReadAt(buffer, c.offset(i))
				require.NoError(t, err)
				require.LessOrEqual(t, r.ahead.held, int64(aheadBytes))
			}
			require.NoError(t, r.Close())
			assert.LessOrEqual(t, link.requests.Load(), c.mostRequests)
			assert.LessOrEqual(t, float64(link.bytes.Load())/float64(reads*c.length), c.mostBytes)
		})
	}
}

func TestForeseenReadsAreFetchedOnceAndTogether(t *testing.T) {
	link := &countingLink{size: 4 << 20, content: noise(4 << 20)}
	data, err := OpenRemote(t.Context(), link)
	require.NoError(t, err)
	reads := []stretch{{1 << 20, 1<<20 + 100}, {1<<20 + 200, 2 << 20}, {3 << 20, 3<<20 + 9}, {10, 20}}
	for range 2 {
		data.(*remote).Foresee(func(yield func(int64, int64) bool) {
			for _, read := range append(reads, stretch{-1, 5}, stretch{4<<20 - 1, 5 << 20}) {
				yield(read.start, read.end-read.start)
			}
		})
	}
	require.Eventually(t, func() bool { return link.requests.Load() == 3 }, time.Minute, time.Millisecond)
	for _, read := range reads {
		requireRange(t, data, link.content, int(read.start), int(read.end-read.start))
	}
	require.NoError(t, data.Close())
	require.EqualValues(t, 1<<20+9+10, link.bytes.Load())
}

func TestNothingIsReadAheadOfAReaderThatGaveNoPace(t *testing.T) {
	link := &countingLink{size: 1 << 30}
	data, err := OpenRemote(t.Context(), link)
	require.NoError(t, err)
	for i := range int64(16) {
		_, err := data.ReadAt(make([]byte, 1<<20), i<<20)
		require.NoError(t, err)
	}
	require.NoError(t, data.Close())
	require.EqualValues(t, 16<<20, link.bytes.Load())
}

func TestReadsAgreeWithTheFileWhileItIsReadAhead(t *testing.T) {
	content := noise(24<<20 + 7)
	data, err := OpenRemote(t.Context(), &countingLink{size: int64(len(content)), content: content})
	require.NoError(t, err)
	data.(*remote).Pace(0.01)
	var next atomic.Int64
	var readers sync.WaitGroup
	for seed := range uint64(8) {
		readers.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for {
				got := make([]byte, random.IntN(3*BlockSize))
				offset := next.Add(int64(len(got))) - int64(len(got))
				if offset >= int64(len(content)) {
					return
				}
				if random.IntN(10) == 0 {
					_, _ = data.ReadAt(got, random.Int64N(int64(len(content))))
				}
				n, _ := data.ReadAt(got, offset)
				assert.True(t, bytes.Equal(content[offset:min(int(offset)+len(got), len(content))], got[:n]))
			}
		})
	}
	readers.Wait()
	require.NotEmpty(t, data.(*remote).ahead.pieces)
	require.NoError(t, data.Close())
}
