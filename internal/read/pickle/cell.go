package pickle

import (
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/apache/arrow/go/v17/arrow"
)

// CellKind is what a [Cell] holds.
type CellKind uint8

// The kinds of cell.
const (
	ObjectCell  CellKind = iota // no plain data
	MissingCell                 // None, or pandas' NA or NaT
	BoolCell
	IntCell
	FloatCell
	TextCell
	TimeCell
	ListCell
)

// Cell is a value as plain data, whether Python, NumPy or pandas made it.
type Cell struct {
	Kind CellKind
	// A time is Int units from 1970; those of a date are seconds. Zoned is set
	// if it has a time zone, and is then in UTC.
	Zoned bool
	Unit  arrow.TimeUnit
	Int   int64
	Float float64
	// Text must not be changed. Python 2's may be in any encoding.
	Text []byte
	// Value is the list, or the object.
	Value Value
	// scanned is the bytes that had to be gone through to make the cell.
	scanned int
}

// Cell returns the value as plain data.
func (v Value) Cell() Cell {
	switch v.kind {
	case Text:
		return Cell{Kind: TextCell, Text: v.stored()}
	case Bytes:
		const firstOfPython3 = 3
		if v.tree.protocol < firstOfPython3 {
			return Cell{Kind: TextCell, Text: v.stored()}
		} else if utf8.Valid(v.stored()) {
			return Cell{Kind: TextCell, Text: v.stored(), scanned: int(v.size)}
		}
		return Cell{Value: v}
	case None:
		return Cell{Kind: MissingCell}
	case Bool:
		return Cell{Kind: BoolCell, Int: v.bits}
	case Int:
		return Cell{Kind: IntCell, Int: v.bits}
	case Float:
		return Cell{Kind: FloatCell, Float: v.float()}
	}
	var cell Cell
	switch module, class := v.module(), v.Class(); {
	case module == "numpy" && class == "scalar":
		cell = dtypeOf(v.At(0)).cell(v.At(1).bytes())
	case module == "datetime" && (class == "date" || class == "datetime") && v.Len() == 1:
		cell = calendarCell(v.At(0).bytes())
	case module == "pandas" && (class == "NA" || strings.HasSuffix(class, "_nat_unpickle")):
		cell.Kind = MissingCell
	case module == "pandas" && (class == "_unpickle_timestamp" || class == "Timestamp"):
		cell = timestampCell(v)
	default:
		if a, ok := v.Array(); ok && len(a.Shape) == 1 {
			cell.Kind = ListCell
		}
	}
	cell.Value = v
	return cell
}

// calendarCell reads the bytes of a date, or of a datetime without a zone.
func calendarCell(b []byte) Cell {
	const dateSize, datetimeSize = 4, 10
	if len(b) != dateSize && len(b) != datetimeSize {
		return Cell{}
	}
	const foldBit = 0x80
	day := time.Date(int(b[0])<<8|int(b[1]), time.Month(b[2]&^foldBit), int(b[3]), 0, 0, 0, 0, time.UTC).Unix()
	if len(b) == dateSize {
		return Cell{Kind: TimeCell, Unit: arrow.Second, Int: day}
	}
	seconds := day + int64(b[4])*3600 + int64(b[5])*60 + int64(b[6])
	return Cell{Kind: TimeCell, Unit: arrow.Microsecond, Int: seconds*1e6 + int64(b[7])<<16 + int64(b[8])<<8 + int64(b[9])}
}

// timestampCell reads the arguments (value, freq, tz) and, since pandas 2, a
// unit by NumPy's number for it.
func timestampCell(v Value) Cell {
	const numpySecond, numpyNanosecond = 7, 10
	ticks := v.At(0)
	unit, given := v.At(3).Int()
	if !given {
		unit = numpyNanosecond
	}
	if ticks.kind != Int || unit < numpySecond || unit > numpyNanosecond {
		return Cell{}
	}
	return Cell{Kind: TimeCell, Int: ticks.bits, Unit: arrow.Second + arrow.TimeUnit(unit-numpySecond), Zoned: v.At(2).kind > None}
}

// isNaN tells the float with which pandas marks a missing object.
func (c *Cell) isNaN() bool { return c.Kind == FloatCell && math.IsNaN(c.Float) }
