package remux

import (
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/mpeg4audio"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/mp4/codecs"
)

// A track is one elementary stream of an MPEG-TS segment.
type track struct {
	id     int
	pid    uint16
	unpack unpacker

	// The track's first sample tells its time scale, in units a second. The codec is nil until
	// a sample has told that too.
	timeScale int64
	codec     codecs.Codec
}

// A sample is a frame, and the time at which it is decoded, in its track's scale. Its Duration
// is a guess until the next sample is known.
type sample struct {
	*fmp4.Sample
	decoded int64
}

// An unpacker returns the samples in a payload, whose times are in ticks, and notes what they
// tell of the track. A damaged payload has none.
type unpacker func(t *track, payload []byte, shown, decoded int64) []sample

func unpackH264(t *track, payload []byte, shown, decoded int64) []sample {
	var units h264.AnnexB
	if units.Unmarshal(payload) != nil {
		return nil
	}
	var parameters codecs.H264
	for _, unit := range units {
		switch h264.NALUType(unit[0] & 0x1f) {
		case h264.NALUTypeSPS:
			parameters.SPS = unit
		case h264.NALUTypePPS:
			parameters.PPS = unit
		}
	}
	frame, err := h264.AVCC(units).Marshal()
	if err != nil {
		return nil
	}
	t.timeScale = ticksPerSecond
	if t.codec == nil && parameters.SPS != nil && parameters.PPS != nil {
		t.codec = &parameters
	}
	const usualFrameRate = 25
	return []sample{{decoded: decoded, Sample: &fmp4.Sample{
		Duration:        ticksPerSecond / usualFrameRate,
		PTSOffset:       int32(shown - decoded),
		IsNonSyncSample: !h264.IsRandomAccess(units),
		Payload:         frame,
	}}}
}

func unpackAAC(t *track, payload []byte, shown, _ int64) (samples []sample) {
	var frames mpeg4audio.ADTSPackets
	if frames.Unmarshal(payload) != nil {
		return nil
	}
	if first := frames[0]; t.codec == nil {
		t.timeScale = int64(first.SampleRate)
		t.codec = &codecs.MPEG4Audio{Config: mpeg4audio.AudioSpecificConfig{
			Type: first.Type, SampleRate: first.SampleRate, ChannelConfig: first.ChannelConfig,
		}}
	}
	at := (shown*t.timeScale + ticksPerSecond/2) / ticksPerSecond
	for _, frame := range frames {
		samples = append(samples, sample{decoded: at, Sample: &fmp4.Sample{Duration: mpeg4audio.SamplesPerAccessUnit, Payload: frame.AU}})
		at += mpeg4audio.SamplesPerAccessUnit
	}
	return samples
}
