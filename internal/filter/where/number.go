package where

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// number is a numeric literal, held exactly as sign × 0.digits × 10^point.
// Unlike a big.Rat, that takes no more room for 1e999999999 than its text.
type number struct {
	sign     int    // -1, 0 or 1
	digits   string // without zeros at either end
	point    *big.Int
	infinite bool
	nan      bool
}

var zero, one = decimalNumber("0", false), decimalNumber("1", false)

// decimalNumber converts text that matches numberPattern.
func decimalNumber(text string, negative bool) *number {
	mantissa, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := strings.TrimLeft(whole+fraction, "0")
	if digits == "" {
		return &number{point: new(big.Int)}
	}
	point, _ := new(big.Int).SetString(cmp.Or(exponent, "0"), 10)
	point.Add(point, big.NewInt(int64(len(digits)-len(fraction))))
	return &number{sign: signOf(negative), digits: strings.TrimRight(digits, "0"), point: point}
}

// namedNumber returns the number that a word stands for, or nil.
func namedNumber(word string, negative bool) *number {
	switch strings.ToLower(word) {
	case "nan":
		return &number{nan: true}
	case "inf", "infinity":
		return &number{sign: signOf(negative), infinite: true}
	}
	return nil
}

func signOf(negative bool) int {
	if negative {
		return -1
	}
	return 1
}

func (n *number) isZero() bool { return n.sign == 0 && !n.nan }

// pointWithin returns the point, moved to within [-limit, limit].
func (n *number) pointWithin(limit int) int {
	if n.point.CmpAbs(big.NewInt(int64(limit))) > 0 {
		return n.point.Sign() * limit
	}
	return int(n.point.Int64())
}

// float returns n rounded once to a float of 32 or 64 bits.
func (n *number) float(bits int) float64 {
	switch {
	case n.nan:
		return math.NaN()
	case n.infinite:
		return math.Inf(n.sign)
	}
	const pastEveryFloat = 400
	// The only possible error is overflow, which comes with the infinity that IEEE rounds to.
	magnitude, _ := strconv.ParseFloat("0."+n.digits+"e"+strconv.Itoa(n.pointWithin(pastEveryFloat)), bits)
	return float64(n.sign) * magnitude
}

// floor returns the greatest integer that is not above n, which is not NaN,
// and whether that is n. Far outside 64 bits it returns another such integer.
func (n *number) floor() (floor *big.Int, exact bool) {
	const pastEveryInteger = 25
	digits, point := "1", pastEveryInteger
	if !n.infinite {
		digits, point = n.digits, max(n.pointWithin(pastEveryInteger), 0)
	}
	exact = len(digits) <= point
	floor, _ = new(big.Int).SetString("0"+leadingDigits(digits, point), 10)
	if n.sign < 0 {
		if floor.Neg(floor); !exact {
			floor.Sub(floor, big.NewInt(1))
		}
	}
	return floor, exact
}

// leadingDigits cuts digits, or pads them with zeros, to count.
func leadingDigits(digits string, count int) string {
	return (digits + strings.Repeat("0", count))[:count]
}

func (n *number) order(m *number) outcome {
	switch {
	case n.nan || m.nan:
		return unordered
	case n.sign != m.sign:
		return order(n.sign, m.sign)
	case n.infinite || m.infinite:
		return order(n.sign*int(bit(n.infinite)), n.sign*int(bit(m.infinite)))
	}
	return order(n.sign*cmp.Or(n.point.Cmp(m.point), strings.Compare(n.digits, m.digits)), 0)
}
