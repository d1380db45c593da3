package parquet

import (
	"bytes"
	"hash/crc32"
	"math/bits"
	"sort"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// Some readers want pages to hold whole rows, so a page grows to this many
// times its limit before a row is split.
const pageStretch = 16

// An encoder turns staged chunks into pages. Each worker has its own.
type encoder struct {
	codec      format.CompressionCodec
	compress   compressor
	compact    bool
	pageBytes  int
	dictionary dictionary
	gate       noiseGate
	words      wordCompressor
	// byWords is set if words suits the chunk.
	byWords bool

	encoded, body, compressed []byte
}

// A mark is a place in a chunk.
type mark struct{ entry, value int }

func (e *encoder) encode(c *chunk) (err error) {
	if e.compress == nil {
		if e.compress, err = newCompressor(e.codec); err != nil {
			return err
		}
	}
	v, leaf := c.values(), c.leaf
	encoding, err := e.choose(v, leaf.physical)
	if err != nil {
		return err
	}
	c.meta = format.ColumnMetaData{
		Type: leaf.physical, PathInSchema: leaf.path, Codec: e.codec, NumValues: int64(c.entries),
		Encoding: []format.Encoding{format.RLE},
	}
	distinct := v
	if encoding == format.RLEDictionary {
		distinct = e.dictionary.entries
		if err := e.addDictionaryPage(c); err != nil {
			return err
		}
	}
	if encoding != format.RLE {
		c.meta.Encoding = append(c.meta.Encoding, encoding)
	}
	c.meta.Statistics.NullCount = int64(c.entries - v.len())
	c.meta.Statistics.MinValue, c.meta.Statistics.MaxValue = bounds(distinct, leaf)

	e.gate = noiseGate{}
	if e.byWords, err = e.suitsWords(v, encoding); err != nil {
		return err
	}
	c.meta.DataPageOffset = int64(len(c.pages))
	stats := format.PageEncodingStats{PageType: format.DataPage, Encoding: encoding}
	for from := (mark{}); from.entry < c.entries; stats.Count++ {
		to := c.pageEnd(from, e.pageBytes)
		if err := e.addDataPage(c, from, to, encoding); err != nil {
			return err
		}
		from = to
	}
	c.meta.EncodingStats = append(c.meta.EncodingStats, stats)
	c.meta.TotalCompressedSize = int64(len(c.pages))
	return nil
}

func (e *encoder) setDictionaryBody(physical format.Type) (err error) {
	e.body, err = encodeValues(e.body, e.dictionary.entries, physical, format.Plain)
	return err
}

func (e *encoder) addDictionaryPage(c *chunk) error {
	if err := e.setDictionaryBody(c.leaf.physical); err != nil {
		return err
	}
	c.meta.Encoding = append(c.meta.Encoding, format.Plain)
	c.meta.EncodingStats = []format.PageEncodingStats{{PageType: format.DictionaryPage, Encoding: format.Plain, Count: 1}}
	if err := e.compressBody(); err != nil {
		return err
	}
	return e.addPage(c, format.PageHeader{
		Type: format.DictionaryPage,
		DictionaryPageHeader: thrift.New(format.DictionaryPageHeader{
			NumValues: int32(e.dictionary.entries.len()), Encoding: format.Plain,
		}),
	})
}

func (e *encoder) addDataPage(c *chunk, from, to mark, encoding format.Encoding) (err error) {
	leaf, entries := c.leaf, to.entry-from.entry
	nulls := entries - (to.value - from.value)
	e.body = e.body[:0]
	if leaf.rep > 0 {
		if e.body, err = appendRuns(e.body, c.reps[from.entry:to.entry], bits.Len8(leaf.rep)); err != nil {
			return err
		}
	}
	if nulls == 0 {
		e.body = appendOneRun(e.body, leaf.def, entries)
	} else if e.body, err = appendRuns(e.body, c.defs[from.entry:to.entry], bits.Len8(leaf.def)); err != nil {
		return err
	}
	if err := e.appendValues(c.values(), from.value, to.value, leaf.physical, encoding); err != nil {
		return err
	}
	if err := e.compressData(encoding); err != nil {
		return err
	}
	return e.addPage(c, format.PageHeader{
		Type: format.DataPage,
		DataPageHeader: thrift.New(format.DataPageHeader{
			NumValues: int32(entries), Encoding: encoding,
			DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
			Statistics: format.Statistics{NullCount: int64(nulls)},
		}),
	})
}

// appendValues adds the values in [from, to) to e.body.
func (e *encoder) appendValues(v values, from, to int, physical format.Type, encoding format.Encoding) (err error) {
	if encoding == format.Plain && v.width > 0 && physical != format.Boolean {
		e.body = append(e.body, v.slice(from, to).data...)
		return nil
	}
	if encoding == format.RLEDictionary {
		e.encoded, err = e.dictionary.encodeCodes(e.encoded, from, to)
	} else {
		e.encoded, err = encodeValues(e.encoded, v.slice(from, to), physical, encoding)
	}
	e.body = append(e.body, e.encoded...)
	return err
}

func (e *encoder) compressBody() (err error) {
	e.compressed, err = e.compress(e.compressed[:cap(e.compressed)], e.body)
	return err
}

// suitsWords tries both compressors on stretches of a large chunk. Only the
// general one finds values that recur further back.
func (e *encoder) suitsWords(v values, encoding format.Encoding) (bool, error) {
	n := v.len()
	if e.codec != format.Zstd || encoding != format.Plain || v.width != 8 || n < 4*stretches*maxStretch {
		return false, nil
	}
	e.body = e.body[:0]
	for i := range stretches {
		e.body = append(e.body, v.slice(i*n/stretches, i*n/stretches+maxStretch).data...)
	}
	var done bool
	if e.encoded, done = e.words.compress(e.encoded, e.body); !done {
		return false, nil
	}
	err := e.compressBody()
	return len(e.encoded) <= len(e.compressed)+len(e.compressed)/50, err
}

// compressData is compressBody for the data pages of a chunk, in order.
func (e *encoder) compressData(encoding format.Encoding) (err error) {
	packed := encoding == format.DeltaBinaryPacked || encoding == format.RLEDictionary
	if packed && e.codec == format.Zstd && e.gate.skip(len(e.body)) {
		e.compressed, err = storeZstd(e.compressed, e.body)
		return err
	}
	if e.byWords {
		var done bool
		if e.compressed, done = e.words.compress(e.compressed, e.body); done {
			return nil
		}
	}
	err = e.compressBody()
	e.gate.record(len(e.body), len(e.compressed))
	return err
}

// addPage adds e.body, which is now compressed, to the chunk as a page.
func (e *encoder) addPage(c *chunk, header format.PageHeader) error {
	header.UncompressedPageSize, header.CompressedPageSize = int32(len(e.body)), int32(len(e.compressed))
	header.CRC = int32(crc32.ChecksumIEEE(e.compressed))
	encoded, err := thrift.Marshal(new(thrift.CompactProtocol), &header)
	if err != nil {
		return err
	}
	c.pages.add(encoded)
	c.pages.add(e.compressed)
	c.meta.TotalUncompressedSize += int64(len(encoded) + len(e.body))
	return nil
}

// pageEnd returns the end of a page of about limit bytes, before encoding.
func (c *chunk) pageEnd(from mark, limit int) mark {
	v := c.values()
	size := func(to mark) int { return v.slice(from.value, to.value).size() }
	entries := min(max(1, limit/max(v.width, 4)), c.entries-from.entry)
	to := c.advance(from, entries)
	if size(to) > limit {
		entries = sort.Search(entries, func(n int) bool { return size(c.advance(from, n+1)) > limit })
		to = c.advance(from, max(1, entries))
	}
	if c.leaf.rep == 0 {
		return to
	}
	ahead := c.reps[to.entry:min(to.entry+pageStretch*limit, c.entries)]
	rest := bytes.IndexByte(ahead, 0)
	if rest < 0 {
		rest = len(ahead)
	}
	if rowEnd := c.advance(to, rest); size(rowEnd) <= pageStretch*limit {
		return rowEnd
	}
	return to
}

func (c *chunk) advance(from mark, entries int) mark {
	present := entries
	if len(c.defs) > 0 {
		present = bytes.Count(c.defs[from.entry:from.entry+entries], []byte{c.leaf.def})
	}
	return mark{from.entry + entries, from.value + present}
}
