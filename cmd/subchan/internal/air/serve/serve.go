// Package serve hands what a receiver has to players, over HTTP.
package serve

import (
	"cmp"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
)

const methods = "GET, HEAD, OPTIONS"

// ParseAddress reads where to serve. A port alone is on loopback.
func ParseAddress(text string) (netip.AddrPort, error) {
	literal := strings.TrimPrefix(strings.TrimPrefix(text, "localhost:"), ":")
	if !strings.Contains(literal, ":") {
		literal = "127.0.0.1:" + literal
	}
	address, err := netip.ParseAddrPort(literal)
	if err != nil {
		return address, fmt.Errorf("%.60q is not a port, or an IP address and a port, such as 127.0.0.1:8080", text)
	}
	return address, nil
}

// Start starts an HTTP server. It returns its URL, and a function that stops it.
func Start(h http.Handler, address netip.AddrPort) (location string, stop func(), err error) {
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(address))
	if err != nil {
		return "", nil, err
	}
	server := &http.Server{Handler: h, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute}
	go func() { _ = server.Serve(listener) }() // it ends only by Close
	return fmt.Sprintf("http://%s/", listener.Addr()), func() { server.Close() }, nil
}

// Handler gives the objects that a receiver has delivered, and holds a request until
// its object can be played.
func Handler(r *receive.Receiver) http.Handler { return server{r, make(turns, maxRepacking)} }

type server struct {
	receiver *receive.Receiver
	turns    turns
}

func (s server) ServeHTTP(w http.ResponseWriter, req *http.Request) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Access-Control-Allow-Origin", "*") // for players in web pages
	w.Header().Set("Access-Control-Expose-Headers", "Accept-Ranges, Content-Range")
	name := strings.TrimPrefix(req.URL.Path, "/")
	switch {
	case req.Method == http.MethodOptions: // a browser asks before a player sends headers of its own
		w.Header().Set("Allow", methods)
		w.Header().Set("Access-Control-Allow-Methods", methods)
		w.Header().Set("Access-Control-Allow-Headers", cmp.Or(req.Header.Get("Access-Control-Request-Headers"), "*"))
		w.Header().Set("Access-Control-Max-Age", "3600")
		w.WriteHeader(http.StatusNoContent)
		return
	case req.Method != http.MethodGet && req.Method != http.MethodHead:
		w.Header().Set("Allow", methods)
		http.Error(w, "the methods are "+methods, http.StatusMethodNotAllowed)
		return
	case name != "" && !fs.ValidPath(name):
		http.NotFound(w, req)
		return
	}

	w.Header().Set("Cache-Control", "no-cache") // the next broadcast uses the same names
	switch {
	case name == "":
		s.servePage(w, req)
	case strings.HasPrefix(name, pageFolder):
		s.serveForPage(w, req, strings.TrimPrefix(name, pageFolder))
	case name == receive.Playlist:
		s.serveDefault(w, req)
	default:
		s.serveFile(w, req, name)
	}
}

// serveDefault leads a player that was started before any name was known to a lone title,
// and anyone else to the page.
func (s server) serveDefault(w http.ResponseWriter, req *http.Request) {
	switch titles := s.receiver.Playlists(req.Context()); {
	case len(titles) == 1 && titles[0] == receive.Playlist, len(titles) == 0 && s.has(req, receive.Playlist):
		s.serveFile(w, req, receive.Playlist)
	case len(titles) == 1:
		http.Redirect(w, req, urlOf(titles[0]), http.StatusFound)
	default:
		http.Redirect(w, req, "/", http.StatusFound)
	}
}

func (s server) has(req *http.Request, name string) bool {
	f, err := s.receiver.Open(req.Context(), name)
	return err == nil && f.Close() == nil
}

func urlOf(name string) string { return (&url.URL{Path: "/" + name}).EscapedPath() }

func (s server) serveFile(w http.ResponseWriter, req *http.Request, name string) {
	if pinned := s.receiver.Pinned(req.Context(), name); pinned != "" {
		http.Redirect(w, req, urlOf(pinned), http.StatusFound)
		return
	}
	f, err := s.receiver.Open(req.Context(), name)
	if err != nil {
		http.NotFound(w, req)
		return
	}
	defer f.Close()
	setType(w.Header(), name, f)
	http.ServeContent(w, req, "", time.Time{}, f)
}
