package codec

import (
	"errors"
	"fmt"

	"github.com/h5read/h5read/internal/alloc"
)

var (
	errNoRoom    = errors.New("the output is full")
	errTruncated = errors.New("the data is cut short")
	errDamaged   = errors.New("the data is damaged or cut short")
)

// slack is the spare output that keeps expanders in their fast loops to the end.
const slack = 320

// An expander decompresses all of src into the front of dst and returns the
// number of bytes made, or errNoRoom. It may scribble on the rest of dst.
type expander func(dst, src []byte) (int, error)

// output says where a decoder's result goes and how large it may be. After an
// error, decoders leave a pooled buffer to the garbage collector.
type output struct {
	buffer []byte // limit bytes to write to; if nil, the pool provides
	limit  int
	exact  bool // the result must have exactly limit bytes
}

// check refuses a result of the wrong size.
func (o output) check(size uint64) error {
	switch {
	case o.exact && size != uint64(o.limit):
		return wrongSize(size, o.limit)
	case size > uint64(o.limit):
		return fmt.Errorf("decodes to %d bytes, more than the limit of %d", size, o.limit)
	}
	return nil
}

// take returns the buffer for a result whose size the data declares.
func (o output) take(size uint64) ([]byte, error) {
	if err := o.check(size); err != nil {
		return nil, err
	}
	if o.buffer != nil {
		return o.buffer, nil
	}
	return alloc.Get(int(size)), nil
}

// expand decompresses a stream that does not declare its size. Unless the size
// is known, it starts from guess (0 for none) and tries ever larger buffers.
func (o output) expand(expand expander, src []byte, guess uint64) ([]byte, error) {
	if o.buffer != nil {
		return o.buffer, fill(expand, o.buffer, src)
	}
	if o.exact {
		dst := alloc.Get(o.limit + slack)
		n, err := expand(dst, src)
		return dst[:o.limit], checkFilled(n, o.limit, err)
	}
	if guess == 0 {
		guess = 4*uint64(len(src)) + 1<<10
	}
	for {
		dst := alloc.Get(int(min(guess, uint64(o.limit))))
		n, err := expand(dst, src)
		if err == nil {
			return dst[:n], nil
		}
		alloc.Put(dst)
		if !errors.Is(err, errNoRoom) {
			return nil, err
		}
		if len(dst) == o.limit {
			return nil, fmt.Errorf("decodes to more than the limit of %d bytes", o.limit)
		}
		guess *= 4
	}
}

// fill decompresses src, which must fill dst exactly.
func fill(expand expander, dst, src []byte) error {
	n, err := expand(dst, src)
	return checkFilled(n, len(dst), err)
}

// checkFilled judges an expander's results, where want bytes were expected.
func checkFilled(n, want int, err error) error {
	switch {
	case errors.Is(err, errNoRoom):
		return fmt.Errorf("decodes to more than the %d bytes expected", want)
	case err == nil && n != want:
		return wrongSize(uint64(n), want)
	}
	return err
}

// fillOrCopy is fill for formats that store a block as it is when it does not shrink.
func fillOrCopy(expand expander, dst, src []byte) error {
	if len(src) == len(dst) {
		copy(dst, src)
		return nil
	}
	return fill(expand, dst, src)
}

func wrongSize(got uint64, want int) error {
	return fmt.Errorf("decodes to %d bytes, not the %d expected", got, want)
}
