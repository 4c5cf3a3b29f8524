package send

import (
	"errors"
	"math/big"
	"math/bits"
	"time"
)

// A clock gives the times of slots, which count from the Unix epoch. A slot lasts
// num/den nanoseconds exactly, so no rounding adds up.
type clock struct{ num, den uint64 }

func newClock(slotSeconds *big.Rat) (clock, error) {
	ns := new(big.Rat).Mul(slotSeconds, big.NewRat(int64(time.Second), 1))
	if ns.Cmp(big.NewRat(1, 1)) < 0 || !ns.Num().IsInt64() {
		return clock{}, errors.New("the plan's slots are too short or too long to keep time by")
	}
	return clock{ns.Num().Uint64(), ns.Denom().Uint64()}, nil
}

// start returns when a slot starts, rounded down to a nanosecond.
func (c clock) start(slot int64) time.Time {
	high, low := bits.Mul64(uint64(slot), c.num)
	ns, _ := bits.Div64(high, low, c.den)
	return time.Unix(0, int64(ns))
}

// next returns the first slot that starts at or after t.
func (c clock) next(t time.Time) int64 {
	high, low := bits.Mul64(uint64(max(0, t.UnixNano())), c.den)
	slot, rest := bits.Div64(high, low, c.num)
	return int64(slot + min(rest, 1))
}

// length returns the length of a slot, rounded up.
func (c clock) length() time.Duration { return time.Duration((c.num + c.den - 1) / c.den) }
