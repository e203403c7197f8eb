package solver

import (
	"fmt"
	"math"
	"strconv"
)

// Cents is money that parties sign: a whole number of hundredths of the
// currency that the cost sheets use. In JSON it is a number such as 7.61.
type Cents int64

// ToCents converts an amount, and refuses one that has a fraction of a cent.
func ToCents(amount float64) (Cents, error) {
	if !(math.Abs(amount) <= maxYearlyCost) {
		return 0, fmt.Errorf("an amount must be a number no larger than %g", maxYearlyCost)
	}
	cents := Cents(math.Round(amount * 100))
	if cents.Amount() != amount {
		return 0, fmt.Errorf("%v is not a whole number of cents", amount)
	}
	return cents, nil
}

// Amount returns the value in currency units.
func (c Cents) Amount() float64 { return float64(c) / 100 }

// String returns the amount with exactly two decimals.
func (c Cents) String() string { return strconv.FormatFloat(c.Amount(), 'f', 2, 64) }

// MarshalJSON writes the amount in currency units.
func (c Cents) MarshalJSON() ([]byte, error) { return []byte(c.String()), nil }

// UnmarshalJSON reads an amount in currency units, as [ToCents] does.
func (c *Cents) UnmarshalJSON(data []byte) error {
	amount, err := strconv.ParseFloat(string(data), 64)
	if err != nil {
		return fmt.Errorf("an amount must be a number, not %.40s", data)
	}
	*c, err = ToCents(amount)
	return err
}

// CentsAtLeast returns the least whole number of cents that covers amount.
func CentsAtLeast(amount float64) Cents {
	// Multiplying by 100 rounds, so compare in the unit that gains are figured in.
	cents := Cents(math.Round(amount * 100))
	if cents.Amount() < amount {
		cents++
	}
	return cents
}

// CentsAtMost returns the greatest whole number of cents that amount covers.
func CentsAtMost(amount float64) Cents { return -CentsAtLeast(-amount) }
