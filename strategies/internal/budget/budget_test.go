package budget_test

import (
	"context"
	"testing"

	"github.com/subchan/subchan/strategies/internal/budget"
)

func TestMeterStopsJustPastItsAllowance(t *testing.T) {
	for _, allowance := range []int64{0, 10, 1_000_000} {
		m := budget.New(t.Context(), allowance)
		for m.Spend(1) {
			if m.Stopped() {
				t.Fatal("it has stopped, yet says to go on")
			}
		}
		if m.Spent() != allowance+1 || !m.Stopped() || m.Spend(0) {
			t.Errorf("it spent %d of %d", m.Spent(), allowance)
		}
	}
}

func TestMeterNoticesItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	m := budget.New(ctx, 1e12)
	m.Spend(1)
	cancel()
	if m.Spend(1e6) {
		t.Error("it goes on a millisecond's work after being cancelled")
	}
}
