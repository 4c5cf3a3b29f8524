package quantity

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/subchan/subchan/core/media"
)

var (
	perSecond = regexp.MustCompile(`(?i)(?: ?/ ?| per )s(?:ec|econd)?$`)
	measure   = regexp.MustCompile(`^(` + numeral + `) ?(?i:([kmgt])(i)?)?([\pL/]*)$`)
)

// Percent reads a share from 0% to most percent, and returns it as a share of 1.
func Percent(text string, most int64) (float64, error) {
	text = tidy(text)
	figure, marked := strings.CutSuffix(text, "%")
	figure = tidy(figure)
	if !number.MatchString(figure) {
		return 0, notA(text, "a percentage such as 1%")
	}
	x := exact(figure)
	switch {
	case !marked && x.Sign() != 0:
		return 0, fmt.Errorf("%q is ambiguous, for it can be a fraction or a percentage; write one in a hundred as 1%%", text)
	case x.Sign() < 0 || x.Cmp(big.NewRat(most, 1)) > 0:
		return 0, fmt.Errorf("%q is out of range; give from 0%% to %d%%", text, most)
	}
	share, _ := x.Quo(x, big.NewRat(100, 1)).Float64()
	return share, nil
}

// Bytes reads a size, such as 16KiB, 16 kB, 1316 or 64 bits. A kB is 1000 bytes.
func Bytes(text string) (int64, error) { return size(text, false) }

// PaddedBytes is Bytes, but rounds bits up to whole bytes.
func PaddedBytes(text string) (int64, error) { return size(text, true) }

func size(text string, pad bool) (int64, error) {
	if n, err := strconv.ParseUint(text, 10, 32); err == nil && n > 0 {
		return int64(n), nil // the common case, in a long list
	}
	text = tidy(text)
	value, prefixed, unit := scaled(text)
	switch lower := strings.ToLower(unit); {
	case value == nil:
	case !prefixed && thousandsDot.MatchString(strings.TrimSpace(strings.TrimSuffix(text, unit))):
		return 0, fmt.Errorf("%.40q is ambiguous, for a point can mark decimals or thousands; give the bytes with no point", text)
	case unit == "B", lower == "byte", lower == "bytes", lower == "octet", lower == "octets", unit == "" && !prefixed, unit == "b" && strings.ContainsAny(text, "iI"):
		return whole(text, value, "bytes", media.MaxBytes)
	case lower == "bit", lower == "bits":
		bits, err := whole(text, value, "bits", 8*media.MaxBytes)
		if err == nil && bits%8 != 0 && !pad {
			return 0, fmt.Errorf("%.40q is not a whole number of bytes", text)
		}
		return (bits + 7) / 8, err
	case unit == "b" && !prefixed:
		return 0, fmt.Errorf("%.40q is ambiguous; write B for bytes, or bit for bits", text)
	case unit == "" || unit == "b":
		return 0, fmt.Errorf("%.40q is ambiguous; write kB for 1000 bytes, KiB for 1024, or kbit for 1000 bits", text)
	}
	return 0, notA(text, "a size such as 16KiB or 1316 B")
}

// Rate reads a rate, such as 5Mbps, 5 Mbit/s or 625 kB/s, in bits per second.
// ffmpeg's 4000k and tc's 4mbit count bits too.
func Rate(text string) (int64, error) {
	text = tidy(text)
	value, prefixed, unit := scaled(perSecond.ReplaceAllString(text, "/s"))
	milli := strings.HasSuffix(text, "m") // to ffmpeg, and minutes here
	switch lower := strings.ToLower(unit); {
	case value == nil:
	case unit == "B/s", lower == "byte/s", lower == "bytes/s", lower == "octets/s":
		value.Mul(value, big.NewRat(8, 1))
		fallthrough
	case unit == "bps", unit == "b/s", lower == "bit/s", lower == "bits/s", lower == "bit", unit == "" && prefixed && !milli:
		return whole(text, value, "bits per second", media.MaxBytes)
	case lower == "baud", lower == "bauds", lower == "bd":
		baud, _ := value.Float64()
		return 0, fmt.Errorf("%.40q counts framing bits, which carry no data; on a serial line with one start bit and one stop bit (8N1) "+
			"8 bits in 10 are data, so give %.0fbps, or %.0fbps with a parity bit too", text, math.Floor(baud*8/10), math.Floor(baud*8/11))
	case unit == "":
		return 0, fmt.Errorf("%.40q has no unit; write a rate as 5Mbps or 5 Mbit/s", text)
	case lower == "bps", lower == "b/s":
		return 0, fmt.Errorf("%.40q is ambiguous; write Mbit/s for bits, or MB/s for bytes", text)
	}
	return 0, notA(text, "a rate such as 5Mbps or 5 Mbit/s")
}

