package flute

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"hash"
	"slices"

	"github.com/subchan/subchan/core/media"
)

// In a service, an item's bytes can change, and each version is known by a list of sums. That has
// a line of SumSize bytes for each of the item's objects, in order: the SHA-256 of its name and
// bytes. The version is the SHA-256 of the list, so one signature on the directory covers every
// byte. A title's list is sent as one more object, named SumsName, after its playlists. A receiver
// has all of a file or a folder before it delivers any, so it can work that list out.
const (
	SumsName = "sums"
	SumSize  = 44
)

// FirstTOIs is how many numbers the first object of a version can have. The rest are for the
// other files of the largest folder.
const FirstTOIs = MaxObjects * 3 / 4

// A Sum takes the bytes of one object.
type Sum struct{ hash.Hash }

// NewSum starts the sum of the object of a name.
func NewSum(name string) Sum {
	s := Sum{sha256.New()}
	fmt.Fprintln(s, name)
	return s
}

// Line returns the object's line in the list.
func (s Sum) Line() string { return base64.RawStdEncoding.EncodeToString(s.Sum(nil)) + "\n" }

// Version returns the version of the item that has this list of sums.
func Version(list string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(list))) }

// PackVersion returns how a service sends one version of a file or a folder, with its objects
// numbered from first. Its tables have no heading, since the directory says all that.
func (p Profile) PackVersion(files media.Item, first uint32) (Cargo, error) {
	packed, err := p.Pack([]media.Item{files})
	if err != nil {
		return Cargo{}, err
	}
	objects := packed[0].Objects()
	for i := range objects {
		objects[i].TOI = first + uint32(i)
	}
	var c Cargo
	for len(objects) > 0 {
		t := Table{Pages: packed[0].Tables[0].Pages, PageSize: p.PageSize}
		n := t.Fit(objects[:min(len(objects), int(p.PageSize))])
		if n == 0 {
			return Cargo{}, fmt.Errorf("the name %.200q is too long for a page of %d bytes", objects[0].Name, p.PageSize)
		}
		t.Objects = objects[:n:n]
		objects = objects[n:]
		c.Tables = append(c.Tables, t)
	}
	return c, nil
}

// Pages returns the pages that the tables and their objects take.
func (c Cargo) Pages() (pages int64) {
	for _, t := range c.Tables {
		pages += t.Pages
		for _, o := range t.Objects {
			pages += o.Source + o.Repair
		}
	}
	return pages
}

// Objects returns those that the tables list, by their TOIs.
func (c Cargo) Objects() (objects []Object) {
	for _, t := range c.Tables {
		objects = append(objects, t.Objects...)
	}
	slices.SortFunc(objects, func(a, b Object) int { return cmp.Compare(a.TOI, b.TOI) })
	return objects
}
