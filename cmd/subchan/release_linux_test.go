package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
)

// lastRelease is the commit that whole commands are timed against.
const lastRelease = "7b2cb53"

const filmFlags = "plan --duration 2h --bitrate 4Mbps "

var timedCommands = [][2]string{
	{"movie", "plan configs/movie.yaml"},
	{"channels", "plan --duration 2h -c 5"},
	{"bandwidth", filmFlags + "--bandwidth 18Mbps"},
	{"paper", "plan configs/paper-video.yaml"},
	{"receiver", "plan configs/receiver.yaml"},
	{"catalogue", "plan configs/catalogue.yaml"},
	{"mixed", "plan configs/mixed.yaml"},
	{"tables", "plan configs/tables.yaml"},
	{"flute", filmFlags + "--bandwidth 20Mbps --transport flute"},
	{"service", "plan configs/catalogue.yaml --service"},
	{"list/link", "plan $TABLES --bandwidth 400Mbps"},
	{"list/least", "plan $TABLES"},
	{"depths", "compare -m 1..10000 --depth 1..5"},
	{"free", "compare -m 9 -c 5 --depth 1..5 --free"},
	{"flat", "compare -m 1..100000 -s fdpb"},
	{"hard/wait", "plan --duration 2h --max-wait 1ms"},
	{"hard/pages", "plan -m 30000 -c 15"},
	{"hard/slots", "plan --duration 2h --page-duration 100ns -c 15"},
	{"hard/missed", "plan --duration 90min --bitrate 1.5Mbps --bandwidth 14Mbps --receiver-bandwidth 2.25Mbps --max-wait 10s"},
	{"hard/slow", filmFlags + "--max-wait 20s --receiver-bandwidth 4.3Mbps"},
	{"hard/thousand", "plan $TITLES --bandwidth 20Gbps"},
}

// BenchmarkRelease runs whole commands with this version and with the last release, which it
// builds from the git history. It reports CPU time, memory and, as "x-answer", the wait or the
// link that each plan asks for, over the release's.
func BenchmarkRelease(b *testing.B) {
	dir := b.TempDir()
	now, before := buildBeside(b, lastRelease)
	titles := "name,duration,bitrate,weight\n"
	for i := range 1000 {
		titles += fmt.Sprintf("t%d,%dmin,%dMbps,%f\n", i, 60+i*37%90, 2+i%5, 1/float64(i+1))
	}
	list := filepath.Join(dir, "titles.csv")
	if err := os.WriteFile(list, []byte(titles), 0o600); err != nil {
		b.Fatal(err)
	}
	var tables strings.Builder
	tables.WriteString("name,size,every\n")
	for i := range 100_000 {
		fmt.Fprintf(&tables, "t%d,%d,%dms\n", i, 20+i*7919%2000, 500+i*104729%20*500)
	}
	tableList := filepath.Join(dir, "tables.csv")
	if err := os.WriteFile(tableList, []byte(tables.String()), 0o600); err != nil {
		b.Fatal(err)
	}
	for _, c := range timedCommands {
		b.Run(c[0], func(b *testing.B) {
			args := strings.Fields(strings.NewReplacer("$TITLES", list, "$TABLES", tableList).Replace(c[1]))
			took, memory, _ := timed(b, now, args...)
			b.ReportMetric(took, "cpu-s")
			b.ReportMetric(memory, "MB")
			b.ReportMetric(0, "ns/op")
			old, oldMemory, _ := timed(b, before, args...)
			b.ReportMetric(old/took, "x-faster")
			if args[0] != "plan" {
				return
			}
			args = append(args, "--format", "json")
			tookJSON, _, plan := timed(b, now, args...)
			oldJSON, _, oldPlan := timed(b, before, args...)
			b.ReportMetric(oldJSON/tookJSON, "x-faster-json")
			b.ReportMetric(memory/oldMemory, "x-memory")
			if oldCost := cost(b, oldPlan); oldCost > 0 { // tables on a given link only fit or not
				b.ReportMetric(cost(b, plan)/oldCost, "x-answer")
			}
		})
	}
}

// buildBeside builds this version and a release, and returns the paths of the two programs.
func buildBeside(b *testing.B, release string) (now, before string) {
	dir := b.TempDir()
	now, before = filepath.Join(dir, "now"), filepath.Join(dir, "before")
	script := fmt.Sprintf("go build -o %s ./cmd/subchan && mkdir %s.src && git archive %s | tar -xC %[2]s.src && cd %[2]s.src && go build -o %[2]s ./cmd/subchan",
		now, before, release)
	if _, _, out := timed(b, "sh", "-ec", script); len(out) > 0 {
		b.Log(string(out))
	}
	return now, before
}

// timed runs a program in the project's folder, and returns its CPU seconds, its megabytes and
// its output. Status 1 is an answer too.
func timed(b *testing.B, program string, args ...string) (seconds, megabytes float64, out []byte) {
	forgetPeakMemory(b)
	cmd := exec.CommandContext(b.Context(), program, args...)
	cmd.Dir = root
	out, err := cmd.Output()
	if cmd.ProcessState == nil || cmd.ProcessState.ExitCode() > 1 || program == "sh" && err != nil {
		b.Fatal(cmd, err)
	}
	usage, _ := cmd.ProcessState.SysUsage().(*syscall.Rusage)
	return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds(), float64(usage.Maxrss) / 1000, out
}

// forgetPeakMemory is needed because Linux starts a child's peak memory at its parent's.
func forgetPeakMemory(b *testing.B) {
	const resetPeak = "5"
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte(resetPeak), 0o600); err != nil {
		b.Fatal(err)
	}
}

// cost returns what a plan's question asked to be least.
func cost(b *testing.B, text []byte) float64 {
	var p struct {
		Question  string
		Pages     float64
		Bandwidth float64 `json:"bandwidth_bps"`
		Wait      float64 `json:"mean_wait_seconds"`
	}
	if err := json.Unmarshal(text, &p); err != nil {
		b.Fatal(err)
	}
	switch p.Question {
	case "least-bandwidth":
		return p.Bandwidth
	case "most-pages":
		return 1 / p.Pages
	}
	return p.Wait
}
