package serve

import (
	"net/http"
	"path"
	"slices"
	"strings"
)

// mediaTypes has the extensions of each type. The system's own table is not used, since
// it differs between machines and may take ".ts" for TypeScript.
var mediaTypes = map[string][]string{
	"application/vnd.apple.mpegurl": {".m3u8", ".m3u"},
	"video/mp4":                     {".mp4", ".m4s", ".m4v", ".mp4v", ".fmp4", ".cmfv"},
	"video/mp2t":                    {".ts", ".m2ts", ".mts"},
	"video/webm":                    {".webm"},
	"audio/mp4":                     {".m4a", ".mp4a", ".cmfa"},
	"audio/aac":                     {".aac"},
	"audio/mpeg":                    {".mp3"},
	"audio/ac3":                     {".ac3"},
	"audio/eac3":                    {".ec3", ".eac3"},
	"application/mp4":               {".cmft", ".cmfm"},
	"text/vtt":                      {".vtt", ".webvtt"},
	"application/ttml+xml":          {".ttml"},

	"application/xml":  {".xml"},
	"application/json": {".json"},
	"text/plain":       {".txt"},
	"text/html":        {".html", ".htm"},
	"text/css":         {".css"},
	"image/png":        {".png"},
	"image/jpeg":       {".jpg", ".jpeg"},
	"image/gif":        {".gif"},
	"image/webp":       {".webp"},
	"image/svg+xml":    {".svg"},
}

// setType states the type of a file. A browser shows a document in a sandbox, and so
// runs no script that a broadcast sends.
func setType(h http.Header, name string) {
	h.Set("Content-Type", "application/octet-stream")
	for kind, extensions := range mediaTypes {
		if slices.Contains(extensions, strings.ToLower(path.Ext(name))) {
			h.Set("Content-Type", kind)
		}
	}
	if kind := h.Get("Content-Type"); strings.HasSuffix(kind, "xml") || kind == "text/html" {
		h.Set("Content-Security-Policy", "sandbox")
	}
}
