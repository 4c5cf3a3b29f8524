//go:build !linux

package send

// isBeingWritten cannot tell here.
func isBeingWritten(string) bool { return false }
