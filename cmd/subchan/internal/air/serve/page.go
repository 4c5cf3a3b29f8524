package serve

import (
	"crypto/rand"
	_ "embed"
	"html/template"
	"net/http"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/air/receive"
	"github.com/subchan/subchan/cmd/subchan/internal/answer/render"
)

//go:embed page.html
var pageText string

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
		w.Header().Set("Content-Type", "application/json")
		_ = render.WriteJSON(w, status) // it fails only if the client has gone
		return
	}
	// Names come from the air, so the page may run no script but its own.
	nonce := rand.Text()
	w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src data:; style-src 'nonce-"+nonce+"'; script-src 'nonce-"+nonce+"'")
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = template.Must(template.New("").Parse(pageText)).Execute(w, struct {
		receive.Status
		Nonce string
	}{status, nonce})
}
