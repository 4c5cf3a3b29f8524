package main

import (
	"bytes"
	"crypto/md5"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// These tests read captures without the receiver's code.

// tool runs a program that CI installs, and returns its standard output.
func tool(t testing.TB, name string, args ...string) string {
	t.Helper()
	needTools(t, name)
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", name, args, err, &stderr)
	}
	return string(out)
}

func needTools(t testing.TB, names ...string) {
	t.Helper()
	for _, name := range names {
		if _, err := exec.LookPath(name); err != nil {
			skipUnlessCI(t, name+" is not on PATH")
		}
	}
}

func skipUnlessCI(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

func mustRead(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func writeFile(t testing.TB, path, format string, args ...any) {
	t.Helper()
	if err := os.WriteFile(path, fmt.Appendf(nil, format, args...), 0o600); err != nil {
		t.Fatal(err)
	}
}

// clipParts returns the example clip's initialisation section and its 2-second segments.
func clipParts(t *testing.T) (parts [][]byte) {
	t.Helper()
	clip := mustRead(t, filepath.Join(root, "configs/clip/clip.mp4"))
	for _, m := range regexp.MustCompile(`(\d+)@(\d+)`).FindAllSubmatch(mustRead(t, filepath.Join(root, "configs/clip/clip.m3u8")), -1) {
		length, _ := strconv.Atoi(string(m[1]))
		offset, _ := strconv.Atoi(string(m[2]))
		parts = append(parts, clip[offset:offset+length])
	}
	return parts
}

type fileEntry struct {
	TOI      uint32 `xml:",attr"`
	Location string `xml:"Content-Location,attr"`
	Length   int    `xml:"Transfer-Length,attr"`
	MD5      string `xml:"Content-MD5,attr"`
	Symbol   int    `xml:"FEC-OTI-Encoding-Symbol-Length,attr"`
}

func (e fileEntry) symbols() int { return (e.Length + e.Symbol - 1) / e.Symbol }

func fileEntries(t *testing.T, table []byte) []fileEntry {
	t.Helper()
	var instance struct {
		XMLName xml.Name    `xml:"urn:IETF:metadata:2005:FLUTE:FDT FDT-Instance"`
		Files   []fileEntry `xml:"File"`
	}
	if err := xml.Unmarshal(table, &instance); err != nil {
		t.Fatalf("%v in %s", err, table)
	}
	return instance.Files
}

func TestTsharkDissectsACaptureAndRebuildsTheClip(t *testing.T) {
	needTools(t, "tshark")
	for to, flags := range map[string][]string{
		"239.1.1.1:5004": nil,
		"[ff15::1]:5004": {"--loss", "1%", "--channels", "4", "--tuners", "2"},
	} {
		dir := t.TempDir()
		plan, pcap := filepath.Join(dir, "plan.json"), filepath.Join(dir, "air.pcap")
		subchan(t, append([]string{"plan", filepath.Join(root, "configs/broadcast.yaml"), "-s", "recursive", "-o", plan}, flags...)...)
		subchan(t, "send", plan, "--to", to, "--pcap", pcap)
		fields := tool(t, "tshark", "-n", "-r", pcap, "-d", "udp.port==5004-5005,alc",
			"-o", "udp.check_checksum:TRUE", "-o", "ip.check_checksum:TRUE", "-T", "fields", "-e", "_ws.expert", "-e", "udp.dstport",
			"-e", "rmt-lct.toi", "-e", "rmt-fec.esi", "-e", "alc.payload", "-e", "rmt-lct.hlen", "-e", "udp.payload")

		entries, symbols := map[string]fileEntry{}, map[[2]string][]byte{}
		for line := range strings.Lines(fields) {
			f := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
			if f[0] != "" || f[2] == "" {
				t.Fatalf("tshark says %.200s", line)
			}
			if f[1] != "5004" || f[3] == "" {
				continue
			}
			if f[2] != "0" {
				esi, _ := strconv.ParseInt(f[3], 0, 32)
				symbols[[2]string{f[2], fmt.Sprint(esi)}], _ = hex.DecodeString(f[4])
				continue
			}
			header, _ := strconv.Atoi(f[5])
			payload, _ := hex.DecodeString(f[6])
			for _, e := range fileEntries(t, payload[header+4:]) {
				entries[e.Location] = e
			}
		}
		files := map[string][]byte{}
		for name, e := range entries {
			for esi := range e.symbols() {
				files[name] = append(files[name], symbols[[2]string{fmt.Sprint(e.TOI), fmt.Sprint(esi)}]...)
			}
			if sum := md5.Sum(files[name]); base64.StdEncoding.EncodeToString(sum[:]) != e.MD5 {
				t.Errorf("to %s: %s fails its checksum", to, name)
			}
		}
		for i, want := range clipParts(t) {
			if name := fmt.Sprint(i, ".mp4"); !bytes.Equal(files[name], want) || !bytes.Contains(files["index.m3u8"], []byte(name)) {
				t.Errorf("to %s: %s differs from the source, or is not in the playlist", to, name)
			}
		}
	}
}

// A frame is a packet of a capture over IPv6.
type frame struct {
	at     time.Duration
	bytes  int // with the IP header
	repair bool
	tsi    uint32
	toi    uint32
	symbol uint16
	table  []fileEntry
}

func readFrames(t *testing.T, pcap []byte) (frames []frame) {
	t.Helper()
	le, be := binary.LittleEndian, binary.BigEndian
	for pcap = pcap[24:]; len(pcap) > 0; pcap = pcap[16+le.Uint32(pcap[8:]):] {
		ip := pcap[16+14 : 16+le.Uint32(pcap[8:])]
		lct := ip[48:]
		rest := lct[4*int(lct[2]):]
		f := frame{
			at: time.Duration(le.Uint32(pcap))*time.Second + time.Duration(le.Uint32(pcap[4:])), bytes: len(ip),
			repair: be.Uint16(ip[42:]) != 5004, tsi: be.Uint32(lct[8:]), toi: be.Uint32(lct[12:]),
		}
		isBeacon := len(rest) == 0
		if !isBeacon {
			f.symbol = be.Uint16(rest[2:])
		}
		if !isBeacon && f.toi == 0 {
			f.table = fileEntries(t, rest[4:])
		}
		frames = append(frames, f)
	}
	return frames
}

// strictly returns when each file is whole for a receiver that takes no repair
// symbols, and no symbol before its entry.
func strictly(frames []frame) map[string]time.Duration {
	entries, held, whole := map[uint32]fileEntry{}, map[uint32]map[uint16]bool{}, map[string]time.Duration{}
	for _, f := range frames {
		for _, e := range f.table {
			if held[e.TOI] == nil {
				entries[e.TOI], held[e.TOI] = e, map[uint16]bool{}
			}
		}
		if e, known := entries[f.toi]; known && !f.repair && !held[f.toi][f.symbol] {
			if held[f.toi][f.symbol] = true; len(held[f.toi]) == e.symbols() {
				whole[e.Location] = f.at
			}
		}
	}
	return whole
}

func TestAStrictReceiverIsOnTimeFromEveryArrival(t *testing.T) {
	dir := t.TempDir()
	mixed := filepath.Join(dir, "mixed.yaml")
	if err := os.WriteFile(mixed, fmt.Appendf(nil, `{transport: flute, loss: 1%%, bandwidth: 700kbps, items: [
		{name: Clip, playlist: %q}, {name: List, file: %[1]q, every: 2s}]}`, filepath.Join(root, "configs/clip/clip.m3u8")), 0o600); err != nil {
		t.Fatal(err)
	}
	for config, files := range map[string]int{filepath.Join(root, "configs/broadcast.yaml"): 32, mixed: 33} {
		file := filepath.Join(dir, "plan.json")
		subchan(t, "plan", config, "-s", "recursive", "-o", file)
		var plan struct {
			Bandwidth float64 `json:"bandwidth_bps"`
			Slot      float64 `json:"slot_seconds"`
			Items     []struct {
				Wait float64 `json:"max_wait_seconds"`
			}
		}
		if err := json.Unmarshal(mustRead(t, file), &plan); err != nil {
			t.Fatal(err)
		}
		frames := readFrames(t, subchan(t, "send", file, "--to", "[ff15::1]:5004", "--for", "150s", "--pcap", "-"))
		slot, slots := time.Duration(plan.Slot*1e9), map[time.Duration]int{}
		for _, f := range frames {
			slots[f.at] += f.bytes
		}
		starts := slices.Sorted(maps.Keys(slots))
		for i, at := range starts {
			if float64(8*slots[at]) > plan.Bandwidth*plan.Slot*(1+1e-9) || i > 0 && at-starts[i-1] < slot-1 {
				t.Fatalf("%s: %d bytes at %v exceed %v bit/s", config, slots[at], at, plan.Bandwidth)
			}
		}

		// The worst moment to arrive is just after a slot has begun. A packet has come
		// when its slot ends.
		for _, arrival := range starts[:200] {
			first := slices.IndexFunc(frames, func(f frame) bool { return f.at > arrival })
			whole := strictly(frames[first:])
			if len(whole) != files {
				t.Fatalf("%s: %d files came", config, len(whole))
			}
			for name, at := range whole {
				part, _ := strconv.Atoi(strings.TrimSuffix(path.Base(name), ".mp4"))
				due := plan.Items[0].Wait + 2*float64(max(0, part-1))
				if strings.HasPrefix(name, "List/") {
					due = 2
				}
				if took := (at + slot - arrival).Seconds(); took > due+1e-6 {
					t.Fatalf("%s: %s is due in %v s, and took %v", config, name, due, took)
				}
			}
		}
	}
}

func TestALimitedReceiverIsOnTimeFromManyArrivals(t *testing.T) {
	dir := t.TempDir()
	plan, cut := filepath.Join(dir, "plan.json"), filepath.Join(dir, "cut.pcap")
	subchan(t, "plan", filepath.Join(root, "configs/broadcast.yaml"), "-s", "recursive", "--channels", "5", "--tuners", "2", "-o", plan)
	pcap := subchan(t, "send", plan, "--to", "239.1.1.1:5004", "--for", "90s", "--pcap", "-")
	for i, rest := 0, pcap[24:]; i < 300; i, rest = i+1, rest[16+binary.LittleEndian.Uint32(rest[8:]):] {
		if i%37 != 0 {
			continue
		}
		if err := os.WriteFile(cut, slices.Concat(pcap[:24], rest), 0o600); err != nil {
			t.Fatal(err)
		}
		if report := subchan(t, "receive", "--from", "239.1.1.1:5004", "--pcap", cut); !bytes.HasPrefix(report, []byte("On time: 32 files")) {
			t.Errorf("from packet %d: %s", i, report)
		}
	}
}

func TestABreakAtAnyMomentMakesNothingLate(t *testing.T) {
	if testing.Short() {
		t.Skip("it replays over a hundred captures")
	}
	t.Parallel()
	const outage = 2 * time.Second
	dir := t.TempDir()
	plan, cut := filepath.Join(dir, "plan.json"), filepath.Join(dir, "cut.pcap")
	lateBreaks := func(flags ...string) (late []time.Duration) {
		subchan(t, append([]string{"plan", filepath.Join(root, "configs/broadcast.yaml"), "-s", "recursive", "-o", plan}, flags...)...)
		pcap := subchan(t, "send", plan, "--to", "[ff15::1]:5004", "--for", "100s", "--pcap", "-")
		frames := readFrames(t, pcap)
		for from := time.Millisecond; from < time.Minute && len(late) < 3; from += 150*time.Millisecond + from/8 {
			kept, rest := slices.Clone(pcap[:24]), pcap[24:]
			for _, f := range frames {
				size := 16 + 14 + f.bytes
				if at := f.at - frames[0].at; at < from || at > from+outage {
					kept = append(kept, rest[:size]...)
				}
				rest = rest[size:]
			}
			writeFile(t, cut, "%s", kept)
			if exec.CommandContext(t.Context(), "subchan", "receive", "--from", "[ff15::1]:5004", "--pcap", cut).Run() != nil {
				late = append(late, from)
			}
		}
		return late
	}
	for _, receiver := range []string{
		"--receiver-kind any", "--receiver-kind subchan",
		"--bandwidth 400kbps --receiver-bandwidth 200kbps --leave-time 100ms --page-size 576",
		"--bandwidth 600kbps --channels 8 --tuners 3 --leave-time 0 --page-size 576 --receiver-storage 75%",
	} {
		if late := lateBreaks(strings.Fields("--outage 2s " + receiver)...); late != nil {
			t.Errorf("with %s, breaks at %v make something late", receiver, late)
		}
	}
	if lateBreaks() == nil {
		t.Error("no break makes anything late, even with no plan for it")
	}
}
