package send

import (
	"errors"
	"math"
	"math/big"
	"time"

	"github.com/subchan/subchan/core/layout"
)

// An instant is a time in Unix nanoseconds, which is quicker to compare than a time.Time.
type instant int64

const never instant = math.MaxInt64

// instantOf returns 0 for the zero time.
func instantOf(t time.Time) instant {
	if t.IsZero() {
		return 0
	}
	return instant(t.UnixNano())
}

func (i instant) time() time.Time { return time.Unix(0, int64(i)) }

// A clock gives the times of slots, which count from the Unix epoch. A slot lasts
// num/den nanoseconds exactly, so no rounding adds up.
type clock struct{ num, den int64 }

func newClock(slotSeconds *big.Rat) (clock, error) {
	ns := new(big.Rat).Mul(slotSeconds, big.NewRat(int64(time.Second), 1))
	if ns.Cmp(big.NewRat(1, 1)) < 0 || !ns.Num().IsInt64() {
		return clock{}, errors.New("the plan's slots are too short or too long to keep time by")
	}
	return clock{ns.Num().Int64(), ns.Denom().Int64()}, nil
}

// start returns when a slot starts, rounded down.
func (c clock) start(slot int64) instant {
	ns, _ := layout.MulDiv(slot, c.num, c.den)
	return instant(ns)
}

// next returns the first slot that starts at or after t.
func (c clock) next(t instant) int64 {
	slot, rest := layout.MulDiv(int64(max(0, t)), c.den, c.num)
	return slot + min(rest, 1)
}

// length returns the length of a slot, rounded up.
func (c clock) length() time.Duration { return time.Duration((c.num-1)/c.den + 1) }
