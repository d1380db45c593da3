package write

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	flatbuffers "github.com/google/flatbuffers/go"
)

// This file follows Message.fbs and File.fbs of the Arrow format. A table's
// fields are numbered in the order in which those declare them.
const (
	metadataV5            = 4
	dictionaryBatchHeader = 2
	recordBatchHeader     = 3

	continuation = "\xff\xff\xff\xff"
	endOfStream  = continuation + "\x00\x00\x00\x00"
	fileMagic    = "ARROW1"
	ipcAlignment = 8
)

func padding(size int) []byte {
	return zeros[:-size&(ipcAlignment-1)]
}

var zeros [ipcAlignment]byte

// A batch is the arrays of one message, flattened depth first.
type batch struct {
	rows    int
	nodes   [][2]int // length and null count
	buffers []buffer
}

type buffer struct {
	bytes []byte
	// lent is set if the record owns them.
	lent bool
}

// A block locates a message for the footer of a file.
type block struct {
	offset, metadataSize, bodySize int64
}

// schemaMetadata returns the flatbuffer of a schema message. Arrow numbers the
// dictionaries depth first, each before those within its values.
func schemaMetadata(schema *arrow.Schema) ([]byte, error) {
	var stream bytes.Buffer
	if err := ipc.NewWriter(&stream, ipc.WithSchema(schema)).Close(); err != nil {
		return nil, fmt.Errorf("encoding the Arrow schema: %w", err)
	}
	message := stream.Bytes()[len(continuation):]
	return message[4:][:binary.LittleEndian.Uint32(message)], nil
}

// lastMetadata serves again while batches have the same sizes, as most do.
type lastMetadata struct {
	bytes      []byte
	dictionary *dictionary
	rows       int
	nodes      [][2]int
	// regions are the offsets and sizes of the buffers.
	regions [][2]int
}

// of returns the flatbuffer of a record batch, or of a dictionary batch if d is
// set. It is valid until fb is next used.
func (m *lastMetadata) of(fb *flatbuffers.Builder, b *batch, d *dictionary) []byte {
	if m.bytes == nil || m.dictionary != d || m.rows != b.rows || !slices.Equal(m.nodes, b.nodes) ||
		!slices.EqualFunc(m.regions, b.buffers, func(r [2]int, b buffer) bool { return r[1] == len(b.bytes) }) {
		m.dictionary, m.rows, m.nodes = d, b.rows, append(m.nodes[:0], b.nodes...)
		m.regions = slices.Grow(m.regions[:0], len(b.buffers))[:len(b.buffers)]
		m.bytes = batchMetadata(fb, b, d, m.regions)
	}
	return m.bytes
}

func batchMetadata(fb *flatbuffers.Builder, b *batch, d *dictionary, regions [][2]int) []byte {
	fb.Reset()
	bodySize := 0
	for i, buffer := range b.buffers {
		regions[i] = [2]int{bodySize, len(buffer.bytes)}
		bodySize += len(buffer.bytes) + len(padding(len(buffer.bytes)))
	}
	nodes, buffers := pairVector(fb, b.nodes), pairVector(fb, regions)
	fb.StartObject(3)
	fb.PrependInt64Slot(0, int64(b.rows), 0)
	fb.PrependUOffsetTSlot(1, nodes, 0)
	fb.PrependUOffsetTSlot(2, buffers, 0)
	header, headerType := fb.EndObject(), byte(recordBatchHeader)
	if d != nil {
		fb.StartObject(2)
		fb.PrependInt64Slot(0, d.id, 0)
		fb.PrependUOffsetTSlot(1, header, 0)
		header, headerType = fb.EndObject(), dictionaryBatchHeader
	}
	fb.StartObject(4)
	fb.PrependInt64Slot(3, int64(bodySize), 0)
	fb.PrependUOffsetTSlot(2, header, 0)
	fb.PrependInt16Slot(0, metadataV5, 0)
	fb.PrependByteSlot(1, headerType, 0)
	fb.Finish(fb.EndObject())
	return fb.FinishedBytes()
}

func pairVector(fb *flatbuffers.Builder, pairs [][2]int) flatbuffers.UOffsetT {
	fb.StartVector(16, len(pairs), 8)
	for i := len(pairs) - 1; i >= 0; i-- {
		fb.PlaceInt64(int64(pairs[i][1]))
		fb.PlaceInt64(int64(pairs[i][0]))
	}
	return fb.EndVector(len(pairs))
}

// footerMetadata returns the flatbuffer of a file's footer.
func footerMetadata(fb *flatbuffers.Builder, schemaMessage []byte, dictionaries, records []block) []byte {
	// Offsets in a flatbuffer are relative, so the footer can hold the whole
	// schema message and point at the schema within it.
	const headerField = 4 + 2*2
	message := flatbuffers.Table{Bytes: schemaMessage, Pos: flatbuffers.GetUOffsetT(schemaMessage)}
	var schema flatbuffers.Table
	message.Union(&schema, flatbuffers.UOffsetT(message.Offset(headerField)))
	fb.Reset()
	fb.Prep(ipcAlignment, len(schemaMessage))
	for i := len(schemaMessage) - 1; i >= 0; i-- {
		fb.PlaceByte(schemaMessage[i])
	}
	schemaOffset := fb.Offset() - schema.Pos

	dictionaryBlocks, recordBlocks := blockVector(fb, dictionaries), blockVector(fb, records)
	fb.StartObject(4)
	fb.PrependUOffsetTSlot(1, schemaOffset, 0)
	fb.PrependUOffsetTSlot(2, dictionaryBlocks, 0)
	fb.PrependUOffsetTSlot(3, recordBlocks, 0)
	fb.PrependInt16Slot(0, metadataV5, 0)
	fb.Finish(fb.EndObject())
	return fb.FinishedBytes()
}

func blockVector(fb *flatbuffers.Builder, blocks []block) flatbuffers.UOffsetT {
	fb.StartVector(24, len(blocks), 8)
	for i := len(blocks) - 1; i >= 0; i-- {
		fb.PrependInt64(blocks[i].bodySize)
		fb.PrependInt64(blocks[i].metadataSize) // 32 bits and their padding
		fb.PrependInt64(blocks[i].offset)
	}
	return fb.EndVector(len(blocks))
}

func putMessage(out *output, metadata []byte, body []buffer) block {
	start, pad := out.offset, padding(len(metadata))
	out.put(binary.LittleEndian.AppendUint32([]byte(continuation), uint32(len(metadata)+len(pad))))
	out.put(metadata)
	out.put(pad)
	bodyStart := out.offset
	for _, buffer := range body {
		if buffer.lent {
			out.lend(buffer.bytes)
		} else {
			out.put(buffer.bytes)
		}
		out.put(padding(len(buffer.bytes)))
	}
	return block{start, bodyStart - start, out.offset - bodyStart}
}
