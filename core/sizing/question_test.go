package sizing_test

import (
	"testing"
	"time"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/policy"
	"github.com/subchan/subchan/core/sizing"
)

var (
	film    = media.Item{Duration: 2 * time.Hour, Bitrate: 4e6}
	limited = media.Item{Duration: 2 * time.Hour, Bitrate: 4e6, MaxWait: time.Minute}
	clock   = media.Item{Name: "clock", Size: 188, Every: time.Second}
	link    = sizing.Link{Bandwidth: 18e6}
)

func TestWhatIsLeftOpenDecidesTheUnknown(t *testing.T) {
	for _, c := range []struct {
		q        sizing.Question
		unknown  sizing.Unknown
		channels int
		rate     int64
	}{
		{sizing.Question{Pages: sizing.Pages{FirstWindow: 9}}, sizing.MostPages, 1, 0},
		{sizing.Question{Video: film, Link: sizing.Link{Channels: 5}}, sizing.ShortestWait, 5, 4e6},
		{sizing.Question{Video: film, Link: link}, sizing.ShortestWait, 5, 3.6e6},
		{sizing.Question{Video: film, Link: sizing.Link{Bandwidth: 18e6, Channels: 2}}, sizing.ShortestWait, 2, 9e6},
		{sizing.Question{Video: film, Link: sizing.Link{Bandwidth: 18e6, ChannelRate: 4e6}}, sizing.ShortestWait, 4, 4e6},
		{sizing.Question{Video: film, Link: link, Receiver: sizing.Receiver{Bandwidth: 8e6}}, sizing.ShortestWait, 36, 5e5},
		{sizing.Question{Video: limited}, sizing.LeastBandwidth, 0, 0},
		{sizing.Question{Video: limited, Link: sizing.Link{ChannelRate: 2e6}}, sizing.FewestChannels, 1, 2e6},
		{sizing.Question{Items: []media.Item{clock}}, sizing.LeastBandwidth, 0, 0},
		{sizing.Question{Items: []media.Item{clock}, Link: link}, sizing.Fit, 1, 18e6},
		{sizing.Question{Items: []media.Item{clock, film}, Link: link}, sizing.ShortestWait, 1, 18e6},
	} {
		if s, unknown := coretest.Must(c.q.Setup()), coretest.Must(c.q.Unknown()); unknown != c.unknown || s.Channels != c.channels || s.ChannelRate != c.rate {
			t.Errorf("%+v asks for %s, on %d channels of %d bit/s", c.q, unknown, s.Channels, s.ChannelRate)
		}
	}
}

func TestTablesGetPagesThatTheyFill(t *testing.T) {
	for size, want := range map[int64]int64{8: 8, 188: 188, 376: 188, 1316: 1316, 50e6: 1316} {
		if s := coretest.Must(sizing.Question{Items: []media.Item{{Size: size, Every: time.Second}}}.Setup()); s.PageSize != want {
			t.Errorf("a table of %d bytes gets pages of %d", size, s.PageSize)
		}
	}
}

func TestBadQuestions(t *testing.T) {
	spaced := media.Item{Name: "EIT", Size: 4000, Every: time.Second, MinGap: 100 * time.Millisecond}
	for want, q := range map[string]sizing.Question{
		"items and video.duration both":             {Video: film, Items: []media.Item{clock}},
		"bandwidth is also given by channels and":   {Video: film, Link: sizing.Link{Bandwidth: 18e6, Channels: 2, ChannelRate: 4e6}},
		"bandwidth needs video.bitrate or channels": {Video: media.Item{Duration: time.Hour}, Link: link},
		"bandwidth is too small for even one":       {Video: film, Link: sizing.Link{Bandwidth: 1e6, ChannelRate: 4e6}},
		"receiver.bandwidth is less than the rate":  {Video: film, Link: sizing.Link{Channels: 5}, Receiver: sizing.Receiver{Bandwidth: 1e6}},
		"can be planned only for a single title":    {Items: []media.Item{film, film}, Link: link, Receiver: sizing.Receiver{Bandwidth: 8e6}},
		"has no max_wait, so there is no least":     {Items: []media.Item{film, clock}},
		"loss is of packets":                        {Video: film, Link: sizing.Link{Loss: 0.01}},
		"transport needs bytes":                     {Video: media.Item{Duration: time.Hour}, Link: sizing.Link{Transport: content.FLUTE}},
		"too small for an entry":                    {Video: film, Pages: sizing.Pages{Size: 188}, Link: sizing.Link{Transport: content.FLUTE}},
		"channels of its own bitrate":               {Video: film, Link: link, Receiver: sizing.Receiver{Policy: policy.FixedStart}},
		`"EIT" has 22 pages, which cannot all come`: {Items: []media.Item{spaced}, Pages: sizing.Pages{Size: 188}},
		`"EIT" cannot keep its min_gap in slots`:    {Items: []media.Item{spaced}, Link: sizing.Link{ChannelRate: 33_000}},
		"item 1: bitrate is missing":                {Items: []media.Item{{Duration: time.Hour}}, Link: link},
		"the largest that fits is 25":               {Video: media.Item{Duration: time.Hour}, Link: sizing.Link{Channels: 64}},
	} {
		_, err := q.Unknown()
		coretest.WantError(t, err, want)
	}
}
