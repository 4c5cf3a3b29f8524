package serve

import (
	"embed"
	"encoding/json"
	"html/template"
	"net/http"
	"path"
	"strings"
	"sync"
)

// pageFolder has the page's own routes. No name from the air starts so.
const pageFolder = ".page/"

// pagePolicy lets the page run no script but its own, since names come from the air. The files of
// a broadcast have the same origin, but none is served with the type of a script.
const pagePolicy = "default-src 'self'; img-src data:; media-src 'self' blob:; object-src 'none'; base-uri 'none'"

//go:embed page
var pageFiles embed.FS

var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.ParseFS(pageFiles, "page/index.html"))
})

var assetTypes = map[string]string{
	".js":  "text/javascript; charset=utf-8",
	".css": "text/css; charset=utf-8",
}

// servePage lists the items and plays a title. A program gets the same as JSON.
func (s server) servePage(w http.ResponseWriter, req *http.Request) {
	status := s.receiver.Status()
	for _, it := range status.Items {
		for i, name := range it.Paths {
			it.Paths[i] = urlOf(name)
		}
	}
	w.Header().Set("Vary", "Accept")
	if req.URL.Query().Get("format") == "json" || strings.HasPrefix(req.Header.Get("Accept"), "application/json") {
		writeJSON(w, status)
		return
	}
	w.Header().Set("Content-Security-Policy", pagePolicy)
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = pageTemplate().Execute(w, status) // it fails only if the client has gone
}

// serveForPage answers the page's own requests.
func (s server) serveForPage(w http.ResponseWriter, req *http.Request, name string) {
	switch name {
	case "outlook":
		s.serveOutlook(w, req)
	case "playlist":
		s.servePlaylist(w, req)
	case "segment":
		s.serveSegment(w, req)
	default:
		serveAsset(w, req, name)
	}
}

func serveAsset(w http.ResponseWriter, req *http.Request, name string) {
	kind, ok := assetTypes[path.Ext(name)]
	if !ok {
		http.NotFound(w, req)
		return
	}
	w.Header().Set("Content-Type", kind)
	http.ServeFileFS(w, req, pageFiles, "page/"+name)
}

func writeJSON(w http.ResponseWriter, value any) {
	w.Header().Set("Content-Type", "application/json")
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // it fails only if the client has gone
}
