package receive

import (
	"crypto/md5"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/subchan/subchan/cmd/subchan/internal/air"
)

// A key is what an item's files are recorded under: its publisher, and a digest of its name,
// which may be any text.
type key string

func keyOf(publisher, item string) key { return key(publisher + digest(item)) }

func (k key) publisher() string { return string(k[:max(0, len(k)-digestSize)]) }

const digestSize = 32

func digest(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text)))[:digestSize] }

// A ledger says which files in the folder are the receiver's. Only the goroutine that writes
// changes it, and holds the lock just for that. The owner reads it with the methods here.
type ledger struct {
	mu     sync.Mutex
	items  map[key]*publication
	owners map[string]*publication // by the name of a file

	unaudited []string // the names that the present round of audits has yet to look at
}

// A publication is the files of an item that are in the folder.
type publication struct {
	key     key
	version string
	signer  string // the key that vouched for it, if any did
	files   map[string]file
}

// A file is what is known of one that has been delivered or checked. Only a receiver that follows
// the broadcast takes its stamp, and only this run knows its checksum.
type file struct {
	stamp air.Stamp
	md5   [md5.Size]byte
}

// change makes a change that the owner must not see half done.
func (l *ledger) change(f func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	f()
}

// file reports whether an item has a file of a name.
func (l *ledger) file(k key, name string) (f file, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if p := l.owners[name]; p != nil && p.key == k {
		f, ok = p.files[name]
	}
	return f, ok
}

// stampOf returns a file's stamp as it was delivered, if that is known.
func (l *ledger) stampOf(name string) (stamp air.Stamp, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if p := l.owners[name]; p != nil {
		stamp = p.files[name].stamp
	}
	return stamp, stamp != air.Stamp{}
}

// version returns the version of an item that is in the folder, and who vouched for it.
func (l *ledger) version(k key) (version, signer string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if p := l.items[k]; p != nil {
		return p.version, p.signer
	}
	return "", ""
}

// names returns those of an item's files, in order.
func (l *ledger) names(k key) []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	if p := l.items[k]; p != nil {
		return slices.Sorted(maps.Keys(p.files))
	}
	return nil
}

// folders returns the folder of each item that a service has published.
func (l *ledger) folders(publisher string) map[key]string {
	l.mu.Lock()
	defer l.mu.Unlock()
	folders := map[key]string{}
	for k, p := range l.items {
		if k.publisher() != publisher {
			continue
		}
		for name := range p.files {
			folders[k], _, _ = strings.Cut(name, "/")
			break
		}
	}
	return folders
}
