package link

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// snapLength is more than any frame that holds a datagram.
const snapLength = 1 << 18

// A CaptureWriter writes datagrams as Ethernet frames in a pcap file, with their
// times in nanoseconds. Their source is an address that is reserved for examples.
type CaptureWriter struct {
	buffer *bufio.Writer
	w      *pcapgo.Writer
	ttl    uint8
	frame  gopacket.SerializeBuffer
}

// NewCaptureWriter writes the file's header. The TTL is for multicast.
func NewCaptureWriter(w io.Writer, ttl int) (*CaptureWriter, error) {
	buffer := bufio.NewWriterSize(w, 1<<17)
	c := &CaptureWriter{buffer, pcapgo.NewWriterNanos(w), uint8(ttl), gopacket.NewSerializeBuffer()}
	return c, errors.Join(c.w.WriteFileHeader(snapLength, layers.LinkTypeEthernet), buffer.Flush())
}

// Write adds the datagrams to the file, and drops none.
func (c *CaptureWriter) Write(batch []Datagram) (dropped int, err error) {
	for _, d := range batch {
		if err := c.build(d); err != nil {
			return 0, err
		}
		frame := c.frame.Bytes()
		info := gopacket.CaptureInfo{Timestamp: d.At, CaptureLength: len(frame), Length: len(frame)}
		if err := c.w.WritePacket(info, frame); err != nil {
			return 0, err
		}
	}
	return 0, c.buffer.Flush()
}

var (
	sourceMAC, unicastMAC = net.HardwareAddr{2, 0, 0, 0, 0, 1}, net.HardwareAddr{2, 0, 0, 0, 0, 2}
	source4, source6      = net.IP{192, 0, 2, 1}, net.ParseIP("2001:db8::1")
)

func (c *CaptureWriter) build(d Datagram) error {
	to := d.To.Addr().AsSlice()
	ttl := uint8(64)
	ethernet := layers.Ethernet{SrcMAC: sourceMAC, DstMAC: unicastMAC}
	if d.To.Addr().IsMulticast() {
		ttl = c.ttl
		if len(to) == net.IPv4len { // RFC 1112 and RFC 2464
			ethernet.DstMAC = net.HardwareAddr{0x01, 0x00, 0x5e, to[1] & 0x7f, to[2], to[3]}
		} else {
			ethernet.DstMAC = append(net.HardwareAddr{0x33, 0x33}, to[12:]...)
		}
	}
	var ip interface {
		gopacket.NetworkLayer
		gopacket.SerializableLayer
	}
	if len(to) == net.IPv4len {
		ethernet.EthernetType = layers.EthernetTypeIPv4
		ip = &layers.IPv4{Version: 4, TTL: ttl, Flags: layers.IPv4DontFragment, Protocol: layers.IPProtocolUDP, SrcIP: source4, DstIP: to}
	} else {
		ethernet.EthernetType = layers.EthernetTypeIPv6
		ip = &layers.IPv6{Version: 6, HopLimit: ttl, NextHeader: layers.IPProtocolUDP, SrcIP: source6, DstIP: to}
	}
	udp := layers.UDP{SrcPort: layers.UDPPort(d.To.Port()), DstPort: layers.UDPPort(d.To.Port())}
	if err := udp.SetNetworkLayerForChecksum(ip); err != nil {
		return err
	}
	options := gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}
	return gopacket.SerializeLayers(c.frame, options, &ethernet, ip, &udp, gopacket.Payload(d.Payload))
}

// A CaptureReader reads a pcap or a pcapng file, which may be gzipped.
type CaptureReader struct {
	frames interface {
		ZeroCopyReadPacketData() ([]byte, gopacket.CaptureInfo, error)
		LinkType() layers.LinkType
	}
}

// NewCaptureReader reads the file's header.
func NewCaptureReader(r io.Reader) (c *CaptureReader, err error) {
	defer survive(&err)
	buffered := bufio.NewReaderSize(r, 1<<16)
	magic, err := buffered.Peek(4)
	if bytes.HasPrefix(magic, []byte("\x1f\x8b")) {
		if r, err = gzip.NewReader(buffered); err == nil {
			buffered = bufio.NewReaderSize(r, 1<<16)
			magic, err = buffered.Peek(4)
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, cause(err)
	}
	c = &CaptureReader{}
	if string(magic) == "\n\r\r\n" {
		c.frames, err = pcapgo.NewNgReader(buffered, pcapgo.NgReaderOptions{WantMixedLinkType: true})
	} else {
		c.frames, err = pcapgo.NewReader(buffered)
	}
	if err != nil {
		return nil, errors.New("this is not a capture in the pcap or pcapng format")
	}
	return c, nil
}

// Read returns the next frame's datagram, which is good until the next call, or
// io.EOF. If the frame is not UDP, To is not valid. If it was cut short, or its checksum
// is wrong, Payload is empty.
func (c *CaptureReader) Read() (d Datagram, err error) {
	defer survive(&err)
	frame, info, err := c.frames.ZeroCopyReadPacketData()
	if err != nil {
		return Datagram{}, err
	}
	d.At = info.Timestamp
	kind := c.frames.LinkType()
	if len(info.AncillaryData) > 0 { // in pcapng, each interface has its own
		kind, _ = info.AncillaryData[0].(layers.LinkType)
	}
	if kind == layers.LinkTypeIPv4 || kind == layers.LinkTypeIPv6 {
		kind = layers.LinkTypeRaw
	}
	packet := gopacket.NewPacket(frame, kind, gopacket.DecodeOptions{Lazy: true, NoCopy: true})
	if udp, ok := packet.TransportLayer().(*layers.UDP); ok && packet.NetworkLayer() != nil {
		from, to := packet.NetworkLayer().NetworkFlow().Endpoints()
		ip, _ := netip.AddrFromSlice(to.Raw())
		d.From, _ = netip.AddrFromSlice(from.Raw())
		d.To = netip.AddrPortFrom(ip, uint16(udp.DstPort))
		if !packet.Metadata().Truncated && isIntact(udp, from.Raw(), to.Raw()) {
			d.Payload = udp.Payload
		}
	}
	return d, nil
}

// isIntact reports whether a datagram's checksum is right, or was never worked out. In a
// capture on the sending machine it is 0, or else the sum of the pseudo-header alone, which
// the network card was to finish.
func isIntact(udp *layers.UDP, from, to []byte) bool {
	pseudo := add(add(uint64(layers.IPProtocolUDP)+uint64(udp.Length), from), to)
	return udp.Checksum == 0 || uint64(udp.Checksum) == pseudo || add(add(pseudo, udp.Contents), udp.Payload) == 0xffff
}

// add adds bytes to a ones' complement sum of 16-bit words.
func add(sum uint64, b []byte) uint64 {
	for ; len(b) >= 4; b = b[4:] {
		sum += uint64(binary.BigEndian.Uint32(b))
	}
	var last [4]byte
	copy(last[:], b)
	for sum += uint64(binary.BigEndian.Uint32(last[:])); sum > 0xffff; {
		sum = sum>>16 + sum&0xffff
	}
	return sum
}

// survive turns a panic into an error. The pcapng reader trusts some of a file's numbers.
func survive(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("the capture is damaged: %v", r)
	}
}
