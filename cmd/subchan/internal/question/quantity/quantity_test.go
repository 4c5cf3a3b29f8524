package quantity

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/core/media"
)

// check holds a parser to what it must read, and to the cause it must give for
// what it must refuse.
func check[T any](t *testing.T, parse func(string) (T, error), good map[string]T, bad map[string]string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
	for text, cause := range bad {
		if got, err := parse(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gives %v, %v; want an error with %q", text, got, err, cause)
		}
	}
}

func TestInt(t *testing.T) {
	check(t, func(text string) (int64, error) { return Int(text, 1, 1e12) },
		map[string]int64{"9": 9, "010": 10, "08": 8, "10_000": 10000, "\u00a07": 7, "+3": 3, "1e9": 1e9, "2.5e3": 2500, "9.0": 9},
		map[string]string{
			"9.5": "not a whole number", "1,5": "ambiguous", "1,000": "ambiguous", "1.000": "not a whole number",
			"0x10": "not a whole", "0": "the least is 1", "-4": "the least is 1", "": "nothing", "1 0": "not a whole",
			"1__0": "not a whole", "1e13": "largest that fits is 1000000000000", "99999999999999999999": "too large",
		})
}

func TestSeries(t *testing.T) {
	check(t, func(text string) ([]int64, error) { return Series(text, 1e12) },
		map[string][]int64{
			"4 5\t5": {4, 5, 5}, "4;5; 5;": {4, 5, 5}, "4\r\n5\n\n5\n": {4, 5, 5}, "[4, 5,\n 5,]": {4, 5, 5}, "(4 5 5)": {4, 5, 5}, "009\n010": {9, 10},
			"4,5x2": {4, 5, 5}, "4 5 × 2": {4, 5, 5}, "4X1 5*2": {4, 5, 5},
			"9": {9}, "9, 21,51": {9, 21, 51}, "1..3,7": {1, 2, 3, 7}, "5,4,4": {5, 4, 4}, "2 .. 3": {2, 3},
		},
		map[string]string{
			"5..1": "backwards", "1..": "nothing", "1,,2": "nothing", "1-5": "write a range as 1..5", "1..10,000": "ambiguous",
			"1..1e12": "limit of 10000000", "0..3": "least is 1",
			"10 000": "ambiguous", "4x0": "least is 1", "4x": "nothing", "4x1e7 4": "limit of 10000000", "1 - 5": "write a range as 1..5", "[]": "nothing",
			"1 2 3 4 5 6 7.5": `entry 7 of the list: "7.5" is not a whole number`, "[4 5": "not a whole number",
		})
}

func TestDuration(t *testing.T) {
	const two = 2 * time.Hour
	check(t, Duration,
		map[string]time.Duration{
			"2h": two, "120 min": two, "2:00:00": two, "02:00:00.0": two, "7200s": two, "1h 59m 60s": two, "2 Hours": two,
			"7_200 s": two, "1.5h": 90 * time.Minute, ".5s": time.Second / 2, "010m": 10 * time.Minute, "250µs": 250 * time.Microsecond,
			"1/3 s": 333333333, "1/2h": 30 * time.Minute, "20 msec": 20 * time.Millisecond,
			"PT1H40M": 100 * time.Minute, "pt0.5s": time.Second / 2, "P1DT1M": 1441 * time.Minute, "P0Y0M0DT2H0M0.000S": two,
		},
		map[string]string{
			"90": "no unit", "1:30": "ambiguous", "1,5h": "ambiguous", "1h30": "not a time", "1m1h": "not a time", "-2h": "not a time",
			"0s": "above zero", "": "nothing", "0.1ns": "the least is 1 ns", "1/0 s": "not a time", "1:61:00": "not a time", "999999999h": "too long",
			"P1M": "not a time", "PT": "not a time", "P": "not a time", "PT1M1H": "not a time",
		})
}

func TestPeriod(t *testing.T) {
	period := func(text string) (string, error) {
		d, f, err := Period(text)
		return fmt.Sprint(d, f), err
	}
	check(t, period, map[string]string{
		"100ms": "100ms {0 0}", "1/3 s": "333.333333ms {3 1}", "0.333333333333333 s": "333.333333ms {3 1}", "16.6666666666667ms": "16.666666ms {60 1}",
		"1001/30000 s": "33.366666ms {30000 1001}", "0.333333333 s": "333.333333ms {0 0}",
	}, map[string]string{"0 s": "above zero"})
}

func TestBytes(t *testing.T) {
	check(t, Bytes,
		map[string]int64{"16KiB": 16384, "16 KiB": 16384, "16kib": 16384, "16 kB": 16000, "1316": 1316, "188 bytes": 188, "1.5MiB": 3 << 19, "16 bits": 2, "2kbit": 250,
			"0.953675270080566 MiB": 1000001, "8 octets": 8},
		map[string]string{"16K": "ambiguous", "64.000 B": "ambiguous", "16kb": "ambiguous", "1,5 KiB": "ambiguous", "0.5": "whole number of bytes", "0 B": "above zero", "big": "not a size", "12 bit": "whole number of bytes", "16b": "bit for bits"})
	check(t, PaddedBytes, map[string]int64{"1 bit": 1, "12 bits": 2, "16bit": 2, "3": 3}, map[string]string{"1.5 bits": "whole number of bits"})
}

