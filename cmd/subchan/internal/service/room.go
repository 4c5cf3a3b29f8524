package service

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/subchan/subchan/core/flute"
	"github.com/subchan/subchan/core/media"
)

const (
	// FirstTOIs is how many numbers a version's first object can have. The rest are for
	// the other files of the largest folder.
	FirstTOIs = flute.MaxObjects * 3 / 4

	// A folder that may grow has room for twice its files and spareFiles more, with names
	// that are spareLetters longer than its longest.
	spareFiles   = 16
	spareLetters = 16
)

// Tables returns how one version of a file or a folder is sent: in these tables, whose
// objects are numbered from first. They have no heading, since the directory says all that.
func Tables(profile flute.Profile, files media.Item, first uint32) ([]flute.Table, error) {
	cargo, err := profile.Pack([]media.Item{files})
	if err != nil {
		return nil, err
	}
	objects := Objects(cargo[0].Tables)
	for i := range objects {
		objects[i].TOI = first + uint32(i)
	}
	var tables []flute.Table
	for len(objects) > 0 {
		t := flute.Table{Pages: cargo[0].Tables[0].Pages, PageSize: profile.PageSize}
		n := t.Fit(objects[:min(len(objects), int(profile.PageSize))])
		if n == 0 {
			return nil, fmt.Errorf("the name %.200q is too long for a page of %d bytes", objects[0].Name, profile.PageSize)
		}
		t.Objects, objects = objects[:n:n], objects[n:]
		tables = append(tables, t)
	}
	return tables, nil
}

// Pages returns the pages that some tables and their objects take.
func Pages(tables []flute.Table) (pages int64) {
	for _, t := range tables {
		pages += t.Pages
		for _, o := range t.Objects {
			pages += o.Source + o.Repair
		}
	}
	return pages
}

// Objects returns those that some tables list, in order.
func Objects(tables []flute.Table) (objects []flute.Object) {
	for _, t := range tables {
		objects = append(objects, t.Objects...)
	}
	slices.SortFunc(objects, func(a, b flute.Object) int { return cmp.Compare(a.TOI, b.TOI) })
	return objects
}

// roomFor returns the size of a plain file in whose pages every version of an item fits.
func roomFor(profile flute.Profile, it media.Item) (int64, error) {
	if len(it.Files) == 0 {
		return max(it.Size, it.MaxSize), nil
	}
	if it.MaxSize > 0 {
		// At worst each file wastes nearly a page.
		longest := slices.MaxFunc(it.Files, func(a, b media.Extent) int { return cmp.Compare(len(a.File), len(b.File)) }).File
		n, name := int64(2*len(it.Files)+spareFiles), strings.Repeat("x", spareLetters)+"/"+longest
		it.Files = slices.Repeat([]media.Extent{{File: name, Length: it.MaxSize/n + profile.PageSize}}, int(n))
		for i := range it.Files {
			it.Files[i].File = fmt.Sprint(i, name)
		}
	}
	tables, err := Tables(profile, it, FirstTOIs)
	return Pages(tables) * profile.PageSize, err
}
