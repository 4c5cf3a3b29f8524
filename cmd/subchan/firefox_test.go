package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// firefoxSettings keep Firefox off the network: whatever is not for loopback goes to the test's own
// proxy, which passes nothing on. Marionette adds those that turn off updates and the first run's pages.
const firefoxSettings = `
user_pref("marionette.port", 0);
user_pref("network.proxy.type", 1);
user_pref("network.proxy.http", "127.0.0.1");
user_pref("network.proxy.http_port", %[1]d);
user_pref("network.proxy.ssl", "127.0.0.1");
user_pref("network.proxy.ssl_port", %[1]d);
user_pref("network.proxy.failover_direct", false);
user_pref("network.proxy.allow_bypass", false);
user_pref("network.dns.disabled", true);
user_pref("network.captive-portal-service.enabled", false);
user_pref("network.connectivity-service.enabled", false);
user_pref("app.normandy.enabled", false);
user_pref("app.update.disabledForTesting", true);
user_pref("datareporting.healthreport.uploadEnabled", false);
user_pref("datareporting.policy.dataSubmissionEnabled", false);
user_pref("media.gmp-manager.updateEnabled", false);
user_pref("media.volume_scale", "0.0");
`

// A firefox is a headless Firefox with one tab. It is driven through Marionette, its own protocol,
// in which a message is a length, a colon and JSON.
type firefox struct {
	t       testing.TB
	conn    net.Conn
	answers *bufio.Reader
}

func newFirefox(t testing.TB) *firefox {
	t.Helper()
	path, err := exec.LookPath("firefox-esr")
	if err != nil {
		path = "firefox"
	}
	needTools(t, path)
	profile := t.TempDir()
	proxy := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(proxy.Close)
	writeFile(t, filepath.Join(profile, "user.js"), firefoxSettings, proxy.Listener.Addr().(*net.TCPAddr).Port)
	cmd := exec.Command(path, "--headless", "--marionette", "--no-remote", "--profile", profile)
	cmd.Env = append(os.Environ(), "HOME="+profile, "MOZ_CRASHREPORTER_DISABLE=1")
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	f := &firefox{t: t}
	t.Cleanup(func() { f.quit(cmd) })
	waitFor(t, "Firefox listens", func() bool {
		port, _ := os.ReadFile(filepath.Join(profile, "MarionetteActivePort"))
		if len(port) > 0 {
			f.conn, _ = net.Dial("tcp", "127.0.0.1:"+strings.TrimSpace(string(port)))
		}
		return f.conn != nil
	})
	f.answers = bufio.NewReader(f.conn)
	f.read(new(any)) // its greeting
	f.call("WebDriver:NewSession", map[string]any{}, new(any))
	return f
}

// quit lets Firefox end its own processes, which would otherwise write to the profile while that
// is being removed.
func (f *firefox) quit(cmd *exec.Cmd) {
	patience := time.Duration(0)
	if f.conn != nil {
		defer f.conn.Close()
		patience = time.Minute
		_ = f.send("Marionette:Quit", map[string]any{}) // if that fails, it is killed
	}
	kill := time.AfterFunc(patience, func() { _ = cmd.Process.Kill() })
	defer kill.Stop()
	_ = cmd.Wait()
}

func (f *firefox) send(command string, parameters map[string]any) error {
	text, err := json.Marshal([]any{0, 1, command, parameters})
	if err == nil {
		_, err = fmt.Fprintf(f.conn, "%d:%s", len(text), text)
	}
	return err
}

func (f *firefox) read(message any) {
	f.t.Helper()
	check(f.t, f.conn.SetReadDeadline(time.Now().Add(patience)))
	var length int
	_, err := fmt.Fscanf(f.answers, "%d:", &length)
	check(f.t, err)
	text := make([]byte, length)
	_, err = io.ReadFull(f.answers, text)
	check(f.t, err)
	check(f.t, json.Unmarshal(text, message))
}

// call runs a command, and stores the value that it returns.
func (f *firefox) call(command string, parameters map[string]any, value any) {
	f.t.Helper()
	check(f.t, f.send(command, parameters))
	var kind, number, fault any
	f.read(&[]any{&kind, &number, &fault, &struct{ Value any }{value}})
	if fault != nil {
		f.t.Fatalf("%s: %v", command, fault)
	}
}

func (f *firefox) open(address string) {
	f.t.Helper()
	f.call("WebDriver:Navigate", map[string]any{"url": address}, new(any))
}

func (f *firefox) reload() {
	f.t.Helper()
	f.call("WebDriver:Refresh", map[string]any{}, new(any))
}

func (f *firefox) evaluate(expression string) (text string) {
	f.t.Helper()
	f.call("WebDriver:ExecuteScript", map[string]any{"script": "return " + expression, "args": []any{}}, &text)
	return text
}

func (f *firefox) press(selector string) {
	f.t.Helper()
	const enter = "\ue007"
	var element map[string]string
	f.call("WebDriver:FindElement", map[string]any{"using": "css selector", "value": selector}, &element)
	for _, id := range element {
		f.call("WebDriver:ElementSendKeys", map[string]any{"id": id, "text": enter}, new(any))
	}
}

func (f *firefox) screenshot() (png []byte) {
	f.t.Helper()
	f.call("WebDriver:TakeScreenshot", map[string]any{"full": false}, &png)
	return png
}
