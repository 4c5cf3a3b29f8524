package serve

import (
	"bufio"
	"io"
	"net/http"
	"path"
	"slices"
	"strings"
	"unicode/utf8"
)

const playlistType = "application/vnd.apple.mpegurl"

// mediaTypes has the extensions of each type. The system's own table is not used, since
// it differs between machines and may take ".ts" for TypeScript.
var mediaTypes = map[string][]string{
	playlistType:           {".m3u8", ".m3u"},
	"video/mp4":            {".mp4", ".m4s", ".m4v", ".mp4v", ".fmp4", ".cmfv"},
	"video/mp2t":           {".ts", ".m2ts", ".mts"},
	"video/webm":           {".webm"},
	"audio/mp4":            {".m4a", ".mp4a", ".cmfa"},
	"audio/aac":            {".aac"},
	"audio/mpeg":           {".mp3"},
	"audio/ac3":            {".ac3"},
	"audio/eac3":           {".ec3", ".eac3"},
	"application/mp4":      {".cmft", ".cmfm"},
	"text/vtt":             {".vtt", ".webvtt"},
	"application/ttml+xml": {".ttml"},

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
func setType(h http.Header, name string, contents io.ReaderAt) {
	kind := "application/octet-stream"
	for candidate, extensions := range mediaTypes {
		if slices.Contains(extensions, strings.ToLower(path.Ext(name))) {
			kind = candidate
		}
	}
	if strings.HasSuffix(kind, "xml") || kind == "text/html" {
		h.Set("Content-Security-Policy", "sandbox")
	}
	if strings.HasPrefix(kind, "text/") && isUTF8(contents) {
		kind += "; charset=utf-8"
	}
	h.Set("Content-Type", kind)
}

// maxSniffed is how much of a text is read to tell its encoding.
const maxSniffed = 1 << 20

// isUTF8 reports whether the start of a text shows it to be UTF-8, which ASCII alone does not.
// The air does not carry a file's encoding, and a browser that is not told guesses an older one.
func isUTF8(contents io.ReaderAt) bool {
	text := bufio.NewReader(io.NewSectionReader(contents, 0, maxSniffed+utf8.UTFMax))
	isShown := false
	for read := 0; read < maxSniffed; {
		r, size, err := text.ReadRune()
		if err != nil {
			break
		}
		if r == utf8.RuneError && size == 1 {
			return false
		}
		isShown = isShown || size > 1
		read += size
	}
	return isShown
}
