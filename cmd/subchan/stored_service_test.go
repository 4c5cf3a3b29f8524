package main

import (
	"bytes"
	"crypto/ed25519"
	"crypto/x509"
	"encoding/binary"
	"encoding/pem"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// testdata/format3/service is a service as release 7b2cb53 left it, and never changes. The
// sender ran in /srv/subchan, and the title Old was leaving. The receiver was stopped when it
// had everything but two segments of Serial, of which it had some symbols.

// storedService returns a copy that a test may change.
func storedService(t *testing.T) (dir string) {
	t.Helper()
	dir = t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/format3/service")); err != nil {
		t.Fatal(err)
	}
	return dir
}

// storedKey writes the key that signed the stored service, whose seed is all zeros.
func storedKey(t *testing.T) (path string) {
	t.Helper()
	der, err := x509.MarshalPKCS8PrivateKey(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)))
	if err != nil {
		t.Fatal(err)
	}
	path = filepath.Join(t.TempDir(), "private.pem")
	writeFile(t, path, "%s", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
	return path
}

func TestAStoredServiceIsValidAndIsKept(t *testing.T) {
	dir := storedService(t)
	plan, again := filepath.Join(dir, "plan.json"), filepath.Join(dir, "again.json")
	subchan(t, "verify", plan)
	subchan(t, "plan", filepath.Join(dir, "service.yaml"), "--keep", plan, "-o", again)
	want := decode(t, mustRead(t, plan)).(map[string]any)["items"]
	for _, it := range want.([]any) {
		delete(it.(map[string]any), "stamp") // git does not keep the times of files
	}
	contains(t, "items", decode(t, mustRead(t, again)).(map[string]any)["items"], want)
}

func TestASenderGoesOnFromAStoredState(t *testing.T) {
	dir := storedService(t)
	plan := filepath.Join(dir, "plan.json")
	// Only the state is moved to the future, so only it can say that Old is still leaving.
	moved := strings.NewReplacer("/srv/subchan", filepath.ToSlash(dir), `"end": "2026`, `"end": "2126`)
	writeFile(t, plan+".state", "%s", moved.Replace(string(mustRead(t, plan+".state"))))

	said, _, _ := background(t, "Sending", "subchan", "send", plan, "--to", freePorts(t), "--for", "1min")
	for _, want := range []string{"Going on from", `"Film" is on`, `"Serial" is on`, `"Guide" is on`, `"Site" is on`, "ends at 2126-12-25"} {
		if !strings.Contains(said, want) {
			t.Errorf("the log lacks %q:\n%s", want, said)
		}
	}
}

func TestAReceiverGoesOnFromAStoredFolder(t *testing.T) {
	const address, serial = "[::1]:5004", 2030497890 // a TSI
	dir := storedService(t)
	received, cut := filepath.Join(dir, "received"), filepath.Join(dir, "cut.pcap")
	pcap := subchan(t, "send", filepath.Join(dir, "plan.json"), "--to", address, "--key", storedKey(t), "--pcap", "-")

	// The capture keeps the directory, and just those symbols that the folder lacks.
	lacks := func(f frame) bool {
		parts, _ := filepath.Glob(fmt.Sprintf("%s/.subchan/1/sessions/%d-*/%d.part", received, serial, f.toi))
		return len(parts) == 1 && !slices.Contains(symbolsIn(mustRead(t, parts[0])), f.symbol)
	}
	kept, rest := slices.Clone(pcap[:24]), pcap[24:]
	for _, f := range readFrames(t, pcap) {
		size := 16 + 14 + f.bytes
		if f.toi >= 1<<31 || f.tsi == serial && lacks(f) {
			kept = append(kept, rest[:size]...)
		}
		rest = rest[size:]
	}
	writeFile(t, cut, "%s", kept)

	report := subchan(t, "receive", "--from", address, "--pcap", cut, "--trust", filepath.Join(dir, "public.pem"), "--dir", received)
	if !bytes.HasPrefix(report, []byte("On time: 15 files")) {
		t.Errorf("it reports %s", report)
	}
	var whole []byte
	for i := range 4 {
		whole = append(whole, mustRead(t, fmt.Sprintf("%s/Serial/%d.ts", received, i))...)
	}
	if !bytes.Equal(whole, mustRead(t, filepath.Join(dir, "serial.ts"))) {
		t.Error("the segments of Serial differ from their source")
	}
}

// symbolsIn returns the numbers of the symbols in a receiver's part file.
func symbolsIn(part []byte) (symbols []uint16) {
	for len(part) > 0 {
		symbols = append(symbols, binary.BigEndian.Uint16(part[2:]))
		part = part[7+binary.BigEndian.Uint16(part[4:]):]
	}
	return symbols
}
