package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"golang.org/x/sys/unix"
)

// A namespace is a network that a test has made, and that leads nowhere else.
type namespace struct {
	t   *testing.T
	pid int
}

func newNamespace(t *testing.T) namespace {
	t.Helper()
	needTools(t, "unshare", "nsenter", "ip")
	if err := exec.CommandContext(t.Context(), "unshare", "--net", "true").Run(); err != nil {
		skipUnlessCI(t, "making a network namespace takes root")
	}
	_, holder, _ := background(t, "ready", "unshare", "--net", "sh", "-ec", "ip link set lo up; echo ready >&2; exec sleep 300")
	return namespace{t, holder.Process.Pid}
}

func (n namespace) command(args ...string) []string {
	return append([]string{"nsenter", "--net", "--target", fmt.Sprint(n.pid)}, args...)
}

func (n namespace) run(script string, args ...any) {
	n.t.Helper()
	command := n.command("sh", "-ec", fmt.Sprintf(script, args...))
	tool(n.t, command[0], command[1:]...)
}

// enter calls f on a thread in the namespace, which ends with it. Sockets that f makes stay there.
func (n namespace) enter(f func() error) error {
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		file, err := os.Open(fmt.Sprintf("/proc/%d/ns/net", n.pid))
		if err == nil {
			defer file.Close()
			err = unix.Setns(int(file.Fd()), unix.CLONE_NEWNET)
		}
		if err == nil {
			err = f()
		}
		done <- err
	}()
	return <-done
}

// expose returns a URL on the test's own loopback that leads to a port on the namespace's.
func (n namespace) expose(port int) string {
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: fmt.Sprint("127.0.0.1:", port)})
	proxy.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	proxy.Transport = &http.Transport{DialContext: func(ctx context.Context, network, address string) (conn net.Conn, err error) {
		err = n.enter(func() (err error) {
			conn, err = new(net.Dialer).DialContext(ctx, network, address)
			return err
		})
		return conn, err
	}}
	server := httptest.NewServer(proxy)
	n.t.Cleanup(server.Close)
	return server.URL
}

func fetch(address string) string {
	response, err := http.Get(address)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

// A tap counts the UDP over IPv4 that comes in at an interface.
type tap struct {
	mu       sync.Mutex
	groups   map[int]bool // by the last byte of their address
	bySecond map[int64]int
}

func (n namespace) tap(device string) *tap {
	n.t.Helper()
	var socket *os.File
	if err := n.enter(func() error {
		port, err := net.InterfaceByName(device)
		if err != nil {
			return err
		}
		ip := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_IP))
		fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_DGRAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, 0)
		socket = os.NewFile(uintptr(fd), device)
		return errors.Join(err, unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: ip, Ifindex: port.Index}))
	}); err != nil {
		n.t.Fatal(err)
	}
	n.t.Cleanup(func() { socket.Close() })
	seen := &tap{groups: map[int]bool{}, bySecond: map[int64]int{}}
	go func() {
		packet := make([]byte, 1<<16)
		for size, err := socket.Read(packet); err == nil; size, err = socket.Read(packet) {
			if packet[9] == unix.IPPROTO_UDP {
				seen.mu.Lock()
				seen.groups[int(packet[19])] = true
				seen.bySecond[time.Now().Unix()] += 8 * size
				seen.mu.Unlock()
			}
		}
	}()
	return seen
}

// snoopingBridge joins the namespace's interface "out" to "in", in that of a process. It forwards
// only the groups that are joined there, and each for 2 s after it is left.
const snoopingBridge = `
ip link add switch type bridge mcast_snooping 1 mcast_querier 1 mcast_igmp_version 3 mcast_query_response_interval 10
ip link add name out type veth peer name uplink
ip link add name port type veth peer name in netns %d
ip link set dev uplink master switch
ip link set dev port master switch
ip link set dev port type bridge_slave mcast_flood off
ip address add 192.0.2.1/24 dev out
ip address add 192.0.2.254/24 dev switch
for device in switch out uplink port; do ip link set dev $device up; done`

