package air_test

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/subchan/subchan/cmd/subchan/internal/air/airtest"
)

// A usage is what the sender and the receivers hold at one time, by the name of each resource.
type usage map[string]float64

// A usageLog writes a line of JSON for each usage, so that it takes no memory itself.
type usageLog struct{ file *os.File }

// newUsageLog returns one that does nothing if the path is "".
func newUsageLog(t *testing.T, path string) usageLog {
	if path == "" {
		return usageLog{}
	}
	file, err := os.Create(path)
	airtest.Check(t, err)
	t.Cleanup(func() { file.Close() })
	return usageLog{file}
}

func (l usageLog) add(d *day) {
	if l.file == nil {
		return
	}
	settle()
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	open, _ := os.ReadDir("/proc/self/fd") // where there is such a list
	u := usage{"heap": float64(stats.HeapAlloc), "goroutines": float64(runtime.NumGoroutine()), "descriptors": float64(len(open))}
	state := filepath.Join(d.dir, "plan.state")
	places := []string{state, state + ".kept"}
	for _, h := range d.homes {
		places = append(places, h.options.Dir)
	}
	for _, place := range places {
		size, entries := diskUse(place)
		u["disk"] += float64(size)
		u["files"] += float64(entries)
	}
	airtest.Check(d.t, json.NewEncoder(l.file).Encode(u))
}

// BenchmarkWeek runs a sender and three receivers through a simulated week of changes. For each
// resource it reports the most in use on the last two days, over the most on the first two. Only
// a test can have a simulated clock, so it runs one in another process.
func BenchmarkWeek(b *testing.B) {
	for b.Loop() {
		path := filepath.Join(b.TempDir(), "usage")
		test := exec.CommandContext(b.Context(), os.Args[0], "-test.run=HoursOfChanges", "-test.v", "-hours=168", "-usage="+path)
		out, err := test.CombinedOutput()
		b.Logf("%s", out)
		airtest.Check(b, err)
		usages := readUsages(b, path)
		twoDays := 2 * len(usages) / 7
		early, late := most(usages[:twoDays]), most(usages[len(usages)-twoDays:])
		for name := range early {
			b.ReportMetric(late[name]/max(1, early[name]), "x-"+name)
		}
		b.ReportMetric(late["heap"]/1e6, "heap-MB")
	}
}

func readUsages(b *testing.B, path string) (usages []usage) {
	text, err := os.ReadFile(path)
	airtest.Check(b, err)
	for line := range bytes.Lines(text) {
		var u usage
		airtest.Check(b, json.Unmarshal(line, &u))
		usages = append(usages, u)
	}
	return usages
}

func most(usages []usage) usage {
	greatest := usage{}
	for _, u := range usages {
		for name, amount := range u {
			greatest[name] = max(greatest[name], amount)
		}
	}
	return greatest
}