var frequency = regexp.MustCompile(`^(` + numeral + `)(?: ?/ ?(` + numeral + `))?(?: ?([kKMm]?)(?i:hz)| ?/s| 1/s)?$`)

// Frequency reads a rate in hertz exactly, such as 50, 24 kHz, 0.2Hz or 30000/1001 Hz.
func Frequency(text string) (media.Frequency, error) {
	text = tidy(text)
	m := frequency.FindStringSubmatch(perSecond.ReplaceAllString(text, "/s"))
	if m == nil {
		if _, err := Rate(text); err == nil {
			return media.Frequency{}, fmt.Errorf("%.40q is not in Hz; a title's bits per second are its bitrate", text)
		}
	}
	if m == nil || exact(cmp.Or(m[2], "1")).Sign() == 0 {
		return media.Frequency{}, notA(text, "a rate such as 50Hz, 24 kHz or 1/3 Hz")
	}
	hertz := exact(m[1] + map[string]string{"m": "e-3", "k": "e3", "K": "e3", "M": "e6"}[m[3]])
	hertz.Quo(hertz, exact(cmp.Or(m[2], "1")))
	f := media.Frequency{Count: hertz.Num().Int64(), Seconds: hertz.Denom().Int64()}
	switch {
	case !hertz.Num().IsInt64() || !hertz.Denom().IsInt64():
		return media.Frequency{}, fmt.Errorf("%.40q has too many digits", text)
	case f.Period() == 0:
		return media.Frequency{}, fmt.Errorf("%.40q is out of range; give from once in %.0f hours to once a nanosecond", text, media.MaxDuration.Hours())
	}
	return f, nil
}

// scaled splits text into a value, with its prefix applied, and a unit. The value
// is nil if text has another form.
func scaled(text string) (value *big.Rat, prefixed bool, unit string) {
	m := measure.FindStringSubmatch(text)
	if m == nil {
		return nil, false, ""
	}
	base, factor := int64(1000), int64(1)
	if m[3] != "" {
		base = 1024
	}
	if m[2] != "" {
		for range 1 + strings.Index("kmgt", strings.ToLower(m[2])) {
			factor *= base
		}
	}
	return times(m[1], factor), m[2] != "", m[4]
}

func times(text string, factor int64) *big.Rat {
	x := exact(text)
	return x.Mul(x, big.NewRat(factor, 1))
}

// whole returns x, which text gave, if it is a whole number from 1 to most.
func whole(text string, x *big.Rat, units string, most int64) (int64, error) {
	switch {
	case x.Sign() == 0:
		return 0, fmt.Errorf("%.40q is too small; it must be above zero", text)
	case !x.IsInt() && isNearlyWhole(x):
		return whole(text, nearest(x), units, most)
	case !x.IsInt():
		return 0, fmt.Errorf("%.40q is not a whole number of %s", text, units)
	case x.Cmp(big.NewRat(most, 1)) > 0:
		return 0, fmt.Errorf("%.40q is too large; the limit is %d %s", text, most, units)
	}
	return x.Num().Int64(), nil
}

// isNearlyWhole reports whether x is a whole number but for its 15th digit, where a spreadsheet
// has rounded a size that it shows in MiB.
func isNearlyWhole(x *big.Rat) bool {
	miss := new(big.Rat).Sub(x, nearest(x))
	share, _ := miss.Quo(miss, x).Float64()
	return math.Abs(share) < 1e-14
}

func nearest(x *big.Rat) *big.Rat { return exact(x.FloatString(0)) }
