package media_test

import (
	"slices"
	"testing"
	"time"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// clip has pages of 100 bytes, and slots of a tenth of a second. In floating
// point, 0.3 s holds only two of those.
var clip = media.Video{PageSize: 100, ChannelRate: 8000, Parts: []media.Part{
	part("init", 0, 30, 0), part("a", 0, 120, 300), part("a", 120, 50, 450), part("b", 7, 1, 50), part("b", 10, 219, 100),
}}

func TestWindows(t *testing.T) {
	byDuration := media.Video{PageDuration: time.Second / 10, ChannelRate: clip.ChannelRate, Parts: clip.Parts}
	for _, v := range []media.Video{clip, byDuration} {
		if got, want := coretest.Must(v.Windows()).Slice(), []int64{1, 1, 8, 9, 9}; !slices.Equal(got, want) {
			t.Errorf("the windows are %v, want %v", got, want)
		}
	}
	if slots, exact := clip.Slots(300 * time.Millisecond); slots != 3 || !exact || clip.Length() != 900*time.Millisecond {
		t.Errorf("0.3 s is %d slots, and the clip lasts %v", slots, clip.Length())
	}
}

func TestWindowsRefuses(t *testing.T) {
	for want, v := range map[string]media.Video{
		"is not known":     {Parts: clip.Parts, PageSize: 100},
		"use larger pages": {Parts: []media.Part{part("a", 0, media.MaxBytes, 1)}, PageSize: 1, ChannelRate: 8},
	} {
		_, err := v.Windows()
		coretest.WantError(t, err, want)
	}
}

func TestPages(t *testing.T) {
	for _, c := range []struct {
		video media.Video
		want  int64
	}{
		{clip, 5},
		{media.Video{Parts: clip.Parts, PageDuration: time.Second}, 0},
		{media.Video{Duration: time.Hour}, 0},
		{media.Video{PageDuration: time.Second}, 0},
		{media.Video{Duration: 2 * time.Hour, PageDuration: 3 * time.Second}, 2400},
		{media.Video{Duration: 2*time.Hour + 1, PageDuration: 3 * time.Second}, 2401},
		{media.Video{Duration: time.Minute, PageSize: 16384, ChannelRate: 5e6}, 2289},
		{media.Video{Duration: media.MaxDuration, PageSize: 1, ChannelRate: 1 << 62}, window.Max + 1},
	} {
		if got := c.video.Pages(); got != c.want {
			t.Errorf("%+v has %d pages, want %d", c.video, got, c.want)
		}
	}
}

func TestValidate(t *testing.T) {
	coretest.WantError(t, clip.Validate(), "")
	coretest.WantError(t, media.Video{Duration: -1}.Validate(), "a duration must be")
	coretest.WantError(t, media.Video{PageSize: media.MaxBytes + 1}.Validate(), "the page size")
	huge := part("a", 0, media.MaxBytes, 1)
	coretest.WantError(t, media.Video{Parts: []media.Part{huge, huge}}.Validate(), `of "a" is out of range`)
}

func TestIndex(t *testing.T) {
	extent := func(file string, offset, length int64) media.Extent { return part(file, offset, length, 0).Extent }
	for page, want := range map[int64][]media.Extent{
		0:       nil,
		1:       {extent("init", 0, 30), extent("a", 0, 70)},
		2:       {extent("a", 70, 100)},
		3:       {extent("b", 7, 1), extent("b", 10, 99)},
		5:       {extent("b", 209, 20)},
		6:       nil,
		1 << 62: nil,
	} {
		if got := clip.Index().Page(page); !slices.Equal(got, want) {
			t.Errorf("page %d is %v, want %v", page, got, want)
		}
	}
}
