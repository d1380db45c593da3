package parquet

import "github.com/h5read/h5read/internal/alloc"

// A buffer is a growing run of pooled bytes.
type buffer []byte

// reserve makes room for n more bytes.
func (b *buffer) reserve(n int) {
	if n > cap(*b)-len(*b) {
		grown := alloc.Get(max(len(*b)+n, 2*cap(*b)))
		size := copy(grown, *b)
		b.release()
		*b = grown[:size]
	}
}

// extend adds n bytes of unspecified content and returns them.
func (b *buffer) extend(n int) []byte {
	b.reserve(n)
	size := len(*b)
	*b = (*b)[:size+n]
	return (*b)[size : size+n : size+n]
}

func (b *buffer) add(p []byte) { copy(b.extend(len(p)), p) }

// repeat adds n copies of value.
func (b *buffer) repeat(value byte, n int) {
	const seed = 32
	added := b.extend(n)
	for i := range added[:min(n, seed)] {
		added[i] = value
	}
	for done := seed; done < n; done *= 2 {
		copy(added[done:], added[:done])
	}
}

func (b *buffer) release() {
	if cap(*b) > 0 {
		alloc.Put(*b)
	}
	*b = nil
}
