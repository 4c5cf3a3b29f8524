package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// BenchmarkTinyFiles receives a capture of 5,000 items of 100 bytes with this version, and with
// the release that was quickest at it. They take turns, and each keeps its best CPU time.
func BenchmarkTinyFiles(b *testing.B) {
	const (
		files   = 5000
		address = "239.1.1.1:5004" // only ever in the capture
	)
	now, before := buildBeside(b, "0399d5f")
	dir := b.TempDir()
	var list strings.Builder
	list.WriteString("file,every\n")
	for i := range files {
		fmt.Fprintf(&list, "%d.txt,60s\n", i)
		writeFile(b, filepath.Join(dir, fmt.Sprint(i, ".txt")), "%100d", i)
	}
	items, plan, capture := filepath.Join(dir, "items.csv"), filepath.Join(dir, "plan.json"), filepath.Join(dir, "air.pcap")
	writeFile(b, items, "%s", list.String())
	timed(b, now, "plan", items, "--transport", "flute", "-s", "recursive", "-o", plan)
	timed(b, now, "send", plan, "--to", address, "--pcap", capture)

	best := map[string]float64{now: math.Inf(1), before: math.Inf(1)}
	for b.Loop() {
		for _, program := range []string{now, before} {
			got := filepath.Join(dir, "got")
			took, _, report := timed(b, program, "receive", "--from", address, "--pcap", capture, "--dir", got)
			if err := os.RemoveAll(got); err != nil || !bytes.HasPrefix(report, []byte("On time: 5000 files")) {
				b.Fatalf("%s reports %.200s (%v)", program, report, err)
			}
			best[program] = min(best[program], took)
		}
	}
	b.ReportMetric(best[now], "cpu-s")
	b.ReportMetric(best[before]/best[now], "x-faster")
}
