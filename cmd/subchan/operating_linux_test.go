package main

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// These tests are of a service as an operator's tools meet it.

// guideService plans a service of one file, and returns the paths of the plan and the file.
func guideService(t *testing.T) (plan, guide string) {
	t.Helper()
	dir := t.TempDir()
	config := filepath.Join(dir, "service.yaml")
	plan, guide = filepath.Join(dir, "plan.json"), filepath.Join(dir, "guide.xml")
	writeFile(t, guide, "first")
	writeFile(t, config, "{service: true, bandwidth: 1Mbps, strategies: recursive, items: [{name: Guide, file: guide.xml, every: 1s, max_size: 1kB}]}")
	subchan(t, "plan", config, "-o", plan)
	return plan, guide
}

func awaitFile(t *testing.T, path, want string) {
	t.Helper()
	eventually(t, fmt.Sprintf("%s holds %q", path, want), func() bool {
		text, _ := os.ReadFile(path)
		return string(text) == want
	})
}

// metricsSite returns where a program has said that its metrics are.
func metricsSite(said string) string {
	return regexp.MustCompile(`(http://\S+)/metrics`).FindStringSubmatch(said)[1]
}

func TestAFollowerOutlastsItsInterface(t *testing.T) {
	t.Parallel()
	plan, guide := guideService(t)
	station, home, got := newNamespace(t), newNamespace(t), t.TempDir()
	connect := func() {
		station.run("ip link add out type veth peer name in netns %d; ip address add 192.0.2.1/24 dev out; ip link set out up", home.pid)
		home.run("ip address add 192.0.2.2/24 dev in; ip link set in up; ip route add 224.0.0.0/4 dev in")
	}
	// The receiver starts with no route.
	background(t, "Listening", home.command("subchan", "receive", "--from", "239.1.1.1:5004", "--follow", "--dir", got, "--metrics", "9000", "--for", "3min")...)
	site := home.expose(9000)
	eventually(t, "it says that it cannot join", func() bool { return strings.Contains(fetch(site+"/healthz"), "cannot join") })
	connect()
	background(t, "Sending", station.command("subchan", "send", plan, "--to", "239.1.1.1:5004", "--interface", "out", "--for", "3min")...)
	awaitFile(t, filepath.Join(got, "Guide/guide.xml"), "first")

	home.run("ip link delete in")
	connect()
	writeFile(t, guide, "second")
	awaitFile(t, filepath.Join(got, "Guide/guide.xml"), "second")
	eventually(t, "it is healthy", func() bool { return fetch(site+"/healthz") == "ok\n" })
}

func TestASenderWithABadPlanGoesOnWithTheLastGoodOne(t *testing.T) {
	t.Parallel()
	plan, guide := guideService(t)
	address, got, good := freePorts(t), t.TempDir(), mustRead(t, plan)
	subchan(t, "send", plan, "--to", address, "--for", "1ms")
	writeFile(t, plan, "%s", good[:len(good)/2])
	writeFile(t, guide, "%2000s", "too large")

	said, _, _ := background(t, "Sending", "subchan", "send", plan, "--to", address, "--metrics", "0", "--for", "3min")
	background(t, "Listening", "subchan", "receive", "--from", address, "--follow", "--dir", got, "--for", "3min")
	awaitFile(t, filepath.Join(got, "Guide/guide.xml"), "first")
	site := metricsSite(said)
	if health := fetch(site + "/healthz"); !strings.Contains(health, "plan was refused") || !strings.Contains(health, `"Guide" cannot be updated`) {
		t.Errorf("its health is %q", health)
	}
	for _, want := range []int{http.StatusConflict, http.StatusOK} {
		response, err := http.Post(site+"/reload", "", nil)
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if response.StatusCode != want {
			t.Errorf("a reload has status %d; want %d", response.StatusCode, want)
		}
		writeFile(t, plan, "%s", good)
	}
}

func TestPromtoolPassesTheMetrics(t *testing.T) {
	t.Parallel()
	needTools(t, "promtool")
	plan, _ := guideService(t)
	address := freePorts(t)
	sender, _, _ := background(t, "Sending", "subchan", "send", plan, "--to", address, "--metrics", "0", "--for", "3min")
	receiver, _, _ := background(t, "Listening", "subchan", "receive", "--from", address, "--follow", "--metrics", "0", "--for", "3min")
	for _, said := range []string{sender, receiver} {
		var metrics string
		eventually(t, "the metrics name the item", func() bool {
			metrics = fetch(metricsSite(said) + "/metrics")
			return strings.Contains(metrics, `item_state{item="Guide"`)
		})
		// promtool wants bytes, but this name was released.
		released := regexp.MustCompile(`(?m)^.*subchan_send_link_bits_per_second.*\n`)
		cmd := exec.CommandContext(t.Context(), "promtool", "check", "metrics")
		cmd.Stdin = strings.NewReader(released.ReplaceAllString(metrics, ""))
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%v: %s", err, out)
		}
	}
}

func TestSystemdPassesTheUnits(t *testing.T) {
	t.Parallel()
	needTools(t, "systemd-analyze", "curl")
	units, _ := filepath.Glob(filepath.Join(root, "configs/systemd/*.service"))
	if len(units) != 2 {
		t.Fatal("found", units)
	}
	for _, unit := range units {
		installed := filepath.Join(t.TempDir(), filepath.Base(unit))
		writeFile(t, installed, "%s", strings.ReplaceAll(string(mustRead(t, unit)), "/usr/local/bin", programDir(t)))
		// It only warns of a key that it does not know.
		out, err := exec.CommandContext(t.Context(), "systemd-analyze", "verify", installed).CombinedOutput()
		if err != nil || strings.Contains(string(out), filepath.Base(unit)) {
			t.Errorf("%v: %s", err, out)
		}
	}
}
