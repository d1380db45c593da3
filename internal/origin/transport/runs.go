package transport

import (
	"math"
	"slices"
)

const (
	// maxGap lets a run pass over the index nodes and headers between chunks.
	maxGap  = 16 << 10
	maxRuns = 4096
)

// stretch is the bytes [start, end) of a file.
type stretch struct{ start, end int64 }

// compare orders the stretch before an offset, around it, or after it.
func (s stretch) compare(at int64) int {
	switch {
	case s.end <= at:
		return -1
	case s.start > at:
		return 1
	}
	return 0
}

// run is reads that lie side by side, in whatever order they came.
type run struct {
	stretch
	// bytes is how much of the stretch was read.
	bytes int64
}

func (r run) dense() bool { return r.bytes >= (r.end-r.start)/4*3 }

// runs is the history of a file's reads.
type runs struct {
	list []run // by offset, and apart
	// total counts the bytes that were read, each once while its run is remembered.
	total int64
}

// add records a read, and returns the run that it is now part of.
func (rs *runs) add(read stretch) run {
	if len(rs.list) == maxRuns {
		rs.list = slices.DeleteFunc(rs.list, func(r run) bool { return r.bytes < smallPiece })
		rs.list = slices.Delete(rs.list, 0, max(len(rs.list)-maxRuns/2, 0))
	}
	joined, fresh := run{stretch: read}, read.end-read.start
	first, _ := slices.BinarySearchFunc(rs.list, read.start-maxGap, run.compare)
	last := first
	for ; last < len(rs.list) && rs.list[last].start < read.end+maxGap; last++ {
		r := rs.list[last]
		// What falls within a run may fill its gaps, and no more.
		overlap := max(min(r.end, read.end)-max(r.start, read.start), 0)
		fresh -= max(overlap-(r.end-r.start-r.bytes), 0)
		joined = run{stretch{min(joined.start, r.start), max(joined.end, r.end)}, joined.bytes + r.bytes}
	}
	joined.bytes += fresh
	rs.total += fresh
	rs.list = slices.Replace(rs.list, first, last, joined)
	return joined
}

// next returns the run around an offset or else the first after it, which may
// be an empty one at the end of all files.
func (rs *runs) next(at int64) stretch {
	if i, _ := slices.BinarySearchFunc(rs.list, at, run.compare); i < len(rs.list) {
		return rs.list[i].stretch
	}
	return stretch{math.MaxInt64, math.MaxInt64}
}