func TestRate(t *testing.T) {
	check(t, Rate,
		map[string]int64{
			"5Mbps": 5e6, "5 Mbit/s": 5e6, "5mbps": 5e6, "5000 kb/s": 5e6, "625 kB/s": 5e6, "2.5 Mbps": 25e5, "1 Mibit/s": 1 << 20, "800 bps": 800,
			"2000 bytes/sec": 16000, "2 kB / second": 16000, "300 bits per second": 300, "64 kbit/sec": 64000,
			"4000k": 4e6, "4000K": 4e6, "4.5M": 45e5, "4mbit": 4e6,
		},
		map[string]string{"5000000": "no unit", "5m": "no unit", "5MBps": "ambiguous", "2,5 Mbps": "ambiguous", "5 MiB": "not a rate",
			"9600 baud": "so give 7680bps, or 6981bps with a parity bit", "115.2kBd": "so give 92160bps"})
}

func TestFrequency(t *testing.T) {
	check(t, Frequency,
		map[string]media.Frequency{
			"50": {Count: 50, Seconds: 1}, "24 kHz": {Count: 24000, Seconds: 1}, "0.2hz": {Count: 1, Seconds: 5}, "1.5MHz": {Count: 1_500_000, Seconds: 1},
			"30000/1001 Hz": {Count: 30000, Seconds: 1001}, "100 mHz": {Count: 1, Seconds: 10}, "3/s": {Count: 3, Seconds: 1}, "31/s": {Count: 31, Seconds: 1},
		},
		map[string]string{"0 Hz": "out of range", "2000 MHz": "out of range", "1/0": "not a rate", "4Mbps": "bitrate", "1,5 Hz": "ambiguous", "1s": "not a rate"})
}

func TestPercent(t *testing.T) {
	check(t, func(text string) (float64, error) { return Percent(text, 50) },
		map[string]float64{"1%": 0.01, "0.1 %": 0.001, "0%": 0, "0": 0, "50%": 0.5, "1e-2%": 0.0001},
		map[string]string{"1": "ambiguous", "0.01": "ambiguous", "0,5%": "ambiguous", "51%": "to 50%", "-1%": "from 0%", "%": "not a percentage"})
}

func TestRatio(t *testing.T) {
	check(t, Ratio,
		map[string]float64{"2": 2, "0.5": 0.5, "1/4": 0.25, "1 / 2.5": 0.4, "25 %": 0.25, "1E-03": 0.001},
		map[string]string{"0": "above zero", "-1/2": "above zero", "1/0": "not a number", "1/2%": "not a number", "0,5": "ambiguous", "02-Jan": "not a number"})
}

func TestBool(t *testing.T) {
	check(t, Bool, map[string]bool{"TRUE": true, "yes": true, "Off": false, "0": false}, map[string]string{"maybe": "neither"})
}

// Whatever a parser accepts must be in range, and must read the same when written
// out in the plainest way.
func FuzzQuantities(f *testing.F) {
	for _, seed := range []string{"010", "1e99", "1.5e-1", "1..5,9", "1h30m", "2:00:00.5", "16 KiB", "5 Mbit/s", "1\u212aiB", "١", ".e1", "PT1H", "1%", "[4x2; 5]"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if n, err := Int(text, math.MinInt64, math.MaxInt64); err == nil {
			if again, _ := Int(fmt.Sprint(n), math.MinInt64, math.MaxInt64); again != n {
				t.Errorf("%q is %d, and then %d", text, n, again)
			}
		}
		if set, err := Set(text, 1000); err == nil && (!slices.IsSorted(set) || set[0] < 1 || slices.Max(set) > 1000) {
			t.Errorf("%q is the set %v", text, set)
		}
		if share, err := Percent(text, 50); err == nil && !(share >= 0 && share <= 0.5) {
			t.Errorf("%q is the share %v", text, share)
		}
		if ratio, err := Ratio(text); err == nil && !(ratio > 0 && ratio <= math.MaxFloat64) {
			t.Errorf("%q is the ratio %v", text, ratio)
		}
		if d, err := Duration(text); err == nil {
			if again, _ := Duration(d.String()); again != d || d <= 0 {
				t.Errorf("%q is %v, and then %v", text, d, again)
			}
		}
		for unit, parse := range map[string]func(string) (int64, error){"B": Bytes, "bps": Rate} {
			if n, err := parse(text); err == nil {
				if again, _ := parse(fmt.Sprint(n, unit)); again != n || n <= 0 {
					t.Errorf("%q is %d %s, and then %d", text, n, unit, again)
				}
			}
		}
	})
}
