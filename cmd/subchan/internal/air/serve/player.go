package serve

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/air/remux"
	"github.com/subchan/subchan/core/media"
)

// The page's player has the three routes in this file, and page/receiver.js is their other end.
// Unlike those for other players, they never wait: what has yet to come is 204 No Content.

// These bound what is held in memory. An initialisation section is about 1 kB.
const (
	maxSection    = 1 << 20
	maxViewerName = 64
)

// titleOf reads which version of which title a request is about, or else answers it.
func titleOf(w http.ResponseWriter, req *http.Request) (title receive.Title, ok bool) {
	session, err := strconv.ParseUint(req.FormValue("tsi"), 10, 32)
	if err != nil {
		http.Error(w, "tsi must be the number of the title's session", http.StatusBadRequest)
		return title, false
	}
	return receive.Title{Name: req.FormValue("title"), Session: uint32(session)}, true
}

// serveOutlook notes where a viewer is, and says when that place can be played.
func (s server) serveOutlook(w http.ResponseWriter, req *http.Request) {
	title, ok := titleOf(w, req)
	if !ok {
		return
	}
	place, err := time.ParseDuration(req.FormValue("at") + "s")
	if err != nil || place < 0 || place > media.MaxDuration {
		http.Error(w, "at must be a place in the title, in seconds", http.StatusBadRequest)
		return
	}
	viewer := req.FormValue("viewer")
	if len(viewer) > maxViewerName {
		http.Error(w, "viewer is too long", http.StatusBadRequest)
		return
	}
	outlook := s.receiver.Watch(viewer, title, place)
	outlook.Playlist = urlOf(outlook.Playlist)
	writeJSON(w, outlook)
}

func (s server) servePlaylist(w http.ResponseWriter, req *http.Request) {
	title, ok := titleOf(w, req)
	if !ok {
		return
	}
	f, err := s.receiver.OpenHeld(title, req.FormValue("file"))
	if err != nil {
		refuse(w, err)
		return
	}
	defer f.Close()
	w.Header().Set("Content-Type", playlistType)
	http.ServeContent(w, req, "", time.Time{}, f)
}

// serveSegment gives a segment as fragmented MP4, after its initialisation section.
func (s server) serveSegment(w http.ResponseWriter, req *http.Request) {
	title, ok := titleOf(w, req)
	if !ok {
		return
	}
	section, err := s.readSection(title, req.FormValue("section"))
	if err != nil {
		refuse(w, err)
		return
	}
	f, err := s.receiver.OpenHeld(title, req.FormValue("file"))
	if err != nil {
		refuse(w, err)
		return
	}
	defer f.Close()
	s.turns.take()
	defer s.turns.give()
	segment, err := openSegment(section, f)
	if err != nil {
		refuse(w, err)
		return
	}
	h := w.Header()
	h.Set("Content-Type", "video/mp4")
	h.Set("Subchan-Type", segment.Type)
	h.Set("Subchan-Start", fmt.Sprintf("%.6f", segment.Start))
	h.Set("Subchan-Init-Length", strconv.Itoa(len(segment.Init)))
	if req.Method == http.MethodHead {
		return
	}
	body := yieldingWriter{w, s.turns}
	_, _ = body.Write(segment.Init) // if that fails, so does the next
	if segment.WriteFragments(body) != nil {
		panic(http.ErrAbortHandler) // so that the client does not take a part for the whole
	}
}

func (s server) readSection(title receive.Title, name string) ([]byte, error) {
	if name == "" {
		return nil, nil
	}
	f, err := s.receiver.OpenHeld(title, name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, maxSection))
}

func openSegment(section []byte, f *os.File) (*remux.Segment, error) {
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	return remux.Open(section, io.NewSectionReader(f, 0, info.Size()))
}

// refuse tells the page whether to ask again, to play the title another way, or to leave the
// segment out. The cause is in a header, which an answer to HEAD has too.
func refuse(w http.ResponseWriter, err error) {
	_, isUnsupported := errors.AsType[*remux.UnsupportedError](err)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		w.WriteHeader(http.StatusNoContent)
	case isUnsupported:
		w.Header().Set("Subchan-Fault", err.Error())
		w.WriteHeader(http.StatusUnsupportedMediaType)
	case errors.Is(err, remux.ErrDamaged):
		w.WriteHeader(http.StatusUnprocessableEntity)
	default:
		w.WriteHeader(http.StatusInternalServerError)
	}
}
