package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// A receiver is sent the bytes that the schedule names, and must hold each segment
// of the video, byte for byte, by the time that it plays.
func TestAReceiverThatFollowsTheScheduleHasEveryByteInTime(t *testing.T) {
	const slotsPerSecond = 10 // pages of 100 bytes at 8 kbit/s
	var (
		dir      = t.TempDir()
		random   = rand.New(rand.NewPCG(1, 2))
		names    = []string{"init.mp4"}
		starts   = map[string]int64{"init.mp4": 0} // in slots
		contents = map[string][]byte{}
		playlist = "#EXTM3U\n#EXT-X-MAP:URI=\"init.mp4\"\n"
	)
	for i := range int64(30) {
		name := fmt.Sprint("=", i, ".m4s")
		names, starts[name] = append(names, name), 2*i*slotsPerSecond
		playlist += "#EXTINF:2,\n" + name + "\n"
	}
	write := func(name string, data []byte) {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range names {
		for range 30 + random.IntN(3500) {
			contents[name] = append(contents[name], byte(1+random.IntN(255)))
		}
		write(name, contents[name])
	}
	write("video.m3u8", []byte(playlist+"#EXT-X-ENDLIST\n"))

	text := subchan(t, "plan", "--playlist", filepath.Join(dir, "video.m3u8"), "--page-size", "100", "--channel-rate", "8kbps",
		"-c", "3", "--effort", "low", "--format", "json")
	write("plan.json", text)
	var plan struct {
		Wait int64 `json:"first_window"`
	}
	if err := json.Unmarshal(text, &plan); err != nil {
		t.Fatal(err)
	}

	for _, arrival := range []int64{0, 1, 997, 123_456_789_012} {
		rows, err := csv.NewReader(bytes.NewReader(subchan(t, "schedule", filepath.Join(dir, "plan.json"),
			"--from", fmt.Sprint(arrival), "--slots", fmt.Sprint(plan.Wait+60*slotsPerSecond), "--format", "csv"))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		held := map[string][]byte{}
		for _, name := range names {
			held[name] = make([]byte, len(contents[name]))
		}
		for _, row := range rows[1:] {
			number := func(column int) int64 { n, _ := strconv.ParseInt(row[column], 10, 64); return n }
			if name := filepath.Clean(row[3]); row[2] != "" && number(0)-arrival < plan.Wait+starts[name] {
				copy(held[name][number(4):], contents[name][number(4):][:number(5)])
			}
		}
		for _, name := range names {
			if !bytes.Equal(held[name], contents[name]) {
				t.Errorf("a viewer who arrives in slot %d lacks part of %s when it is due", arrival, name)
			}
		}
	}
}
