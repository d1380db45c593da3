package write

import (
	"encoding/binary"
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"
	flatbuffers "github.com/google/flatbuffers/go"
)

// ipcEncoder writes the Arrow IPC stream or file format. Arrow v17's own writer
// is used for the schema alone: it mishandles offsets that do not start at zero,
// takes dictionaries of nearly equal floats for the same, and cannot write a
// file whose dictionaries change.
type ipcEncoder struct {
	out    *output
	isFile bool
	schema []byte
	views  []view
	arrays []ipcArray
	// dictionaries has each after those within its values, as readers need them.
	dictionaries []*dictionary
	nextID       int64

	fb       *flatbuffers.Builder
	batch    batch
	metadata lastMetadata
	records  []block
}

func newIPCEncoder(out *output, schema *arrow.Schema, columns []view, isFile bool) (*ipcEncoder, error) {
	e := &ipcEncoder{out: out, isFile: isFile, views: columns, fb: flatbuffers.NewBuilder(1024)}
	for i := range columns {
		if hasDoubleDictionary(&columns[i]) {
			return nil, fmt.Errorf("column %q is a dictionary of a dictionary, which Arrow IPC cannot hold", columns[i].name)
		}
	}
	e.arrays = e.newArrays(columns, true)
	var err error
	e.schema, err = schemaMetadata(schema)
	return e, err
}

func hasDoubleDictionary(v *view) bool {
	for i := range v.children {
		child := &v.children[i]
		if v.id == arrow.DICTIONARY && child.id == arrow.DICTIONARY || hasDoubleDictionary(child) {
			return true
		}
	}
	return false
}

func (e *ipcEncoder) newArrays(views []view, borrows bool) []ipcArray {
	arrays := make([]ipcArray, len(views))
	for i := range views {
		v, a := &views[i], &arrays[i]
		a.id, a.borrows = v.id, borrows
		if v.id != arrow.DICTIONARY {
			a.children = e.newArrays(v.children, borrows)
			continue
		}
		a.dictionary = &dictionary{id: e.nextID, grows: e.isFile, source: cloneViews(v.children)[0]}
		e.nextID++
		a.dictionary.values = e.newArrays(v.children, !e.isFile)
		e.dictionaries = append(e.dictionaries, a.dictionary)
	}
	return arrays
}

func (e *ipcEncoder) start() {
	if e.out.offset > 0 {
		return
	}
	if e.isFile {
		e.out.put(append([]byte(fileMagic), padding(len(fileMagic))...))
	}
	putMessage(e.out, e.schema, nil)
}

func (e *ipcEncoder) add(record arrow.Record) error {
	rows := int(record.NumRows())
	bindViews(e.views, record)
	for i := range e.arrays {
		e.arrays[i].reset()
		if err := e.arrays[i].append(&e.views[i], 0, rows); err != nil {
			return fmt.Errorf("column %q: %w", e.views[i].name, err)
		}
	}
	e.start()
	for _, d := range e.dictionaries {
		if d.replaced {
			e.putBatch(d.values, d.values[0].rows, d)
			d.replaced = false
		}
	}
	if written := e.putBatch(e.arrays, rows, nil); e.isFile {
		e.records = append(e.records, written)
	} else if written.bodySize >= bufferBytes {
		_ = e.out.flush() // so that a reader does not wait for the end of a large batch
	}
	e.out.keepLender(record)
	return e.out.err
}

func (e *ipcEncoder) putBatch(arrays []ipcArray, rows int, d *dictionary) block {
	b := &e.batch
	b.rows, b.nodes, b.buffers = rows, b.nodes[:0], b.buffers[:0]
	for i := range arrays {
		arrays[i].flatten(b)
	}
	return putMessage(e.out, e.metadata.of(e.fb, b, d), b.buffers)
}

func (e *ipcEncoder) finish() error {
	e.start()
	if !e.isFile {
		e.out.put([]byte(endOfStream))
		return e.out.flush()
	}
	// A file's dictionaries may follow the batches that use them. Unlike deltas,
	// that asks nothing special of a reader, which finds them by the footer.
	blocks := make([]block, len(e.dictionaries))
	for i, d := range e.dictionaries {
		blocks[i] = e.putBatch(d.values, d.values[0].rows, d)
	}
	e.out.put([]byte(endOfStream))
	footer := footerMetadata(e.fb, e.schema, blocks, e.records)
	e.out.put(footer)
	e.out.put(binary.LittleEndian.AppendUint32(nil, uint32(len(footer))))
	e.out.put([]byte(fileMagic))
	return e.out.flush()
}

func (e *ipcEncoder) release() {
	e.out.drop()
	for _, d := range e.dictionaries {
		d.release()
	}
}
