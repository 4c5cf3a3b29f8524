package quantity

import (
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
	timeTerm   = regexp.MustCompile(`^(` + numeral + `)(?: ?/ ?(` + numeral + `))? ?(\pL+) ?`)
	// Years and months have no fixed length, so they pass only as the zeros that
	// some DASH manifests write.
	isoTime = regexp.MustCompile(`^p(?:0y)?(?:0m)?([\d.]+d)?(?:t((?:[\d.]+[hms])+))?$`)
)

var timeUnits = func() map[string]time.Duration {
	units := map[string]time.Duration{}
	for unit, names := range map[time.Duration]string{
		time.Nanosecond:  "ns",
		time.Microsecond: "us µs μs usec usecs µsec microsecond microseconds",
		time.Millisecond: "ms msec msecs millisecond milliseconds",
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

// IsTimeUnit reports whether a word in lower case is a unit of time.
func IsTimeUnit(word string) bool { return timeUnits[word] > 0 }

// Duration reads a time above zero, such as 2h, 1h30m, 120 min, 1/3 s, 2:00:00 or PT2H. It is
// rounded down to nanoseconds.
func Duration(text string) (time.Duration, error) {
	d, _, err := exactTime(text)
	return d, err
}

// Period is Duration for the time between two sendings. Where nanoseconds cannot hold that, it
// also returns the frequency: the simplest that the time could be rounded from, so that a
// spreadsheet's 0.333333333333333 s is three times a second.
func Period(text string) (time.Duration, media.Frequency, error) {
	d, ns, err := exactTime(text)
	if err != nil || ns.IsInt() {
		return d, media.Frequency{}, err
	}
	slack := big.NewRat(1, int64(time.Second))
	seconds := new(big.Rat).Mul(ns, slack)
	if d < time.Second {
		slack.Mul(slack, seconds)
	}
	seconds = simplest(seconds, slack)
	f := media.Frequency{Count: seconds.Denom().Int64(), Seconds: seconds.Num().Int64()}
	if !seconds.Denom().IsInt64() || !seconds.Num().IsInt64() || f.Period() == 0 {
		return d, media.Frequency{}, nil
	}
	return f.Period(), f, nil
}

// simplest returns the first convergent of a positive number's continued fraction that lies
// within some slack of it.
func simplest(x, slack *big.Rat) *big.Rat {
	var (
		num, den         = new(big.Int).Set(x.Num()), new(big.Int).Set(x.Denom())
		p, q             = big.NewInt(1), big.NewInt(0)
		pBefore, qBefore = big.NewInt(0), big.NewInt(1)
	)
	for {
		term, rest := new(big.Int).QuoRem(num, den, new(big.Int))
		num, den = den, rest
		p, pBefore = pBefore.Add(pBefore, new(big.Int).Mul(term, p)), p
		q, qBefore = qBefore.Add(qBefore, new(big.Int).Mul(term, q)), q
		near := new(big.Rat).SetFrac(p, q)
		if miss := new(big.Rat).Sub(near, x); miss.Abs(miss).Cmp(slack) <= 0 {
			return near
		}
	}
}

// exactTime is Duration, and also returns the nanoseconds before they are rounded.
func exactTime(text string) (time.Duration, *big.Rat, error) {
	text = tidy(text)
	switch {
	case number.MatchString(text):
		return 0, nil, fmt.Errorf("%q has no unit; write %[2]ss, %[2]smin or %[2]sh", text, text)
	case strings.HasSuffix(strings.ToLower(text), "hz"):
		return 0, nil, fmt.Errorf("%.40q is not a time; an item takes it as rate, in place of every", text)
	case shortClock.MatchString(text):
		return 0, nil, fmt.Errorf("%.40q is ambiguous, for it can be hours and minutes or minutes and seconds; write H:MM:SS", text)
	}
	var (
		total = new(big.Rat)
		last  = time.Duration(math.MaxInt64)
	)
	// Units must fall from one term to the next, so that "1m1m" is no time.
	for rest := inTerms(text); rest != "" || text == ""; {
		term := timeTerm.FindStringSubmatch(rest)
		if term == nil || timeUnits[term[3]] == 0 || timeUnits[term[3]] >= last || term[2] != "" && exact(term[2]).Sign() == 0 {
			return 0, nil, notA(text, "a time such as 2h, 90 min, 1.5s or 1:30:00")
		}
		last = timeUnits[term[3]]
		rest = rest[len(term[0]):]
		value := times(term[1], int64(last))
		if term[2] != "" {
			value.Quo(value, exact(term[2]))
		}
		total.Add(total, value)
	}
	if total.Cmp(big.NewRat(int64(media.MaxDuration), 1)) > 0 {
		return 0, nil, fmt.Errorf("%.40q is too long; the limit is %.0f hours", text, media.MaxDuration.Hours())
	}
	ns := new(big.Int).Quo(total.Num(), total.Denom()).Int64()
	switch {
	case total.Sign() == 0:
		return 0, nil, fmt.Errorf("%.40q is too small; it must be above zero", text)
	case ns == 0:
		return 0, nil, fmt.Errorf("%.40q is too small; the least is 1 ns", text)
	}
	return time.Duration(ns), total, nil
}

// inTerms rewrites a clock's time, or one of ISO 8601, as terms such as 1h30m.
func inTerms(text string) string {
	text = strings.ToLower(text)
	if m := isoTime.FindStringSubmatch(text); m != nil && m[1]+m[2] != "" {
		return m[1] + m[2]
	}
	return clock.ReplaceAllString(text, "${1}h${2}m${3}s")
}
