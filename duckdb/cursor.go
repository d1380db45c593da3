package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/h5read/h5read/duckdb/internal/capi"
	"github.com/h5read/h5read/duckdb/internal/vectors"
)

// patience is how long a filter may keep DuckDB from looking for an interrupt.
const patience = 20 * time.Millisecond

var allTrue = slices.Repeat([]bool{true}, capi.ChunkRows)

// cursor turns batches into chunks for one of DuckDB's threads.
type cursor struct {
	scan    *scan
	writers []*vectors.Writer
	lanes   []capi.Lane
	// current has had its first done rows handed out.
	current batch
	done    int64
}

// Cursor implements capi.Scan.
func (s *scan) Cursor() capi.Cursor {
	c := &cursor{scan: s}
	for _, o := range s.outputs {
		c.writers = append(c.writers, vectors.NewWriter(o.Type, func(message string) { warnings.print(o.Name + ": " + message) }))
	}
	return c
}

// Fill implements capi.Cursor.
func (c *cursor) Fill(chunk capi.Chunk) (int, error) {
	var tired <-chan time.Time
	for c.done == c.current.rows {
		c.current.release()
		c.current, c.done = batch{}, 0
		if c.scan.impatient && tired == nil {
			tired = time.After(patience)
		}
		select {
		case next, more := <-c.scan.batches:
			if !more {
				return 0, c.scan.err
			}
			c.current = next
		case <-tired:
			c.fillPause(chunk)
			return 1, nil
		}
	}
	record, from, rows := c.current.record, int(c.done), int(min(c.current.rows-c.done, capi.ChunkRows))
	if from == 0 && c.findLanes() {
		c.done = c.current.rows
		return chunk.Follow(c.lanes, int(c.done)), nil
	}
	if record != nil {
		rows = vectors.Stretch(record, from)
	}
	for i, o := range c.scan.outputs {
		if o.place < 0 {
			copy(capi.Values[bool](chunk.Vector(i), rows), allTrue)
		} else if err := c.writers[i].Write(chunk, i, record.Column(o.place).Data(), from, rows); err != nil {
			return 0, fmt.Errorf("%s: %w", o.Name, err)
		}
	}
	c.done += int64(rows)
	return rows, nil
}

// findLanes reports whether the batch has several chunks, and nothing but lanes.
func (c *cursor) findLanes() bool {
	c.lanes = c.lanes[:0]
	for i, o := range c.scan.outputs {
		if o.place < 0 || c.current.rows <= capi.ChunkRows {
			return false
		}
		lane, ok := c.writers[i].Lane(c.current.record.Column(o.place).Data())
		if !ok {
			return false
		}
		lane.Repeats = o.runs
		c.lanes = append(c.lanes, lane)
	}
	return len(c.lanes) > 0
}

// fillPause writes a row of nulls that the macro drops.
func (c *cursor) fillPause(chunk capi.Chunk) {
	for i, o := range c.scan.outputs {
		if o.place < 0 {
			capi.Values[bool](chunk.Vector(i), 1)[0] = false
		} else {
			c.writers[i].WriteNull(chunk.Vector(i))
		}
	}
}

// Close implements capi.Cursor.
func (c *cursor) Close() {
	c.current.release()
	for _, w := range c.writers {
		w.Close()
	}
}
