package parquet

import (
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/parquet-go/parquet-go/format"
)

// A chunk is one leaf's part of a row group: first as staged levels and values,
// then as encoded pages.
type chunk struct {
	leaf    *node
	entries int    // values, nulls and empty lists
	reps    buffer // empty outside lists
	defs    buffer // empty as long as every entry has a value
	data    buffer // the values end to end; a boolean takes a byte
	offsets buffer // for strings: a uint32 where each starts, and one for the end

	pages buffer
	meta  format.ColumnMetaData // with offsets from the start of pages
	err   error
}

// addLevels adds n entries, of which the first has its own repetition level.
func (c *chunk) addLevels(n int, firstRep, rep, def byte) {
	if c.leaf.rep > 0 {
		c.reps.repeat(rep, n)
		c.reps[c.entries] = firstRep
	}
	if len(c.defs) > 0 {
		c.defs.repeat(def, n)
	} else if def != c.leaf.def {
		c.defs.repeat(c.leaf.def, c.entries)
		c.defs.repeat(def, n)
	}
	c.entries += n
}

// addRange adds the values in [from, to), none of which is null.
func (c *chunk) addRange(v *view, from, to int) error {
	if v.kind == arrow.STRING {
		shift := int32(len(c.data)) - v.ints[from]
		ends := c.extendOffsets(to - from)
		for i, end := range v.ints[from+1 : to+1] {
			ends[i] = uint32(end + shift)
		}
		c.data.add(v.values[v.ints[from]:v.ints[to]])
		return nil
	}
	width := c.leaf.width
	dst := c.data.extend((to - from) * width)
	from, to = from+v.offset, to+v.offset
	switch v.kind {
	case arrow.BOOL:
		for i := range dst {
			dst[i] = 0
			if bitutil.BitIsSet(v.values, from+i) {
				dst[i] = 1
			}
		}
	case arrow.INT8:
		widen(dst, arrow.GetData[int8](v.values)[from:to])
	case arrow.UINT8:
		widen(dst, v.values[from:to])
	case arrow.INT16:
		widen(dst, arrow.GetData[int16](v.values)[from:to])
	case arrow.UINT16:
		widen(dst, arrow.GetData[uint16](v.values)[from:to])
	case arrow.DECIMAL128:
		copy(dst, v.values[from*width:to*width])
		for number := range slices.Chunk(dst, width) {
			slices.Reverse(number) // Parquet's are big-endian
		}
	default:
		copy(dst, v.values[from*width:to*width])
		if inSeconds(v.field.Type) {
			return c.toMilliseconds(arrow.GetData[int64](dst))
		}
	}
	return nil
}

// addPicked adds the values that codes lists, none of which is null.
func (c *chunk) addPicked(v *view, codes []int32) error {
	switch v.kind {
	case arrow.INT32, arrow.UINT32, arrow.FLOAT32:
		gather[uint32](c.data.extend(4*len(codes)), v, codes)
	case arrow.INT64, arrow.UINT64, arrow.FLOAT64:
		gather[uint64](c.data.extend(8*len(codes)), v, codes)
	case arrow.STRING:
		ends := c.extendOffsets(len(codes))
		for i, code := range codes {
			c.data.add(v.values[v.ints[code]:v.ints[code+1]])
			ends[i] = uint32(len(c.data))
		}
	default:
		for _, code := range codes {
			if err := c.addRange(v, int(code), int(code)+1); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *chunk) extendOffsets(n int) []uint32 {
	if len(c.offsets) == 0 {
		clear(c.offsets.extend(4))
	}
	return arrow.GetData[uint32](c.offsets.extend(4 * n))
}

func widen[T int8 | uint8 | int16 | uint16](dst []byte, src []T) {
	wide := arrow.GetData[int32](dst)
	for i, value := range src {
		wide[i] = int32(value)
	}
}

func gather[T uint32 | uint64](dst []byte, v *view, codes []int32) {
	picked, values := arrow.GetData[T](dst), arrow.GetData[T](v.values)[v.offset:]
	for i, code := range codes {
		picked[i] = values[code]
	}
}

func (c *chunk) toMilliseconds(times []int64) error {
	const limit = math.MaxInt64 / 1000
	for i, seconds := range times {
		if seconds > limit || seconds < -limit {
			return c.leaf.errorf("the timestamp %d s overflows Parquet's 64-bit milliseconds", seconds)
		}
		times[i] = seconds * 1000
	}
	return nil
}

func (c *chunk) values() values {
	return values{data: c.data, offsets: arrow.GetData[uint32](c.offsets), width: c.leaf.width}
}

func (c *chunk) releaseStaged() {
	c.reps.release()
	c.defs.release()
	c.data.release()
	c.offsets.release()
}
