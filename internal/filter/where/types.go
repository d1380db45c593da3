package where

import (
	"math"
	"math/big"

	"github.com/apache/arrow/go/v17/arrow"
)

// domain is the Go type that a column's values are compared as.
type domain uint8

const (
	intDomain   domain = iota // int64; timestamps and durations too
	uintDomain                // uint64; booleans too
	floatDomain               // float64
	textDomain                // string
	noDomain                  // only IS NULL applies
)

// column is a field of the schema that an expression names.
type column struct {
	index  int
	name   string
	values arrow.DataType // of a dictionary, the type of its values
	domain domain
}

func newColumn(schema *arrow.Schema, index int) *column {
	field := schema.Field(index)
	c := &column{index: index, name: field.Name, values: field.Type, domain: noDomain}
	if dictionary, ok := field.Type.(*arrow.DictionaryType); ok && dictionary.IndexType.ID() == arrow.INT32 {
		c.values = dictionary.ValueType
	}
	switch id := c.values.ID(); {
	case arrow.IsSignedInteger(id), id == arrow.TIMESTAMP, id == arrow.DURATION:
		c.domain = intDomain
	case arrow.IsUnsignedInteger(id), id == arrow.BOOL:
		c.domain = uintDomain
	case id == arrow.FLOAT32, id == arrow.FLOAT64:
		c.domain = floatDomain
	case id == arrow.STRING:
		c.domain = textDomain
	}
	return c
}

func (c *column) is(id arrow.Type) bool { return c.values.ID() == id }

// tick returns the nanoseconds in a unit of a timestamp or duration, else 0.
func (c *column) tick() int64 {
	if t, ok := c.values.(arrow.TemporalWithUnit); ok {
		return int64(t.TimeUnit().Multiplier())
	}
	return 0
}

// constantSet returns the set of all c's values, or the empty one.
func (c *column) constantSet(member bool) valueSet {
	switch c.domain {
	case uintDomain:
		return constantSet[uint64](member)
	case floatDomain:
		return constantSet[float64](member)
	case textDomain:
		return constantSet[string](member)
	}
	return constantSet[int64](member)
}

// literalSet returns the values of c that compare with literal as accepts, or
// nil if the two do not compare.
func (c *column) literalSet(accepts outcome, literal *operand) valueSet {
	if literal.kind == textOperand {
		if c.domain == textDomain {
			return textSet(accepts, literal.text)
		}
		if t, ok := c.values.(*arrow.TimestampType); ok {
			if floor, exact, ok := parseInstant(literal.text, t.Unit); ok {
				return c.integerSet(accepts, floor, exact)
			}
		}
		return nil
	}
	switch {
	case c.domain == textDomain, literal.kind == boolOperand && !c.is(arrow.BOOL):
		return nil
	case literal.number.nan:
		return c.constantSet(accepts.has(unordered))
	case c.domain == floatDomain:
		return floatSet(accepts, literal.number.float(c.values.(arrow.FixedWidthDataType).BitWidth()))
	}
	floor, exact := literal.number.floor()
	return c.integerSet(accepts, floor, exact)
}

var (
	minInt64, maxInt64   = big.NewInt(math.MinInt64), big.NewInt(math.MaxInt64)
	minUint64, maxUint64 = new(big.Int), new(big.Int).SetUint64(math.MaxUint64)
)

func (c *column) integerSet(accepts outcome, floor *big.Int, exact bool) valueSet {
	if c.domain == uintDomain {
		return integerSet[uint64](accepts, floor, exact, minUint64, maxUint64)
	}
	return integerSet[int64](accepts, floor, exact, minInt64, maxInt64)
}

// comparesWith reports whether two columns that have domains can be compared.
func (c *column) comparesWith(other *column) bool {
	if c.tick() != 0 && other.tick() != 0 {
		return c.is(other.values.ID())
	}
	return (c.domain == textDomain) == (other.domain == textDomain)
}
