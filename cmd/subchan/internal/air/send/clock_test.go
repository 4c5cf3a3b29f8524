package send

import (
	"math/big"
	"testing"
	"time"
)

func TestTheClockDoesNotDrift(t *testing.T) {
	length := big.NewRat(1500*8*7, 38_000_001)
	c, err := newClock(length)
	if err != nil {
		t.Fatal(err)
	}
	noon := instantOf(time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC))
	for n := c.next(noon); n < c.next(noon)+1e12; n += 1e10 + 1 {
		ns := new(big.Int).Mul(length.Num(), big.NewInt(n))
		ns.Quo(ns.Mul(ns, big.NewInt(1e9)), length.Denom())
		if at := c.start(n); int64(at) != ns.Int64() || c.next(at) != n || c.next(at+1) != n+1 {
			t.Fatalf("slot %d starts at %d, not %d", n, int64(at), ns)
		}
	}
}