func TestABrowserPlaysThroughAChangeBehindASnoopingBridge(t *testing.T) {
	if testing.Short() {
		t.Skip("it plays a film in real time")
	}
	t.Parallel()
	const (
		limit = 700_000
		items = `{service: true, bandwidth: 4Mbps, reserve: 30%%, receiver: {bandwidth: 700kbps, tuners: 2}, strategies: recursive, items: [
			{name: Film, playlist: film.m3u8}, {name: Other, playlist: film.m3u8}, {name: Guide, file: guide.xml, every: 4s, max_size: 1kB}%s]}`
	)
	station, home, dir := newNamespace(t), newNamespace(t), t.TempDir()
	station.run(snoopingBridge, home.pid)
	home.run("ip address add 192.0.2.2/24 dev in; ip link set dev in up")
	config, plan, guide := filepath.Join(dir, "service.yaml"), filepath.Join(dir, "plan.json"), filepath.Join(dir, "guide.xml")
	tool(t, "ffmpeg", "-v", "error", "-f", "lavfi", "-i", "testsrc2=d=20:s=320x180:r=10", "-pix_fmt", "yuv420p", "-preset", "ultrafast", "-b:v", "350k",
		"-g", "10", "-hls_time", "1", "-hls_playlist_type", "vod", filepath.Join(dir, "film.m3u8"))
	writeFile(t, guide, "first")
	writeFile(t, config, items, "")
	subchan(t, "plan", config, "-o", plan)
	var planned struct{ Items []struct{ Group int } }
	if err := json.Unmarshal(mustRead(t, plan), &planned); err != nil {
		t.Fatal(err)
	}

	seen := home.tap("in")
	_, sender, _ := background(t, "Sending", station.command("subchan", "send", plan, "--to", "232.1.1.0:5004", "--interface", "out", "--for", "3min")...)
	background(t, "Listening", home.command("subchan", "receive", "--from", "232.1.1.0:5004", "--source", "192.0.2.1", "--interface", "in",
		"--serve", "8080", "--for", "3min")...)
	site, ctx := home.expose(8080), browser(t)
	shows := func(what, condition string) {
		t.Helper()
		eventually(t, what, func() bool { return do(ctx, t, chromedp.Evaluate[bool]("Boolean("+condition+")")) })
	}
	do(ctx, t, chromedp.Navigate(site))
	shows("the page lists the film", `document.querySelector('a[href="#Film"]')?.click() ?? location.hash`)
	shows("it counts down", `document.body.innerText.includes("Starts in")`)
	shows("the film begins", `document.querySelector("video").currentTime > 1`)

	writeFile(t, guide, "second")
	writeFile(t, config, items, ", {name: Sequel, playlist: film.m3u8}")
	subchan(t, "plan", config, "--keep", plan, "-o", plan)
	if err := sender.Process.Signal(syscall.SIGHUP); err != nil {
		t.Fatal(err)
	}
	shows("the new title is listed", `document.querySelector('a[href="#Sequel"]')`)
	eventually(t, "the guide changes", func() bool { return fetch(site+"/Guide/guide.xml") == "second" })
	shows("the film plays to its end", `(video => video.ended && video.played.length == 1)(document.querySelector("video")) &&
		document.body.innerText.includes("seek from 0:00 to 0:20")`)

	seen.mu.Lock()
	defer seen.mu.Unlock()
	film, other, guideGroup := planned.Items[0].Group, planned.Items[1].Group, planned.Items[2].Group
	groups := slices.Sorted(maps.Keys(seen.groups))
	next := slices.Min(slices.DeleteFunc([]int{other, guideGroup, 255}, func(group int) bool { return group < film }))
	own := slices.DeleteFunc(slices.Clone(groups), func(group int) bool { return group < film || group >= next })
	if len(own) < 3 || len(groups) != len(own)+2 || !seen.groups[0] || !seen.groups[guideGroup] {
		t.Errorf("the port had the groups %v, for the items %+v", groups, planned.Items)
	}
	// On a busy machine a sender catches up in a burst, but never by more than maxLag.
	const window, maxLag = 10, 2 // in seconds
	for first := range seen.bySecond {
		bits := 0
		for second := range int64(window) {
			bits += seen.bySecond[first+second]
		}
		if bits > limit*(window+maxLag) {
			t.Errorf("the port had %d bit/s", bits/window)
		}
	}
}

func TestASenderOutlastsItsLinkAndCountsWhatIsDropped(t *testing.T) {
	t.Parallel()
	needTools(t, "tc")
	n, plan := newNamespace(t), filepath.Join(t.TempDir(), "plan.json")
	n.run("ip link add near type veth peer name far; ip address add 192.0.2.1/24 dev near; ip link set far up; ip link set near up")
	subchan(t, "plan", filepath.Join(root, "configs/broadcast.yaml"), "-s", "recursive", "--bandwidth", "2Mbps", "-o", plan)
	background(t, "Sending", n.command("subchan", "send", plan, "--to", "239.1.1.1:5004", "--interface", "near", "--metrics", "9000", "--for", "2min")...)
	site := n.expose(9000)
	n.run("tc qdisc add dev near root tbf rate 100kbit burst 3000 limit 3000")
	eventually(t, "drops are counted", func() bool {
		return regexp.MustCompile(`(?m)^subchan_send_dropped_packets_total [1-9]`).MatchString(fetch(site + "/metrics"))
	})
	n.run("ip link set near down")
	eventually(t, "the link is seen to be down", func() bool { return strings.Contains(fetch(site+"/healthz"), "link is down") })
	n.run("ip link set near up")
	eventually(t, "it is back", func() bool { return fetch(site+"/healthz") == "ok\n" })
}

func TestAReceiverHearsOnlyItsGroupAndItsSource(t *testing.T) {
	t.Parallel()
	n, plan := newNamespace(t), filepath.Join(t.TempDir(), "plan.json")
	n.run("ip link add near type veth peer name far; ip address add 192.0.2.1/24 dev near; ip link set far up; ip link set near up")
	subchan(t, "plan", filepath.Join(root, "configs/broadcast.yaml"), "-s", "recursive", "--bandwidth", "2Mbps", "-o", plan)
	background(t, "Sending", n.command("subchan", "send", plan, "--to", "192.0.2.1:5004", "--for", "2min")...)
	background(t, "Sending", n.command("subchan", "send", plan, "--to", "232.1.1.1:5004", "--interface", "near", "--for", "2min")...)
	receive := func(from string) []string {
		return n.command(strings.Fields("subchan receive --interface near --format json --from " + from)...)
	}
	background(t, "Listening", receive("232.1.1.1:5004 --source 192.0.2.1 --follow --metrics 9000 --for 2min")...)
	site := n.expose(9000)
	eventually(t, "its own source is heard", func() bool { return strings.Contains(fetch(site+"/metrics"), "subchan_receive_signal 1") })
	for _, from := range []string{"232.1.1.1:5004 --source 192.0.2.9", "239.1.1.1:5004"} {
		command := receive(from + " --for 1s")
		report, _ := exec.CommandContext(t.Context(), command[0], command[1:]...).Output()
		if !bytes.Contains(report, []byte(`"packets": 0,`)) {
			t.Errorf("from %s: %s", from, report)
		}
	}
}
