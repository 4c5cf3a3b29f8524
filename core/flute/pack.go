package flute

import (
	"crypto/md5"
	"errors"
	"fmt"
	"math"
	"path"
	"path/filepath"
	"slices"
	"sort"
	"time"

	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/internal/filename"
	"github.com/subchan/subchan/core/media"
)

const (
	// MaxObjects is the most objects that a broadcast may have.
	MaxObjects = 1 << 21

	// maxTables is half of the IDs, so that a renewed table can take a fresh one.
	maxTables = TableIDs / 2

	// NotionalSegment is the length of the segments that a title without parts is
	// costed by.
	NotionalSegment = 4 * time.Second
)

// A Cargo is an item as it is sent. Its pages count from 1 in this order: for each
// table its Pages, then for each of the table's objects the Source pages and then
// the Repair pages. Objects ascend by Start.
type Cargo struct{ Tables []Table }

// A Table is one FDT instance. It always fits one packet, since common receivers
// assemble only one instance at a time.
type Table struct {
	// Pages is the number of copies, each of which is a page of its own.
	Pages int64

	PageSize int64
	Objects  []Object

	// Heading is set in the first table of each item.
	Heading *Heading
}

// A Heading tells a receiver what an item is, and what it was promised.
type Heading struct {
	Name  string
	Title bool

	// Items counts the broadcast's items, and Objects this item's objects, whose TOIs
	// run on from that of the table's first.
	Items, Objects int64

	// Due is a title's wait, or a file's deadline. Pack leaves room for it, and the
	// sender fills it in.
	Due time.Duration

	// The rest is sent only if it is not 0. Leave is how long a limited receiver must
	// pause between two channels.
	Leave time.Duration

	// Lookahead is for a receiver with limited storage, which frees what has been played. It
	// keeps an object's symbols only from so long before the object is due. Pack leaves room
	// for it, and the sender fills it in.
	Lookahead time.Duration

	// Opening counts the first objects of a title, which a receiver holds beforehand.
	// They come within OpeningDue.
	Opening    int64
	OpeningDue time.Duration
}

// An Object is a playlist, a part or a file. A title's objects are its playlists and
// then its parts.
type Object struct {
	TOI  uint32
	Name string // a relative path, with slashes

	// Start is when the object starts to play. It is 0 for playlists and files.
	Start time.Duration

	// Length is in bytes. Source and Repair are in pages.
	Length, Source, Repair int64

	// MD5 is left for the sender to fill in.
	MD5 [md5.Size]byte
}

// Pack returns the cargo of each item. Under loss, it adds enough repair pages and
// copies of tables for 99% of an item's viewings to have every object in time.
func (p Profile) Pack(items []media.Item) ([]Cargo, error) {
	cargo, err := p.List(items)
	if err != nil {
		return nil, err
	}
	tables := 0
	for i, listed := range cargo {
		if cargo[i], err = p.load(listed.Tables[0]); err != nil {
			return nil, inItem(items[i], err)
		}
		tables += len(cargo[i].Tables)
		if tables > maxTables {
			return nil, fmt.Errorf("the broadcast needs more than %d file tables; use larger pages", maxTables)
		}
	}
	return cargo, nil
}

// List returns each item's objects in one table, however many packets that would take, and
// with no repair pages. It is the part of Pack that a stored plan's page map does not state.
func (p Profile) List(items []media.Item) ([]Cargo, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	cargo := make([]Cargo, len(items))
	sent := 0
	for i, folder := range folders(items) {
		it := items[i]
		objects, err := objectsOf(it, MaxObjects-sent)
		for j := 0; err == nil && j < len(objects); j++ {
			sent++
			objects[j].TOI = uint32(sent)
			objects[j].Name = folder + objects[j].Name
			err = objects[j].measure(p.PageSize)
		}
		if err != nil {
			return nil, inItem(it, err)
		}
		heading := &Heading{Name: it.Name, Title: it.IsTitle(), Items: int64(len(items)), Objects: int64(len(objects))}
		if p.Limited {
			heading.Leave = p.LeaveTime
		}
		if p.LimitsStorage && it.IsTitle() {
			heading.Lookahead = media.MaxDuration
		}
		heading.Opening = opening(it, objects)
		if heading.Opening > 0 {
			heading.OpeningDue = media.Video{Duration: it.Duration, Parts: it.Parts}.Length()
		}
		cargo[i].Tables = []Table{{Pages: 1, PageSize: p.PageSize, Objects: objects, Heading: heading}}
	}
	return cargo, nil
}

// opening counts a title's objects up to the first segment that is not wholly preloaded.
func opening(it media.Item, objects []Object) int64 {
	next := sort.Search(len(objects), func(i int) bool { return objects[i].Start > it.Preload })
	if start := objects[next-1].Start; start > 0 {
		return int64(sort.Search(next, func(i int) bool { return objects[i].Start >= start }))
	}
	return 0
}

