package host

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"runtime"
	"strconv"
	"strings"

	"github.com/hashicorp/go-plugin"

	"github.com/subchan/subchan/plugins/internal/wire"
)

// overTCP says that go-plugin listens on TCP here. A Unix socket is guarded by
// its folder, but any local user can reach a port, so that takes mutual TLS.
const overTCP = runtime.GOOS == "windows"

// maxHandshake is in bytes. A line with a certificate takes about a quarter.
const maxHandshake = 4 << 10

// A firstLine keeps the first line written to it, and passes the rest on.
type firstLine struct {
	line     []byte
	complete chan struct{} // closed when line has ended, or is too long to be a handshake
	rest     io.Writer
}

func newFirstLine(rest io.Writer) *firstLine {
	return &firstLine{complete: make(chan struct{}), rest: rest}
}

func (f *firstLine) Write(data []byte) (int, error) {
	select {
	case <-f.complete:
		return f.rest.Write(data)
	default:
	}
	line, rest, ended := bytes.Cut(data, []byte("\n"))
	f.line = append(f.line, line...)
	if ended || len(f.line) > maxHandshake {
		close(f.complete)
	}
	_, err := f.rest.Write(rest)
	return len(data), err
}

// checkHandshake judges a plugin's first line, which should be
//
//	core version|protocol version|network|address|grpc|certificate
//
// go-plugin would judge it too, but its messages mislead, it dials any address,
// and it panics on a certificate that it did not ask for.
func checkHandshake(line string, tcp bool) error {
	fields := strings.Split(strings.TrimSpace(line), "|")
	if len(fields) < 4 || fields[0] != strconv.Itoa(plugin.CoreProtocolVersion) {
		return fmt.Errorf("it printed %q in place of its handshake; a plugin must print nothing on standard output before it serves",
			wire.Clip(strings.TrimSpace(line), 80))
	}
	fields = append(fields, "", "") // the last two are optional
	version, network, address, protocol, certificate := fields[1], fields[2], fields[3], fields[4], fields[5]
	switch want := wire.Handshake.ProtocolVersion; {
	case version != fmt.Sprint(want):
		return fmt.Errorf("it speaks version %s of the plugin protocol, and this subchan speaks version %d", wire.Clip(version, 20), want)
	case protocol != string(plugin.ProtocolGRPC):
		return errors.New("its handshake does not offer gRPC")
	case tcp:
		port, _ := netip.ParseAddrPort(address) // the zero value is no loopback
		if network != "tcp" || !port.Addr().IsLoopback() || certificate == "" {
			return errors.New("its handshake must offer a loopback TCP port and a certificate")
		}
	case network != "unix" || certificate != "":
		return errors.New("its handshake must offer a Unix socket, and no certificate")
	}
	return nil
}
