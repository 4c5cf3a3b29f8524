package input

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/subchan/subchan/cmd/subchan/internal/answer/shell"
)

var errVideo = errors.New("this is a video, and subchan reads videos as HLS playlists")

// headSize is how much of a file tells whether it is a video, however large it is.
const headSize = 1024

var videoExtensions = strings.Fields(".mp4 .m4v .m4a .m4s .mov .ts .m2ts .mts .mkv .webm .avi .flv .mpg .mpeg .mxf .wmv .mp3 .aac .mpd")

// isVideo reports whether a file that begins with head is a video or a DASH manifest.
func isVideo(path string, head []byte) bool {
	const packet, sync = 188, 0x47 // of MPEG-TS, whose first packets hold tables and stuffing
	at := func(offset int, mark string) bool {
		return bytes.HasPrefix(head[min(offset, len(head)):], []byte(mark))
	}
	switch {
	case at(0, "\x00") && (at(4, "ftyp") || at(4, "styp") || at(4, "moov")), at(0, "\x1a\x45\xdf\xa3"):
		return true
	case len(head) > 2*packet && head[0] == sync && head[packet] == sync && head[2*packet] == sync && bytes.IndexByte(head, 0xff) > 0:
		return true
	case bytes.HasPrefix(bytes.TrimLeft(head, "\ufeff \t\r\n"), []byte("<")) && bytes.Contains(head, []byte("<MPD")):
		return true
	}
	return slices.Contains(videoExtensions, strings.ToLower(filepath.Ext(path))) && !bytes.Contains(head, []byte("#EXTM3U"))
}

// segmentCommand returns the command that makes a playlist beside the video at path.
func segmentCommand(path string) string {
	if path == Stdin {
		path = "video.mp4"
	}
	// ffmpeg takes what precedes a colon for a protocol.
	if !filepath.IsAbs(path) && strings.Contains(path, ":") {
		path = "./" + path
	}
	base, extension := strings.TrimSuffix(path, filepath.Ext(path)), strings.ToLower(filepath.Ext(path))

	// MPEG-TS segments take AAC from any container as it is, but hold no VP9 or AV1.
	kind, segments := "-hls_segment_type fmp4 ", ".m4s"
	if slices.Contains([]string{".ts", ".m2ts", ".mts", ".mpg", ".mpeg", ".aac"}, extension) {
		kind, segments = "", ".ts"
	}

	// ffmpeg names the segments' file after the playlist, and replaces both unasked,
	// even if one is the video itself.
	stem := base
	for n := 1; exists(stem+".m3u8") || exists(stem+segments); n++ {
		stem = fmt.Sprintf("%s-hls%d", base, n)
	}

	// ffmpeg 5.1 finds a manifest's files from a relative path only in its own folder.
	if absolute, err := filepath.Abs(path); err == nil && extension == ".mpd" && filepath.Base(path) != path {
		path = absolute
	}
	return "ffmpeg -i " + shell.Path(path) + " -c copy -sn -f hls -hls_time 2 -hls_playlist_type vod " +
		kind + "-hls_flags single_file " + shell.Path(stem+".m3u8")
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
