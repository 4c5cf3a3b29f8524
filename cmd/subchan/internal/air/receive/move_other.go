//go:build !unix

package receive

// moveOut moves a file of the state to a name in the folder.
func (s *store) moveOut(from, name string) error { return s.moveByRoot(from, name) }