func inItem(it media.Item, err error) error {
	if it.Name == "" {
		return err
	}
	return fmt.Errorf("item %q: %w", it.Name, err)
}

var errTooMany = fmt.Errorf("a broadcast holds at most %d segments, playlists and files", MaxObjects)

// objectsOf returns the names, starts and lengths of an item's objects, of which
// there may be at most room.
func objectsOf(it media.Item, room int) ([]Object, error) {
	switch {
	case max(1, len(it.Playlists)+len(it.Parts)+len(it.Files)) > room:
		return nil, errTooMany
	case len(it.Files) > 0:
		objects := make([]Object, len(it.Files))
		for i, file := range it.Files {
			objects[i] = Object{Name: file.File, Length: file.Length}
		}
		return objects, nil
	case !it.IsTitle():
		name := it.Name
		if it.File != "" {
			name = path.Base(filepath.ToSlash(it.File))
		}
		return []Object{{Name: filename.Safe(name), Length: it.Size}}, nil
	case len(it.Parts) == 0:
		return notionalObjects(it, room)
	}
	objects := make([]Object, 0, len(it.Playlists)+len(it.Parts))
	for _, list := range it.Playlists {
		objects = append(objects, Object{Name: list.Name, Length: int64(len(list.Text))})
	}
	var start time.Duration
	for i, part := range it.Parts {
		objects = append(objects, Object{Name: media.PartName(i, part), Start: start, Length: part.Length})
		if part.Duration < 0 || part.Duration > media.MaxDuration-start {
			return nil, fmt.Errorf("the duration of part %d is out of range", i+1)
		}
		start += part.Duration
	}
	return objects, nil
}

// notionalObjects cuts a title of constant bitrate into segments.
func notionalObjects(it media.Item, room int) ([]Object, error) {
	switch {
	case it.Duration <= 0 || it.Bitrate <= 0:
		return nil, errors.New("a title needs a playlist, or a duration and a bitrate, to be put in packets")
	case it.Duration > time.Duration(room)*NotionalSegment:
		return nil, errTooMany
	}
	objects := make([]Object, 0, arith.CeilDiv(int64(it.Duration), int64(NotionalSegment)))
	for start := time.Duration(0); start < it.Duration; start += NotionalSegment {
		bytes := min(NotionalSegment, it.Duration-start).Seconds() * float64(it.Bitrate) / 8
		objects = append(objects, Object{
			Name:  media.PartName(len(objects), media.Part{Extent: media.Extent{File: ".m4s"}}),
			Start: start, Length: int64(math.Ceil(min(bytes, media.MaxBytes))),
		})
	}
	return objects, nil
}

// load gives an item's objects their repair pages, and lists them in as few tables as
// will hold them.
func (p Profile) load(all Table) (Cargo, error) {
	objects, heading := all.Objects, all.Heading
	var blocks int64
	for _, o := range objects {
		blocks += RepairBlocks(o.Source, p.PageSize).Count
	}
	g := newGuard(p.Loss, blocks)
	for i, o := range objects {
		objects[i].Repair = g.repair(RepairBlocks(o.Source, p.PageSize))
	}

	widest := objects // as they take most room in a table
	if p.Outage > 0 {
		widest = slices.Clone(objects)
		for i, o := range widest {
			widest[i].Repair = MostRepair(o.Source, p.PageSize)
		}
	}
	var c Cargo
	for len(objects) > 0 {
		t := Table{PageSize: p.PageSize, Heading: heading}
		n, need := t.fit(widest[len(widest)-len(objects):], p.HasRepair())
		if n == 0 {
			return Cargo{}, fmt.Errorf("a page of %d bytes is too small for the file table's entry "+
				"for %q, which takes %d; use larger pages or shorter names", p.PageSize, objects[0].Name, need)
		}
		t.Objects = objects[:n:n]
		objects = objects[n:]
		heading = nil
		c.Tables = append(c.Tables, t)
	}
	copies := g.copies(len(c.Tables))
	for i := range c.Tables {
		c.Tables[i].Pages = copies
	}
	return c, nil
}

// measure sets Source, or reports why the object cannot be sent.
func (o *Object) measure(pageSize int64) error {
	if !filename.IsSafePath(o.Name) {
		return fmt.Errorf("%q is not a name that a receiver can safely write", o.Name)
	}
	if o.Length >= 0 && o.Length <= media.MaxBytes {
		o.Source = arith.CeilDiv(o.Length, pageSize)
		if RepairBlocks(o.Source, pageSize).Count <= maxBlocks {
			return nil
		}
	}
	return fmt.Errorf("%q has %d bytes, which packets cannot number", o.Name, o.Length)
}
