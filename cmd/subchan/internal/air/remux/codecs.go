package remux

import (
	"fmt"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/av1"
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h265"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/mp4/codecs"
)

// typeOf returns the media type of an initialisation section's tracks.
func typeOf(tracks []*fmp4.InitTrack) (string, error) {
	var names []string
	hasVideo := false
	for _, track := range tracks {
		name, err := codecName(track.Codec)
		if err != nil {
			return "", err
		}
		names = append(names, name)
		hasVideo = hasVideo || track.Codec.IsVideo()
	}
	return mediaType(hasVideo, names), nil
}

// codecName returns the name by which a browser is asked whether it can decode a track.
func codecName(codec codecs.Codec) (string, error) {
	switch c := codec.(type) {
	case *codecs.H264:
		if len(c.SPS) < 4 {
			return "", errParameters
		}
		return fmt.Sprintf("avc1.%x", c.SPS[1:4]), nil // the profile, its constraints and the level
	case *codecs.H265:
		return h265Name(c)
	case *codecs.AV1:
		return av1Name(c)
	case *codecs.VP9:
		// The library does not keep the level, so this states the lowest.
		return fmt.Sprintf("vp09.%02d.10.%02d", c.Profile, c.BitDepth), nil
	case *codecs.MPEG4Audio:
		return fmt.Sprintf("mp4a.40.%d", c.Config.Type), nil
	case *codecs.Opus:
		return "opus", nil
	case *codecs.FLAC:
		return "flac", nil
	case *codecs.AC3:
		return "ac-3", nil
	case *codecs.EAC3:
		return "ec-3", nil
	}
	return "", &UnsupportedError{"MP4 with a codec that browsers lack"}
}

// h265Name follows Annex E of ISO/IEC 14496-15. It states no constraints, which only narrow
// the profile.
func h265Name(c *codecs.H265) (string, error) {
	var sps h265.SPS
	if sps.Unmarshal(c.SPS) != nil {
		return "", errParameters
	}
	p := sps.ProfileTierLevel
	var compatible uint32
	for profile, is := range p.GeneralProfileCompatibilityFlag {
		if is {
			compatible |= 1 << profile
		}
	}
	tier := "L"
	if p.GeneralTierFlag != 0 {
		tier = "H"
	}
	return fmt.Sprintf("hvc1.%d.%X.%s%d.00", p.GeneralProfileIdc, compatible, tier, p.GeneralLevelIdc), nil
}

// av1Name follows section 5 of the AV1 binding for ISO base media files.
func av1Name(c *codecs.AV1) (string, error) {
	var header av1.SequenceHeader
	if header.Unmarshal(c.SequenceHeader) != nil || len(header.SeqLevelIdx) == 0 || len(header.SeqTier) == 0 {
		return "", errParameters
	}
	tier := "M"
	if header.SeqTier[0] {
		tier = "H"
	}
	return fmt.Sprintf("av01.%d.%02d%s.%02d", header.SeqProfile, header.SeqLevelIdx[0], tier, header.ColorConfig.BitDepth), nil
}
