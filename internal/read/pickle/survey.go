package pickle

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
)

// deepestList bounds lists of lists, and so ends a list that holds itself.
const deepestList = 64

var cellNames = [...]string{
	BoolCell: "booleans", IntCell: "numbers", FloatCell: "numbers", TextCell: "text", TimeCell: "times", ListCell: "lists",
}

// survey is what the cells of a column, or the items of its lists, have in common.
type survey struct {
	kind  CellKind
	zoned bool
	unit  arrow.TimeUnit
	// largest is the largest magnitude among integers, or among times in seconds.
	largest float64
	items   *survey
}

// surveyor bounds the work: a pickle that repeats its parts can stand for far
// more cells than it has bytes.
type surveyor struct{ steps int64 }

func (s *surveyor) add(into *survey, cell *Cell, depth int) error {
	const bytesAStep = 64
	kind := cell.Kind
	// A column's own cells are free, so that one which uses up the steps spoils no other.
	cost := int64(min(depth, 1) + cell.scanned/bytesAStep)
	if s.steps -= cost; cost > 0 && s.steps < 0 || depth > deepestList {
		return errors.New("parts that nest or repeat beyond all measure")
	}
	switch {
	case kind == ObjectCell:
		return fmt.Errorf("%s objects", cell.Value.TypeName())
	case kind == MissingCell || cell.isNaN():
		return nil
	}
	switch {
	case into.kind == ObjectCell:
		into.kind, into.zoned = kind, cell.Zoned
	case cellNames[kind] != cellNames[into.kind]:
		return fmt.Errorf("a mix of %s and %s", cellNames[into.kind], cellNames[kind])
	case cell.Zoned != into.zoned:
		return errors.New("a mix of times with and without a zone")
	}
	switch kind {
	case FloatCell:
		into.kind = FloatCell
	case IntCell:
		into.largest = max(into.largest, math.Abs(float64(cell.Int)))
	case TimeCell:
		into.unit = max(into.unit, cell.Unit)
		into.largest = max(into.largest, math.Abs(float64(cell.Int))/perSecond(cell.Unit))
	case ListCell:
		into.items = cmp.Or(into.items, &survey{})
		items, _ := cell.Value.Array()
		for i := range items.Len() {
			item := items.At(i)
			if err := s.add(into.items, &item, depth+1); err != nil {
				return err
			}
		}
	}
	return nil
}

func perSecond(unit arrow.TimeUnit) float64 { return float64(time.Second / unit.Multiplier()) }

// TypeName says what an object is, for a message.
func (v Value) TypeName() string {
	return cmp.Or(map[Kind]string{Dict: "dict", Bytes: "binary"}[v.kind], v.Class(), "other")
}

// arrowType fails if the cells have no type that holds them all exactly.
func (s *survey) arrowType() (arrow.DataType, error) {
	switch {
	case s.kind == BoolCell:
		return arrow.FixedWidthTypes.Boolean, nil
	case s.kind == IntCell:
		return arrow.PrimitiveTypes.Int64, nil
	case s.kind == FloatCell && s.largest >= 1<<53:
		return nil, errors.New("a mix of floats and integers too large for them")
	case s.kind == FloatCell:
		return arrow.PrimitiveTypes.Float64, nil
	case s.kind == TimeCell && s.largest*perSecond(s.unit) >= math.MaxInt64:
		return nil, errors.New("times too far apart for the finest of their units")
	case s.kind == TimeCell && s.zoned:
		return &arrow.TimestampType{Unit: s.unit, TimeZone: "UTC"}, nil
	case s.kind == TimeCell:
		return &arrow.TimestampType{Unit: s.unit}, nil
	case s.kind == ListCell:
		items, err := s.items.arrowType()
		if err != nil {
			return nil, err
		}
		return arrow.ListOf(items), nil
	}
	return arrow.BinaryTypes.String, nil // also for cells that are all missing
}
