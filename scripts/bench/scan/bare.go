package main

import (
	"errors"
	"io"
	"os"
	"runtime"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/h5read/h5read/arrowout"
)

// copyBytes does the least that a reader of an unfiltered file can: it copies the
// file, on every core, into buffers that stay in the cache, and looks at no value.
func copyBytes(q arrowout.Query) (outcome, error) {
	const step = 256 << 10
	began := time.Now()
	file, err := os.Open(q.Files[0])
	if err != nil {
		return outcome{}, err
	}
	var next atomic.Int64
	var workers errgroup.Group
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() error {
			buffer := make([]byte, step)
			for {
				if _, err := file.ReadAt(buffer, next.Add(step)-step); err == io.EOF {
					return nil
				} else if err != nil {
					return err
				}
			}
		})
	}
	err = errors.Join(workers.Wait(), file.Close())
	return outcome{Seconds: time.Since(began).Seconds()}, err
}
