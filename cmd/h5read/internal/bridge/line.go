package bridge

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/h5read/h5read/cmd/h5read/internal/supervise"
)

// notice is one line to Python.
type notice map[string]any

// reply is a line from Python after its request.
type reply struct {
	// Free is a slot of the ring that may be written again.
	Free *int
	// Otherwise it answers a "fetch": Size bytes follow, unless it Failed.
	Size   int
	Failed string
}

// line is the socket to Python. It is safe concurrently.
type line struct {
	in  *bufio.Reader
	out io.Writer
	// free has the slots that Python is done with.
	free chan int

	fetching sync.Mutex // there is one fetch at a time
	into     chan []byte
	fetched  chan reply
}

func newLine(socket io.ReadWriter) *line {
	return &line{in: bufio.NewReader(socket), out: socket, into: make(chan []byte, 1), fetched: make(chan reply)}
}

// open reads the request, and goes on listening.
func (l *line) open(r *request) error {
	text, _ := l.in.ReadBytes('\n') // a part of a line is no JSON
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(r); err != nil {
		return fmt.Errorf("the Python package and the command do not match: %w", err)
	}
	l.free = make(chan int, r.Ring.Slots)
	for slot := range r.Ring.Slots {
		l.free <- slot
	}
	go func() {
		for l.listen() == nil {
		}
		supervise.Abort()
	}()
	return nil
}

func (l *line) listen() error {
	var r reply
	text, err := l.in.ReadBytes('\n')
	if err != nil {
		return err
	}
	if err := json.Unmarshal(text, &r); err != nil {
		return err
	}
	if r.Free != nil {
		l.free <- *r.Free
		return nil
	}
	if _, err := io.ReadFull(l.in, (<-l.into)[:r.Size]); err != nil {
		return err
	}
	l.fetched <- r
	return nil
}

// send makes one write, which an os.File does not interleave with another.
func (l *line) send(n notice) {
	if json.NewEncoder(l.out).Encode(n) != nil {
		supervise.Abort()
	}
}

// pythonFile is a source whose bytes Python has.
type pythonFile struct {
	line  *line
	index int
}

func (f pythonFile) ReadAt(p []byte, offset int64) (int, error) {
	l := f.line
	l.fetching.Lock()
	defer l.fetching.Unlock()
	l.into <- p
	l.send(notice{"fetch": []int64{int64(f.index), offset, int64(len(p))}})
	switch r := <-l.fetched; {
	case r.Failed != "":
		return 0, errors.New(r.Failed)
	case r.Size < len(p):
		return r.Size, io.EOF
	}
	return len(p), nil
}
