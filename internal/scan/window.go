package scan

import (
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/fetch"
)

const (
	// A window of windowBytes stays in a core's cache while it is worked on.
	windowBytes = 1 << 20
	// A window grows to hold a whole chunk, up to largeWindowBytes.
	largeWindowBytes = 16 << 20
	windowBatches    = 256
	// columnBytes of a column are worth a read and an array of their own.
	columnBytes = 16 << 10
	// Past wideRowBytes, a batch of the usual 2,048 rows would be too large.
	wideRowBytes = maxBatchBytes / 2048
)

// geometry is what decides the size of a part's windows and batches.
type geometry struct {
	// rowBytes is a row's fixed size, as stored or as Arrow.
	rowBytes, columns int64
	// A band is the chunks that hold a row: chunkRows is the rows of the longest.
	chunkRows, bandChunks int64
}

func (p *part) sizeWindows() {
	g := geometry{columns: int64(len(p.used))}
	var arrowBytes, storedBytes, outputBytes int64
	var readers []*fetch.Reader
	seen := map[*fetch.Reader]bool{}
	for _, c := range p.used {
		arrowBytes += arrays.RowBytes(c.Type())
		for _, s := range c.Readers() {
			if !seen[s] {
				seen[s], readers = true, append(readers, s)
				storedBytes += min(s.RowBytes, 1<<40)
				g.bandChunks += min(s.BandChunks(), 1<<40)
			}
		}
	}
	g.rowBytes, g.chunkRows = max(arrowBytes, storedBytes, 1), largestChunk(readers)
	c := &p.scan.config
	p.rowBytes, p.fullRows = g.rowBytes, int64(c.BatchRows)
	p.batchRows, p.windowRows = g.sizes(int64(c.BatchRows), int64(c.Threads), c.File.MaxMemory)

	schema := p.scan.shape.schema
	for i := range schema.NumFields() {
		outputBytes += arrays.RowBytes(schema.Field(i).Type)
	}
	if outputBytes > wideRowBytes && alloc.Product(outputBytes, p.fullRows) > maxBatchBytes {
		p.fullRows = p.batchRows
	}
	if len(readers) > 1 && p.windowRows < g.chunkRows && c.Threads > 1 {
		for _, c := range p.used {
			// A sequential column reads, and forgets, at its own pace.
			if _, sequential := column.Unwrap(c).(column.Sequential); !sequential {
				p.sharing = append(p.sharing, c.Readers()...)
			}
		}
	}
}

// sizes makes a window whole batches, and where that is cheap, whole chunks too,
// so that they unfilter straight into their place.
func (g geometry) sizes(batchRows, threads, maxMemory int64) (batch, window int64) {
	chunkRows := g.chunkRows
	// A large band of many chunks is unfiltered into the cache by all workers
	// together. Larger windows would only hold a second copy of it.
	if band := alloc.Product(chunkRows, g.rowBytes); band > largeWindowBytes && band <= maxMemory/2 && g.bandChunks >= 2*threads {
		chunkRows = 1
	}
	batch = batchRows
	if alloc.Product(batch, g.rowBytes) > maxBatchBytes {
		bytes := int64(maxBatchBytes)
		if g.rowBytes > wideRowBytes {
			// The batch is short anyway, so let it be no larger than a window needs.
			bytes = min(bytes, max(windowBytes, g.columns*columnBytes, min(alloc.Product(chunkRows, g.rowBytes), largeWindowBytes)))
		}
		if batch = max(bytes/g.rowBytes, 1); batch > chunkRows {
			batch -= batch % chunkRows
		}
	}
	unit := batch
	if whole := alloc.Product(batch/gcd(batch, chunkRows), chunkRows); whole <= max(2*windowBytes/g.rowBytes, chunkRows) {
		unit = whole
	}
	window = max(windowBytes/g.rowBytes/unit*unit, unit, min(chunkRows, largeWindowBytes)+batch-1)
	window = min(window, largeWindowBytes/g.rowBytes, max(alloc.Product(windowBatches, batch), 1<<12))
	return batch, max(window/batch, 1) * batch
}

func largestChunk(readers []*fetch.Reader) int64 {
	rows := int64(1)
	for _, s := range readers {
		rows = max(rows, s.ChunkRows())
	}
	return rows
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
