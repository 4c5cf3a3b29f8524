package remux

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/abema/go-mp4"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4"
)

// openMP4 describes a segment that needs no repacking.
func openMP4(section []byte, media *io.SectionReader) (*Segment, error) {
	var init fmp4.Init
	if err := init.Unmarshal(bytes.NewReader(section)); err != nil {
		return nil, &UnsupportedError{"MP4 whose tracks cannot be read"}
	}
	kind, err := typeOf(init.Tracks)
	if err != nil {
		return nil, err
	}
	start, err := startOf(init.Tracks, media)
	if err != nil {
		return nil, err
	}
	write := func(w io.Writer) error {
		_, err := io.Copy(w, io.NewSectionReader(media, 0, media.Size()))
		return err
	}
	return &Segment{Init: section, Type: kind, Start: start, WriteFragments: write}, nil
}

// startOf returns the earliest time at which a track's fragment is decoded. It reads only headers.
func startOf(tracks []*fmp4.InitTrack, media io.ReadSeeker) (float64, error) {
	boxes, err := mp4.ExtractBoxesWithPayload(media, nil, []mp4.BoxPath{
		{mp4.BoxTypeMoof(), mp4.BoxTypeTraf(), mp4.BoxTypeTfhd()},
		{mp4.BoxTypeMoof(), mp4.BoxTypeTraf(), mp4.BoxTypeTfdt()},
	})
	if err != nil {
		return 0, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	start := math.Inf(1)
	track := -1
	for _, box := range boxes {
		switch box := box.Payload.(type) {
		case *mp4.Tfhd:
			track = slices.IndexFunc(tracks, func(t *fmp4.InitTrack) bool { return t.ID == int(box.TrackID) })
		case *mp4.Tfdt:
			if track >= 0 {
				start = min(start, float64(box.GetBaseMediaDecodeTime())/float64(tracks[track].TimeScale))
			}
		}
	}
	if math.IsInf(start, 1) {
		return 0, errNoSamples
	}
	return start, nil
}
