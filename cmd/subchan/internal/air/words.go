package air

import (
	"fmt"
	"time"
)

// Time returns a duration as the log gives it, such as 1m46s or 3.1s.
func Time(d time.Duration) string {
	switch {
	case d >= time.Minute:
		return d.Round(time.Second).String()
	case d >= time.Second:
		return d.Round(100 * time.Millisecond).String()
	}
	return d.Round(time.Millisecond).String()
}

// Size returns bytes as the log gives them, such as 61 kB.
func Size(bytes int64) string {
	amount := float64(bytes)
	units := []string{"B", "kB", "MB", "GB", "TB", "PB", "EB"}
	for amount >= 10_000 {
		amount /= 1000
		units = units[1:]
	}
	return fmt.Sprintf("%.4g %s", amount, units[0])
}
