package protocol

import (
	"fmt"
	"time"
)

// Day is a date in UTC, counted from 1 January 1970. In JSON it is text such as 2027-03-31.
type Day int32

const secondsPerDay = 24 * 60 * 60

// DayOf returns the day in which a time falls. A day belongs to the agreement that holds at its end, so
// an agreement covers the days from that of its start up to, and without, that of its end.
func DayOf(t time.Time) Day { return Day(t.UTC().Truncate(24*time.Hour).Unix() / secondsPerDay) }

// Start returns the day's first moment.
func (d Day) Start() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

func (d Day) String() string { return d.Start().Format(time.DateOnly) }

// MarshalText writes the day as 2027-03-31.
func (d Day) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads just that form.
func (d *Day) UnmarshalText(text []byte) error {
	t, err := time.Parse(time.DateOnly, string(text))
	if err != nil || t.Unix() <= 0 {
		return fmt.Errorf("%.40q is not a date such as 2027-03-31", text)
	}
	*d = DayOf(t)
	return nil
}
