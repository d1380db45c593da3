package supervise

import (
	"encoding/binary"
	"io"
	"math"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// The layout of a board's page. fork_linux.h repeats a part of it.
const (
	joinedAt        = 0
	finishedAt      = 1
	statusAt        = 2
	subjectLengthAt = 4
	subjectAt       = 6
	pageSize        = 4096
)

// board is where the child leaves what the parent needs to know after its
// death. Its first page is mapped, so that a change of subject costs no system
// call; paths to remove follow, each ended by a NUL. The parent reads only
// once the child is gone.
type board struct {
	page []byte
	file *os.File // nil where there is no parent
	end  int64
}

func newBoard() (*board, error) {
	file, err := anonymousFile()
	if err != nil {
		return nil, err
	}
	// Written rather than truncated: a hole on a full disk would fault later.
	if _, err := file.Write(make([]byte, pageSize)); err != nil {
		_ = file.Close()
		return nil, err
	}
	return mapBoard(file)
}

// mapBoard takes file over.
func mapBoard(file *os.File) (*board, error) {
	page, err := unix.Mmap(int(file.Fd()), 0, pageSize, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		_ = file.Close()
		return nil, err
	}
	return &board{page: page, file: file, end: pageSize}, nil
}

func unlinkedTempFile() (*os.File, error) {
	file, err := os.CreateTemp("", "h5read-")
	if err == nil {
		_ = os.Remove(file.Name())
	}
	return file, err
}

func (b *board) setStatus(status int) {
	b.page[statusAt] = byte(status)
	b.page[finishedAt] = 1
}

// status returns the exit status that the child chose, if it got that far.
func (b *board) status() (status int, finished bool) {
	return int(b.page[statusAt]), b.page[finishedAt] == 1
}

func (b *board) setSubject(name string) {
	binary.LittleEndian.PutUint16(b.page[subjectLengthAt:], uint16(copy(b.page[subjectAt:], name)))
}

func (b *board) subject() string {
	length := int(binary.LittleEndian.Uint16(b.page[subjectLengthAt:]))
	return string(b.page[subjectAt:min(subjectAt+length, pageSize)])
}

func (b *board) addLeftover(path string) {
	if b.file == nil {
		return
	}
	// If this fails, the child still removes the file on any orderly end.
	if n, err := b.file.WriteAt([]byte(path+"\x00"), b.end); err == nil {
		b.end += int64(n)
	}
}

func (b *board) leftovers() []string {
	text, _ := io.ReadAll(io.NewSectionReader(b.file, pageSize, math.MaxInt32))
	paths := strings.Split(string(text), "\x00")
	return paths[:len(paths)-1] // an unfinished path might name another file
}
