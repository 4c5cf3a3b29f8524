package remux

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/asticode/go-astits"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4/seekablebuffer"
)

const (
	syncByte = 0x47

	// MPEG-TS counts time in ticks of 90 kHz, in 33 bits.
	ticksPerSecond = 90_000
	clockSpan      = 1 << 33
)

// A transportStream is an MPEG-TS segment. It is read twice: as far as it takes to learn its
// tracks, and then through.
//
// mediacommon's own reader is not used, since it refuses a segment in which a declared track has
// no packet, as a title's last often is.
type transportStream struct {
	section []byte
	media   *io.SectionReader
	tracks  []*track

	// origin is the first timestamp, near which all others are taken to lie.
	origin    int64
	hasOrigin bool
}

func openTS(section []byte, media *io.SectionReader) (*Segment, error) {
	s := &transportStream{section: section, media: media}
	start, err := s.probe()
	if err != nil {
		return nil, err
	}
	segment := &Segment{Start: start, WriteFragments: s.writeFragments}
	if !s.isDescribed() {
		return segment, nil
	}
	var init fmp4.Init
	for _, t := range s.tracks {
		init.Tracks = append(init.Tracks, &fmp4.InitTrack{ID: t.id, TimeScale: uint32(t.timeScale), Codec: t.codec})
	}
	var encoded seekablebuffer.Buffer
	if init.Marshal(&encoded) != nil {
		return nil, errParameters
	}
	segment.Init = encoded.Bytes()
	segment.Type, err = typeOf(init.Tracks)
	return segment, err
}

// probe finds the tracks and their codecs, and returns the time at which the first is shown.
func (s *transportStream) probe() (start float64, err error) {
	start = math.Inf(1)
	for data := range s.demux {
		if data.PMT != nil && s.tracks == nil {
			s.tracks, err = tracksOf(data.PMT)
			if err != nil {
				return 0, err
			}
		}
		if t, samples := s.samplesOf(data); len(samples) > 0 {
			shown := samples[0].decoded + int64(samples[0].PTSOffset)
			start = min(start, float64(shown)/float64(t.timeScale))
		}
		if s.isDescribed() {
			break
		}
	}
	if math.IsInf(start, 1) {
		return 0, errNoSamples
	}
	return start, nil
}

func (s *transportStream) isDescribed() bool {
	return len(s.tracks) > 0 && !slices.ContainsFunc(s.tracks, func(t *track) bool { return t.codec == nil })
}

// tracksOf picks a programme's first picture and first sound. Streams of data, such as timed
// metadata, are left out.
func tracksOf(programme *astits.PMTData) (tracks []*track, err error) {
	for _, kind := range []struct {
		includes  func(astits.StreamType) bool
		supported astits.StreamType
		unpack    unpacker
	}{
		{astits.StreamType.IsVideo, astits.StreamTypeH264Video, unpackH264},
		{astits.StreamType.IsAudio, astits.StreamTypeAACAudio, unpackAAC},
	} {
		i := slices.IndexFunc(programme.ElementaryStreams, func(s *astits.PMTElementaryStream) bool { return kind.includes(s.StreamType) })
		if i < 0 {
			continue
		}
		stream := programme.ElementaryStreams[i]
		if stream.StreamType != kind.supported {
			return nil, &UnsupportedError{fmt.Sprint("MPEG-TS with ", stream.StreamType)}
		}
		tracks = append(tracks, &track{id: len(tracks) + 1, pid: stream.ElementaryPID, unpack: kind.unpack})
	}
	if tracks == nil {
		return nil, &UnsupportedError{"MPEG-TS with neither H.264 nor AAC"}
	}
	return tracks, nil
}

func (s *transportStream) writeFragments(w io.Writer) error {
	out := newFragmenter(w, s.tracks)
	for data := range s.demux {
		t, samples := s.samplesOf(data)
		if err := out.add(t, samples); err != nil {
			return err
		}
	}
	return out.close()
}

// demux yields the tables and the elementary packets. It skips what is damaged, as a player does.
func (s *transportStream) demux(yield func(*astits.DemuxerData) bool) {
	stream := io.MultiReader(bytes.NewReader(s.section), io.NewSectionReader(s.media, 0, s.media.Size()))
	demuxer := astits.NewDemuxer(context.Background(), bufio.NewReader(stream), astits.DemuxerOptPacketSize(astits.MpegTsPacketSize))
	// A failed read looks like a damaged packet, but comes for ever.
	for faults := s.media.Size() / astits.MpegTsPacketSize; faults >= 0; {
		switch data, err := demuxer.NextData(); {
		case errors.Is(err, astits.ErrNoMorePackets):
			return
		case err != nil:
			faults--
		case !yield(data):
			return
		}
	}
}

// samplesOf returns the samples in an elementary packet of one of the tracks, or none.
func (s *transportStream) samplesOf(data *astits.DemuxerData) (*track, []sample) {
	i := slices.IndexFunc(s.tracks, func(t *track) bool { return t.pid == data.PID })
	if i < 0 || data.PES == nil {
		return nil, nil
	}
	header := data.PES.Header.OptionalHeader
	if header == nil || header.PTS == nil {
		return nil, nil
	}
	shown := s.unwrap(header.PTS.Base)
	decoded := shown
	if header.DTS != nil {
		decoded = s.unwrap(header.DTS.Base)
	}
	t := s.tracks[i]
	return t, t.unpack(t, data.PES.Data, shown, decoded)
}

// unwrap returns a time that does not jump where the clock wraps within the segment. It is one
// span later than the timestamp, so that a time just before the origin is not negative.
func (s *transportStream) unwrap(timestamp int64) int64 {
	if !s.hasOrigin {
		s.origin = timestamp
		s.hasOrigin = true
	}
	ahead := (timestamp-s.origin+clockSpan/2)&(clockSpan-1) - clockSpan/2
	return clockSpan + s.origin + ahead
}
