package air_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
)

// These are the times that docs/operating.md promises. A period is the directory's.
const (
	// A receiver finds the broadcast again within recoveryTime and recoveryPeriods.
	recoveryTime    = 20 * time.Second
	recoveryPeriods = 10

	// A file's transfer takes fileDeadlines of its every, and a title's its wait and its length.
	fileDeadlines = 2

	// A receiver tells of an item that is behind within the sum of these three.
	patienceTransfers = 3
	patiencePeriods   = 3
	patienceTime      = 5 * time.Second
)

func TestTheManualPromisesTheTimesThatTheSimulationChecks(t *testing.T) {
	page, err := os.ReadFile("../../../../docs/operating.md")
	airtest.Check(t, err)
	text := strings.Join(strings.Fields(string(page)), " ")
	for _, want := range []string{
		fmt.Sprintf("within %g s, %d periods and the longest transfer", recoveryTime.Seconds(), recoveryPeriods),
		fmt.Sprintf("is %d times its `every`", fileDeadlines),
		fmt.Sprintf("within %g s, %d periods and %d transfers", patienceTime.Seconds(), patiencePeriods, patienceTransfers),
		"The sender tells within one transfer",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the manual does not say %q", want)
		}
	}
}

func (w *world) recovery() time.Duration {
	return recoveryTime + recoveryPeriods*w.plan.DirectoryPeriod()
}

func (w *world) transfer(item string) time.Duration {
	if it := w.plan.Find(item); it != nil && it.IsTitle() {
		return it.Wait() + simSegments*simSegment
	}
	return fileDeadlines * simEvery
}

// patience is the longest that an item may be behind with no word of it.
func (w *world) patience(item string) time.Duration {
	return patienceTime + patiencePeriods*w.plan.DirectoryPeriod() + patienceTransfers*w.transfer(item)
}
