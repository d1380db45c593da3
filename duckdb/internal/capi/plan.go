package capi

// #include "plan.h"
import "C"

import (
	"runtime"
	"unsafe"
)

// Lane is a column of a batch, without nulls.
type Lane struct {
	// Values are numbers of a kind and width, or else the text of runs.
	Values []byte
	Kind   Kind
	Width  int
	// Repeats has long runs among the numbers looked for, and given as constants.
	Repeats bool
	// Ends are those of the runs, and Offsets their places in the text.
	Ends, Offsets []int32
}

// thread gets its cursor late, since DuckDB does not show the scan when a thread starts.
type thread struct {
	cursor Cursor
	plan   *C.plan
	// pins hold what the plan points at.
	pins runtime.Pinner
}

// newPlan returns an empty plan and its thread, which h5r_on_thread_end frees.
func newPlan(columns C.idx) *C.plan {
	size := C.sizeof_plan + C.size_t(columns)*C.sizeof_lane
	plan := (*C.plan)(C.memset(C.malloc(size), 0, size))
	plan.thread, plan.columns = lend(&thread{plan: plan}), columns
	return plan
}

func (t *thread) Close() {
	t.pins.Unpin()
	if t.cursor != nil {
		t.cursor.Close()
	}
}

// Follow fills the chunk from a lane a column, and returns its rows. The cursor is
// not asked again until later chunks have had all the rest, and must keep the lanes' memory till then.
func (c Chunk) Follow(lanes []Lane, rows int) int {
	plan, pins := c.thread.plan, &c.thread.pins
	pins.Unpin()
	planned := unsafe.Slice((*C.lane)(unsafe.Add(unsafe.Pointer(plan), C.sizeof_plan)), plan.columns)
	// The garbage collector would look at the pointers that are overwritten, which are stale.
	clear(view[byte](&planned[0], len(planned)*C.sizeof_lane))
	for i, l := range lanes {
		planned[i] = C.lane{
			values: pinned[C.char](pins, l.Values), kind: C.int(l.Kind), width: C.idx(l.Width), repeats: C.bool(l.Repeats),
			ends: pinned[C.int32_t](pins, l.Ends), offsets: pinned[C.int32_t](pins, l.Offsets),
		}
	}
	plan.next, plan.rows = 0, C.idx(rows)
	return int(C.h5r_follow(plan, c.handle))
}

func pinned[To, From any](pins *runtime.Pinner, values []From) *To {
	if len(values) == 0 {
		return nil
	}
	pins.Pin(&values[0])
	return (*To)(unsafe.Pointer(&values[0]))
}
