package media

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"
	"time"

	"github.com/subchan/subchan/core/internal/hls"
)

// A Choice picks the tracks of a master playlist. Letter case does not count, and
// what is empty takes the default.
type Choice struct {
	// Variant is "best", the default, or "lowest", by bandwidth; or a variant's number
	// from 1, its resolution as 1280x720 or 720p, or its URI.
	Variant string

	// Audio and Subtitles are "default", "all" or "none", or languages and names with
	// commas between them.
	Audio, Subtitles string
}

// A Programme is all that a player needs of a playlist.
type Programme struct {
	// Parts are those of every track, in order of start, so that a part's Duration
	// is the time until the next part starts. Among parts that start together,
	// initialisation sections come first and video last. A gap has no part: its
	// time goes to the part before it or, at the very start, to the one after.
	Parts []Part

	// Playlists are as an Item's. Only the URIs of keys and interstitials name anything
	// that is not carried.
	Playlists []Playlist

	// Files are the paths of the playlists, segments and keys that were found.
	Files []string

	// Tracks says in sentences what was taken and what was left out. Warnings are
	// signs that the video may not be whole, or that it takes files from outside its folder.
	Tracks, Warnings []string
}

// entryName is the name of the served playlist that a player opens first.
const entryName = "index.m3u8"

// ParsePlaylist returns the parts of a programme, with the default tracks. See
// ReadProgramme.
func ParsePlaylist(name string, text []byte, dir string) ([]Part, error) {
	p, err := ReadProgramme(name, text, dir, Choice{}, os.ReadFile)
	return p.Parts, err
}

// ReadProgramme reads the UTF-8 text of a finished HLS playlist, and takes the sizes
// of its files from the folder dir. For a master playlist, it calls open for the text
// of each chosen track's. Errors begin with a playlist's name and, where one is at
// fault, the line.
func ReadProgramme(name string, text []byte, dir string, choice Choice, open func(path string) ([]byte, error)) (Programme, error) {
	list, err := hls.Parse(name, text)
	if err != nil {
		return Programme{}, err
	}
	var p Programme
	if list.IsMaster() {
		err = p.readMaster(list, base{root: dir}, hls.Choice(choice), open)
	} else {
		err = p.readSingle(list, base{root: dir}, hls.Choice(choice))
	}
	if err != nil {
		return Programme{}, err
	}
	if err := (Video{Parts: p.Parts}).Validate(); err != nil {
		return Programme{}, fmt.Errorf("%s: %w", name, err)
	}
	return p, nil
}

func (p *Programme) readSingle(list *hls.Playlist, from base, choice hls.Choice) error {
	if !choice.FitsOneTrack() {
		return fmt.Errorf("%s: this is no master playlist, so it has no tracks to choose from", list.Name)
	}
	if choice != (hls.Choice{}) {
		p.Warnings = append(p.Warnings, list.Name+" is no master playlist, so the choice of a variant, audio or subtitles plays no part")
	}
	t, err := readTrack(list, from)
	if err != nil {
		return err
	}
	p.merge(t)
	p.describe(list.Name, t)
	p.Playlists = []Playlist{{entryName, t.Text(0)}}
	return nil
}

func (p *Programme) readMaster(list *hls.Playlist, from base, choice hls.Choice, open func(string) ([]byte, error)) error {
	master, err := list.Master()
	if err != nil {
		return err
	}
	selected, err := master.Select(choice)
	if err != nil {
		return err
	}
	links := selected.Links()
	tracks := make([]*track, len(links))
	for i, link := range links {
		if tracks[i], err = openTrack(list, link, from, open); err != nil {
			return err
		}
	}
	// The tracks that were left out are the user's files all the same.
	for _, uri := range master.URIs() {
		if file, err := from.stat("track", uri); err == nil {
			p.Files = append(p.Files, pathFrom(from.root, file.File))
		}
	}
	p.Tracks = selected.Sentences()
	p.Warnings = list.Warnings()
	p.merge(slices.Concat(tracks[1:], tracks[:1])...)
	p.describe(list.Name, tracks...)
	p.Playlists = []Playlist{{entryName, selected.Text()}}
	// All playlists must state one target duration, but those of subtitles may state a longer one.
	var target time.Duration
	for i, t := range tracks {
		if !links[i].IsSubtitles {
			target = max(target, t.Longest())
		}
	}
	for i, t := range tracks {
		p.Playlists = append(p.Playlists, Playlist{links[i].Name, t.Text(target)})
	}
	return nil
}

func openTrack(master *hls.Playlist, link hls.Link, from base, open func(string) ([]byte, error)) (*track, error) {
	file, err := from.stat("master playlist's track", link.URI)
	if err != nil {
		return nil, master.ErrorAt(link.Line, err)
	}
	name := pathFrom(from.root, file.File)
	text, err := open(name)
	if err != nil {
		return nil, master.ErrorAt(link.Line, err)
	}
	list, err := master.ParseLinked(link, name, text)
	if err != nil {
		return nil, err
	}
	if list.IsMaster() {
		return nil, master.ErrorAt(link.Line, errors.New("this track is itself a master playlist; plan that one"))
	}
	t, err := readTrack(list, base{from.root, path.Dir(file.File)})
	if err == nil {
		t.files = append(t.files, name)
	}
	return t, err
}

// merge makes the tracks' pieces the programme's parts, and has the tracks call them
// by their names. Where they start together, the tracks keep their order.
func (p *Programme) merge(tracks ...*track) {
	var (
		pieces []piece
		end    time.Duration
	)
	for _, t := range tracks {
		pieces = append(pieces, t.pieces...)
		end = max(end, t.Length)
	}
	rank := func(x piece) int {
		if x.leads {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Or(cmp.Compare(a.start(), b.start()), rank(a)-rank(b)) })

	p.Parts = make([]Part, len(pieces))
	var start time.Duration
	for i, x := range pieces {
		next := end
		if i+1 < len(pieces) {
			next = pieces[i+1].start()
		}
		p.Parts[i] = partOf(x.Extent)
		if next > x.start() || i+1 == len(pieces) {
			p.Parts[i].Duration = next - start
			start = next
		}
		x.entry.URI = PartName(i, p.Parts[i])
	}
}

// describe lists the files of a playlist's tracks, and says what its user should know of them.
func (p *Programme) describe(name string, tracks ...*track) {
	var carried, keys []string
	for _, t := range tracks {
		carried = append(carried, t.files...)
		keys = append(keys, t.keys...)
		p.Files = slices.Concat(p.Files, t.files, t.keyFiles)
		p.Warnings = append(p.Warnings, t.Warnings()...)
	}
	if files := outside(tracks[0].root, carried); len(files) > 0 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("%s would broadcast files from outside its folder: %s", name, some(files)))
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	if len(keys) == 1 {
		p.Tracks = append(p.Tracks, fmt.Sprintf("The video is encrypted, and its key file %.80q is not carried.", keys[0]))
	} else if len(keys) > 1 {
		p.Tracks = append(p.Tracks, fmt.Sprintf("The video is encrypted, and its %d key files, such as %.80q, are not carried.", len(keys), keys[0]))
	}
}
