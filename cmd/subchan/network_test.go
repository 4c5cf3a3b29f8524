package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

// These tests send real packets, on loopback or in a network namespace of their own.
// They do not judge the time that things take, which a busy machine would spoil.

// background starts a program, which is killed when the test ends. It returns once the
// program has written a line that starts with ready, and gives all that it has written.
func background(t testing.TB, ready string, command ...string) (said string, cmd *exec.Cmd, stdout *bytes.Buffer) {
	t.Helper()
	cmd, stdout = exec.CommandContext(t.Context(), command[0], command[1:]...), &bytes.Buffer{}
	cmd.Stdout, cmd.Env = stdout, append(os.Environ(), "TMPDIR="+t.TempDir())
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if said += lines.Text() + "\n"; strings.HasPrefix(lines.Text(), ready) {
			return said, cmd, stdout
		}
	}
	t.Fatalf("%v ended:\n%s", command, said)
	return
}

// portsTried counts the pairs of ports that freePorts has tried.
var portsTried atomic.Int32

// freePorts returns a loopback address whose port is free, as the next one is. No other test gets
// them, and they are under those that the system hands out. So they stay free until they are used,
// and while a program restarts.
func freePorts(t testing.TB) string {
	t.Helper()
	const lowest, pairs = 10_000, 10_000
	for range 100 {
		port := lowest + 2*((101*os.Getpid()+int(portsTried.Add(1)))%pairs)
		if isFree(port) && isFree(port+1) {
			return fmt.Sprint("127.0.0.1:", port)
		}
	}
	t.Fatal("no two ports in a row are free")
	return ""
}

// isFree reports whether a port on loopback is free for both UDP and TCP.
func isFree(port int) bool {
	address := fmt.Sprint("127.0.0.1:", port)
	udp, err := net.ListenPacket("udp4", address)
	if err != nil {
		return false
	}
	defer udp.Close()
	tcp, err := net.Listen("tcp4", address)
	return err == nil && tcp.Close() == nil
}

func TestFfmpegPlaysWhatIsServedAsItPlaysTheSource(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	source, plan, address := filepath.Join(dir, "source.m3u8"), filepath.Join(dir, "plan.json"), freePorts(t)
	tool(t, "ffmpeg", "-v", "error", "-f", "lavfi", "-i", "testsrc=d=3:s=160x120:r=10", "-f", "lavfi", "-i", "sine=d=3",
		"-g", "5", "-hls_time", "0.5", "-hls_playlist_type", "vod", source)
	subchan(t, "plan", source, "-s", "recursive", "--transport", "flute", "--bandwidth", "2Mbps", "-o", plan)

	said, _, _ := background(t, "Listening", "subchan", "receive", "--from", address, "--serve", "0", "--for", "2min")
	background(t, "Sending", "subchan", "send", plan, "--to", address, "--for", "2min")
	frames := func(from string) string { return tool(t, "ffmpeg", "-v", "error", "-i", from, "-f", "framemd5", "-") }
	got, want := frames(regexp.MustCompile(`http://127\.0\.0\.1:\S+`).FindString(said)), frames(source)
	if got != want || strings.Count(want, "\n0,") != 30 {
		t.Errorf("the frames are\n%s\nbut the source has\n%s", got, want)
	}
}

// lossyNetwork makes a network that leads nowhere and loses 5% of its UDP packets, and
// holds it open.
const lossyNetwork = `
ip link add near type veth peer name far
ip address add 192.0.2.1/24 dev near
ip address add 2001:db8::1/64 dev near nodad
ip link set far up
ip link set near up
until ip -6 route show table local dev near | grep -q ff00; do sleep 0.1; done
nft 'add table inet lossy
add chain inet lossy in { type filter hook input priority 0; }
add rule inet lossy in meta l4proto udp numgen random mod 100 < 5 drop'
echo ready >&2
exec sleep 180`

func TestALimitedReceiverFollowsMulticastThroughLoss(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux has network namespaces")
	}
	t.Parallel()
	needTools(t, "unshare", "nsenter", "ip", "nft")
	if err := exec.CommandContext(t.Context(), "unshare", "--net", "true").Run(); err != nil {
		skipUnlessCI(t, "making a network namespace takes root")
	}

	dir := t.TempDir()
	want, playlist := map[string][]byte{}, "#EXTM3U\n#EXT-X-TARGETDURATION:1\n"
	for i := range 8 {
		name := fmt.Sprint(i, ".ts")
		want[name], playlist = make([]byte, 30_000), playlist+"#EXTINF:0.25,\n"+name+"\n"
		_, _ = rand.NewChaCha8([32]byte{byte(i)}).Read(want[name])
		if err := os.WriteFile(filepath.Join(dir, name), want[name], 0o600); err != nil {
			t.Fatal(err)
		}
	}
	source, plan := filepath.Join(dir, "source.m3u8"), filepath.Join(dir, "plan.json")
	if err := os.WriteFile(source, []byte(playlist+"#EXT-X-ENDLIST\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	subchan(t, "plan", source, "-s", "recursive", "--transport", "flute", "--loss", "5%", "--channels", "4", "--tuners", "2", "--leave-time", "50ms",
		"--channel-rate", "800kbps", "-o", plan)

	for _, c := range []struct{ address, table, groups string }{
		{"239.1.1.1:5004", "igmp", `0[1-4]0101EF|EF01010[1-4]`},
		{"[ff15::1]:5004", "igmp6", `ff150{27}[1-4]`},
	} {
		t.Run(c.table, func(t *testing.T) {
			t.Parallel()
			_, network, _ := background(t, "ready", "unshare", "--net", "sh", "-ec", lossyNetwork)
			inside := func(args ...string) []string {
				return append([]string{"nsenter", "--net", "--target", fmt.Sprint(network.Process.Pid),
					"subchan", args[0], "--interface", "near", "--for", "2min"}, args[1:]...)
			}
			got := t.TempDir()
			background(t, "Sending", inside("send", plan, "--to", c.address)...)
			_, receiver, report := background(t, "Listening", inside("receive", "--from", c.address, "--dir", got, "--format", "json")...)

			done := make(chan error, 1)
			go func() { done <- receiver.Wait() }()
			visited, groups := map[string]bool{}, regexp.MustCompile(c.groups)
			samples, crowded := 0, 0 // a list that is read during a handover may show both groups
			for ; len(done) == 0; samples++ {
				joined := groups.FindAll(mustRead(t, fmt.Sprintf("/proc/%d/net/%s", network.Process.Pid, c.table)), -1)
				if len(joined) > 2 {
					crowded++
				}
				for _, group := range joined {
					visited[string(group)] = true
				}
				time.Sleep(20 * time.Millisecond)
			}

			if err := <-done; statusOf(err) != 0 && statusOf(err) != 1 { // 1 says that something was late
				t.Error(err)
			}
			if crowded > 1+samples/20 {
				t.Errorf("two tuners were in more than two groups at %d of %d times", crowded, samples)
			}
			// A sample may miss any group, but the files could not have come without all four.
			var counts struct{ Packets, Lost, Repaired int }
			if err := json.Unmarshal(report.Bytes(), &counts); err != nil || len(visited) == 0 ||
				counts.Lost == 0 || counts.Lost > counts.Packets/5 || counts.Repaired == 0 {
				t.Errorf("it joined %v, and reports (%v)\n%s", visited, err, report)
			}
			for name, data := range want {
				if !bytes.Equal(mustRead(t, filepath.Join(got, name)), data) {
					t.Errorf("%s differs", name)
				}
			}
		})
	}
}
