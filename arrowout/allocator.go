package arrowout

import (
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/internal/read/arrays"
)

// ReusingAllocator returns a [Query.Allocator] that is faster for text than the
// default, since it reuses the memory of strings too. A Go string taken from a
// record is then valid only as long as the record: copy one that must last.
func ReusingAllocator() memory.Allocator { return arrays.PooledText{} }
