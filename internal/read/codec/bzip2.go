package codec

import (
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
)

func undoBzip2(out output, src []byte, _ []uint32) ([]byte, error) {
	return out.expand(expandBzip2, src, 0)
}

func expandBzip2(dst, src []byte) (int, error) {
	const levelAt, levelBytes = 3, 100_000
	// The reader clears 4 bytes for each that a block of the stream's level may
	// hold. A block that fits dst holds at most a quarter more than that.
	if level := byte('1' + min((len(dst)+len(dst)/4+8)/levelBytes, 8)); len(src) > levelAt && level < src[levelAt] && src[levelAt] <= '9' {
		lowered := io.MultiReader(bytes.NewReader(append(src[:levelAt:levelAt], level)), bytes.NewReader(src[levelAt+1:]))
		if n, err := readBzip2(dst, lowered); !errors.Is(err, errDamaged) {
			return n, err
		}
	}
	return readBzip2(dst, bytes.NewReader(src))
}

func readBzip2(dst []byte, src io.Reader) (made int, err error) {
	r := bzip2.NewReader(src)
	for n := 0; made < len(dst) && err == nil; made += n {
		n, err = r.Read(dst[made:])
	}
	if err == nil { // the checksums come after the last byte
		if _, err = r.Read(make([]byte, 1)); err == nil {
			return 0, errNoRoom
		}
	}
	if err != io.EOF {
		return 0, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return made, nil
}
