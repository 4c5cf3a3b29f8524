package link

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

func TestGroupsCountUpFromTheAddress(t *testing.T) {
	for text, want := range map[string]string{
		"239.1.1.254:5004":  "239.1.2.1:5005",
		"[ff15::fffe]:5004": "[ff15::1:1]:5005",
	} {
		a, err := ParseAddress(text)
		got := a.Of(3, true)
		if group, ok := a.Group(got); err != nil || got.String() != want || group != 3 || !ok {
			t.Errorf("group 3 of %s is %v, which is group %d (%v)", text, got, group, err)
		}
		for _, other := range []netip.AddrPort{netip.AddrPortFrom(a.Addr(), 5003), netip.MustParseAddrPort("10.0.1.254:5004"), {}} {
			if group, ok := a.Group(other); ok {
				t.Errorf("%v is group %d of %s", other, group, text)
			}
		}
	}
	for text, want := range map[string]bool{"232.1.1.1:1": true, "[ff3e::8000:1]:1": true, "239.1.1.1:1": false, "[ff15::1]:1": false, "[ff3e:30::1]:1": false} {
		if a, _ := ParseAddress(text); a.IsSourceSpecific() != want {
			t.Errorf("%s is source-specific: %v", text, !want)
		}
	}
	if a, _ := ParseAddress("239.255.255.254:1"); !a.HasGroups(2) || a.HasGroups(3) {
		t.Error("groups run past the last")
	}
}

func TestOffloadKeepsDatagramsApart(t *testing.T) {
	sink, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer sink.Close()
	to := sink.LocalAddr().(*net.UDPAddr).AddrPort()
	transmitter, err := NewTransmitter(Address{to}, 1, "")
	if err != nil {
		t.Fatal(err)
	}
	defer transmitter.Close()
	transmitter.Offload()
	var batch []Datagram
	for i, size := range slices.Concat([]int{9, 1452, 1452, 1451}, slices.Repeat([]int{1452}, 50)) {
		batch = append(batch, Datagram{To: to, Payload: bytes.Repeat([]byte{byte(i)}, size)})
	}
	dropped, err := transmitter.Write(batch)
	if err := errors.Join(err, sink.SetReadDeadline(time.Now().Add(time.Minute))); err != nil || dropped > 0 {
		t.Fatal(dropped, err)
	}
	buffer := make([]byte, 1<<16)
	for range batch {
		if n, err := sink.Read(buffer); err != nil || !bytes.Equal(buffer[:n], batch[buffer[0]].Payload) {
			t.Fatalf("datagram %d has %d bytes (%v)", buffer[0], n, err)
		}
	}
}

func capture(t testing.TB, datagrams ...Datagram) []byte {
	t.Helper()
	var file bytes.Buffer
	w, err := NewCaptureWriter(&file, 1)
	if err == nil {
		_, err = w.Write(datagrams)
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// asPcapng rewrites a capture in the newer format, with each frame cut to a length.
func asPcapng(t testing.TB, pcap []byte, most int) []byte {
	t.Helper()
	var file bytes.Buffer
	r, _ := pcapgo.NewReader(bytes.NewReader(pcap))
	w, _ := pcapgo.NewNgWriter(&file, layers.LinkTypeEthernet)
	for frame, info, err := r.ReadPacketData(); err == nil; frame, info, err = r.ReadPacketData() {
		info.CaptureLength = min(len(frame), most)
		if err := errors.Join(w.WritePacket(info, frame[:info.CaptureLength]), w.Flush()); err != nil {
			t.Fatal(err)
		}
	}
	return file.Bytes()
}

var samples = []Datagram{
	{At: time.Unix(1e9, 1), To: netip.MustParseAddrPort("239.1.1.1:5004"), Payload: []byte("x")},
	{At: time.Unix(2e9, 999_999_999), To: netip.MustParseAddrPort("[::1]:53"), Payload: bytes.Repeat([]byte("y"), 200)},
}

func TestACaptureReadsBack(t *testing.T) {
	pcap := capture(t, samples...)
	for i, file := range [][]byte{pcap, asPcapng(t, pcap, 1000), asPcapng(t, pcap, 100)} {
		r, err := NewCaptureReader(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		for _, want := range samples {
			if i == 2 && len(want.Payload) > 100 {
				want.Payload = nil
			}
			if got, err := r.Read(); err != nil || !got.At.Equal(want.At) || got.To != want.To || !bytes.Equal(got.Payload, want.Payload) {
				t.Errorf("file %d: got %v, %v; want %v", i, got, err, want)
			}
		}
		if _, err := r.Read(); !errors.Is(err, io.EOF) {
			t.Errorf("file %d ends with %v", i, err)
		}
	}
}

func readAll(t *testing.T, file []byte) (payloads []string) {
	t.Helper()
	r, err := NewCaptureReader(bytes.NewReader(file))
	for err == nil {
		var d Datagram
		if d, err = r.Read(); err == nil {
			payloads = append(payloads, string(d.Payload))
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	return payloads
}

func TestACaptureMayMixLinkTypesAndBeGzipped(t *testing.T) {
	const headers = 24 + 16 // of the file, and of its first frame
	var file bytes.Buffer
	zipped := gzip.NewWriter(&file)
	w, err := pcapgo.NewNgWriter(zipped, layers.LinkTypeEthernet)
	write := func(device int, frame []byte) {
		err = errors.Join(err, w.WritePacket(gopacket.CaptureInfo{InterfaceIndex: device, CaptureLength: len(frame), Length: len(frame)}, frame))
	}
	write(0, capture(t, samples[0])[headers:])
	for i, kind := range []layers.LinkType{layers.LinkTypeIPv4, layers.LinkTypeIPv6} {
		device, _ := w.AddInterface(pcapgo.NgInterface{LinkType: kind})
		write(device, capture(t, samples[i])[headers+14:])
	}
	if err := errors.Join(err, w.Flush(), zipped.Close()); err != nil {
		t.Fatal(err)
	}
	if got := readAll(t, file.Bytes()); !slices.Equal(got, []string{"x", "x", string(samples[1].Payload)}) {
		t.Errorf("got %q", got)
	}
}

func TestAWrongChecksumDropsAPacketButAMissingOneDoesNot(t *testing.T) {
	const checksum = 24 + 16 + 14 + 20 + 6
	// The pseudo-header is c000+0201 + ef01+0101 + 17 + 9.
	for sum, want := range map[string]string{"\x00\x00": "x", "\xb2\x1e": "x", "\xb2\x1f": ""} {
		file := capture(t, samples[0])
		copy(file[checksum:], sum)
		if got := readAll(t, file); got[0] != want {
			t.Errorf("with the checksum %x, got %q", sum, got)
		}
	}
}

func FuzzCapture(f *testing.F) {
	pcap := capture(f, samples...)
	f.Add(pcap)
	f.Add(asPcapng(f, pcap, 1000))
	f.Fuzz(func(t *testing.T, file []byte) {
		r, err := NewCaptureReader(bytes.NewReader(file))
		for d := (Datagram{}); err == nil; d, err = r.Read() {
			if len(d.Payload) > 0 && !d.To.IsValid() {
				t.Errorf("a payload goes to %v", d.To)
			}
		}
	})
}
