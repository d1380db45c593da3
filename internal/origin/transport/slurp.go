package transport

import (
	"fmt"
	"io"
	"os"
)

const pageSize = 1 << 20

// Slurp gives random access to the rest of r by reading it into memory, up to
// maxMemory bytes (0 is no bound). A regular file has the same bound, so that
// "< f" and "cat f |" agree, but is read in place: it must stay open while the
// Data is in use. The caller closes r.
func Slurp(r io.Reader, maxMemory int64) (Data, error) {
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			offset, err := file.Seek(0, io.SeekCurrent)
			if err != nil {
				return nil, err
			}
			if maxMemory > 0 && info.Size()-offset > maxMemory {
				return nil, tooLarge(maxMemory)
			}
			return Borrow(file, offset, max(info.Size()-offset, 0)), nil
		}
	}
	held := &pages{limit: maxMemory}
	if _, err := io.Copy(held, r); err != nil {
		return nil, err
	}
	return Borrow(held, 0, held.size), nil
}

func tooLarge(limit int64) error {
	return fmt.Errorf("%w: over the limit of %d bytes; raise --max-memory, or read it from a file", ErrTooLarge, limit)
}

// pages is a buffer that grows without moving, where one slice would need
// twice the memory at each step.
type pages struct {
	list        [][]byte
	size, limit int64
}

func (m *pages) Write(p []byte) (int, error) {
	if m.limit > 0 && int64(len(p)) > m.limit-m.size {
		return 0, tooLarge(m.limit)
	}
	for rest := p; len(rest) > 0; {
		if m.size%pageSize == 0 {
			m.list = append(m.list, make([]byte, pageSize))
		}
		n := copy(m.list[m.size/pageSize][m.size%pageSize:], rest)
		m.size += int64(n)
		rest = rest[n:]
	}
	return len(p), nil
}

// ReadAt leaves bounds to the section reader around it.
func (m *pages) ReadAt(p []byte, offset int64) (int, error) {
	for done := 0; done < len(p); {
		at := offset + int64(done)
		done += copy(p[done:], m.list[at/pageSize][at%pageSize:])
	}
	return len(p), nil
}
