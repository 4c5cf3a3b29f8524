package wire

import "strings"

// How many bytes of a plugin's prose are kept.
const (
	maxLine    = 500  // a summary, a note or a reason
	maxFailure = 2000 // an error, which may hold a short stack trace
)

// Clip returns text as valid UTF-8, with "..." for all that is past limit bytes.
// Protobuf refuses a whole message for one byte of prose that is not UTF-8.
func Clip(text string, limit int) string {
	if len(text) > limit {
		return strings.ToValidUTF8(text[:limit], "") + "..."
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}

// Line returns text as one line of bounded length.
func Line(text string) string { return lineBreaks.Replace(Clip(text, maxLine)) }

var lineBreaks = strings.NewReplacer("\n", " ", "\r", " ")
