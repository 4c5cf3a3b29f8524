package quantity

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/subchan/subchan/core/media"
)

var (
	clock      = regexp.MustCompile(`^(\d{1,9}):([0-5]?\d):([0-5]?\d(?:\.\d{1,9})?)$`)
	shortClock = regexp.MustCompile(`^\d+:\d+$`)
	timeTerm   = regexp.MustCompile(`^(` + numeral + `) ?(\pL+) ?`)
	// Years and months have no fixed length, so they pass only as the zeros that
	// some DASH manifests write.
	isoTime = regexp.MustCompile(`^p(?:0y)?(?:0m)?([\d.]+d)?(?:t((?:[\d.]+[hms])+))?$`)

	measure = regexp.MustCompile(`^(` + numeral + `) ?(?i:([kmgt])(i)?)?([\pL/]*)$`)
)

var timeUnits = func() map[string]time.Duration {
	units := map[string]time.Duration{}
	for unit, names := range map[time.Duration]string{
		time.Nanosecond:  "ns",
		time.Microsecond: "us µs μs",
		time.Millisecond: "ms",
		time.Second:      "s sec secs second seconds",
		time.Minute:      "m min mins minute minutes",
		time.Hour:        "h hr hrs hour hours",
		24 * time.Hour:   "d day days",
	} {
		for name := range strings.FieldsSeq(names) {
			units[name] = unit
		}
	}
	return units
}()

// Duration reads a time above zero, such as 2h, 1h30m, 120 min, 2:00:00 or PT2H.
func Duration(text string) (time.Duration, error) {
	text = tidy(text)
	switch {
	case number.MatchString(text):
		return 0, fmt.Errorf("%q has no unit; write %[2]ss, %[2]smin or %[2]sh", text, text)
	case strings.HasSuffix(strings.ToLower(text), "hz"):
		return 0, fmt.Errorf("%.40q is not a time; an item takes it as rate, in place of every", text)
	case shortClock.MatchString(text):
		return 0, fmt.Errorf("%.40q is ambiguous, for it can be hours and minutes or minutes and seconds; write H:MM:SS", text)
	}
	var (
		total = new(big.Rat)
		last  = time.Duration(math.MaxInt64)
	)
	// Units must fall from one term to the next, so that "1m1m" is no time.
	for rest := inTerms(text); rest != "" || text == ""; {
		term := timeTerm.FindStringSubmatch(rest)
		if term == nil || timeUnits[term[2]] == 0 || timeUnits[term[2]] >= last {
			return 0, notA(text, "a time such as 2h, 90 min, 1.5s or 1:30:00")
		}
		last, rest = timeUnits[term[2]], rest[len(term[0]):]
		total.Add(total, times(term[1], int64(last)))
	}
	if total.Cmp(big.NewRat(int64(media.MaxDuration), 1)) > 0 {
		return 0, fmt.Errorf("%.40q is too long; the limit is %.0f hours", text, media.MaxDuration.Hours())
	}
	n, err := whole(text, total, "nanoseconds", math.MaxInt64)
	return time.Duration(n), err
}

// inTerms rewrites a clock's time, or one of ISO 8601, as terms such as 1h30m.
func inTerms(text string) string {
	text = strings.ToLower(text)
	if m := isoTime.FindStringSubmatch(text); m != nil && m[1]+m[2] != "" {
		return m[1] + m[2]
	}
	return clock.ReplaceAllString(text, "${1}h${2}m${3}s")
}

// Percent reads a share from 0% to most percent, and returns it as a share of 1.
func Percent(text string, most int64) (float64, error) {
	text = tidy(text)
	figure, marked := strings.CutSuffix(text, "%")
	if figure = tidy(figure); !number.MatchString(figure) {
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
	text = tidy(text)
	value, prefixed, unit := scaled(text)
	switch lower := strings.ToLower(unit); {
	case value == nil:
	case !prefixed && thousandsDot.MatchString(strings.TrimSpace(strings.TrimSuffix(text, unit))):
		return 0, fmt.Errorf("%.40q is ambiguous, for a point can mark decimals or thousands; give the bytes with no point", text)
	case unit == "B", lower == "byte", lower == "bytes", unit == "" && !prefixed, unit == "b" && strings.ContainsAny(text, "iI"):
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
	value, prefixed, unit := scaled(text)
	milli := strings.HasSuffix(text, "m") // to ffmpeg, and minutes here
	switch lower := strings.ToLower(unit); {
	case value == nil:
	case unit == "B/s", lower == "byte/s", lower == "bytes/s":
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
	m := frequency.FindStringSubmatch(text)
	if _, err := Rate(text); m == nil && err == nil {
		return media.Frequency{}, fmt.Errorf("%.40q is not in Hz; a title's bits per second are its bitrate", text)
	} else if m == nil || exact(cmp.Or(m[2], "1")).Sign() == 0 {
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
	case !x.IsInt():
		return 0, fmt.Errorf("%.40q is not a whole number of %s", text, units)
	case x.Cmp(big.NewRat(most, 1)) > 0:
		return 0, fmt.Errorf("%.40q is too large; the limit is %d %s", text, most, units)
	}
	return x.Num().Int64(), nil
}
