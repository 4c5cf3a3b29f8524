package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// makeFilms writes the titles that the page's tests share, and returns their folder. They are
// tiny, since many play at once.
func makeFilms(t testing.TB) string {
	t.Helper()
	dir := t.TempDir()
	for name, args := range map[string]string{
		"film":  "-t 90",
		"short": "-t 24",
		"apart": "-t 24 -hls_segment_type fmp4 -map 0 -map 1 -var_stream_map v:0,agroup:a_a:0,agroup:a,default:yes -master_pl_name index.m3u8",
		"mpeg2": "-t 24 -c:v mpeg2video",
	} {
		check(t, os.Mkdir(filepath.Join(dir, name), 0o700))
		command := strings.Fields("-v error -f lavfi -i testsrc=s=160x90:r=5 -f lavfi -i sine=r=22050 -pix_fmt yuv420p -b:v 24k -b:a 16k " +
			"-g 10 -sc_threshold 0 -hls_time 2 -hls_playlist_type vod " + args)
		playlist := "index.m3u8"
		if i := slices.Index(command, "-var_stream_map"); i >= 0 {
			command[i+1] = strings.ReplaceAll(command[i+1], "_", " ")
			playlist = "%v.m3u8"
		}
		tool(t, "ffmpeg", append(command, filepath.Join(dir, name, playlist))...)
	}
	return dir
}

// A station is a service's sender and one receiver of it, on loopback.
type station struct {
	t       testing.TB
	films   string
	dir     string
	address string

	// settings go at the top of the config, and flags to the receiver.
	settings string
	flags    []string

	sender, receiver *exec.Cmd
	site             string
}

// title returns the config's entry for one of the films.
func (s *station) title(name, film string) string {
	return "{name: " + name + ", playlist: '" + filepath.Join(s.films, film, "index.m3u8") + "', max_wait: 10s}"
}

func newStation(t testing.TB, films string) *station {
	t.Helper()
	s := &station{t: t, films: films, dir: t.TempDir(), address: freePorts(t)}
	s.site = "http://" + s.address + "/"
	s.flags = []string{"--dir", s.path("got")}
	s.write("guide.xml", "<tv>first</tv>")
	return s
}

func (s *station) path(name string) string { return filepath.Join(s.dir, name) }

// write puts a file in place whole.
func (s *station) write(name, text string) {
	s.t.Helper()
	check(s.t, os.MkdirAll(filepath.Dir(s.path(name)), 0o700))
	writeFile(s.t, s.path("draft"), "%s", text)
	check(s.t, os.Rename(s.path("draft"), s.path(name)))
}

// plan plans a guide and some items. A sender that is running takes the change up.
func (s *station) plan(items ...string) {
	s.t.Helper()
	items = append([]string{"{name: Guide, file: guide.xml, every: 2s, max_size: 1kB}"}, items...)
	s.write("service.yaml", "service: true\nbandwidth: 20Mbps\nstrategies: recursive\n"+s.settings+"\nitems: ["+strings.Join(items, ", ")+"]")
	args := []string{"plan", s.path("service.yaml"), "--effort", "low", "-o", s.path("plan.json")}
	if s.sender == nil {
		subchan(s.t, args...)
		return
	}
	s.replan(args...)
}

// replan runs a command that changes the plan on the air, and tells the sender.
func (s *station) replan(args ...string) {
	s.t.Helper()
	subchan(s.t, append(args, "--keep", s.path("plan.json"))...)
	check(s.t, s.sender.Process.Signal(syscall.SIGHUP))
}

// start puts some items on the air, and receives them.
func (s *station) start(items ...string) {
	s.t.Helper()
	s.receive()
	s.plan(items...)
	s.send()
}

func (s *station) send() {
	s.t.Helper()
	_, s.sender, _ = background(s.t, "Sending", "subchan", "send", s.path("plan.json"), "--to", s.address, "--for", "10min")
}

// receive starts the receiver. Its page has the broadcast's port, so a restart does not move it.
func (s *station) receive() {
	s.t.Helper()
	_, s.receiver, _ = background(s.t, "Listening", append([]string{"subchan", "receive", "--from", s.address, "--serve", s.address, "--for", "10min"}, s.flags...)...)
}

// kill ends one of the station's programs with no warning.
func (s *station) kill(cmd *exec.Cmd) {
	s.t.Helper()
	check(s.t, cmd.Process.Kill())
	_ = cmd.Wait() // it reports the signal
}
