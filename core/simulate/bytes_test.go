package simulate_test

import (
	"bytes"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/subchan/subchan/core/internal/coretest"
	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/plan"
)

// A library holds the contents of a video's files.
type library map[string][]byte

func (l library) read(e media.Extent) []byte { return l[e.File][e.Offset:][:e.Length] }

func randomLibrary(parts []media.Part) library {
	files, random := library{}, rand.NewChaCha8([32]byte{})
	for _, part := range parts {
		data := make([]byte, part.Length)
		coretest.Must(random.Read(data))
		files[part.File] = append(files[part.File], data...)
	}
	return files
}

// firstLatePart follows a sender and a receiver of real bytes from one slot on.
// It returns the first part that is not whole when it must play, or -1.
func firstLatePart(p *plan.Plan, files library, arrival int64) int {
	var (
		video    = p.Video
		index    = video.Index()
		slot     = time.Duration(8*video.PageSize) * time.Second / time.Duration(video.ChannelRate)
		received = make([]byte, p.Pages*video.PageSize)
		playsAt  = time.Duration(p.FirstWindow) * slot
		now      int64 // in slots since the arrival
		position int64 // in the video's bytes
	)
	for i, part := range video.Parts {
		for ; time.Duration(now+1)*slot <= playsAt; now++ {
			for _, c := range p.Channels {
				if c.Listen != nil && (now < c.Listen.Start || now >= c.Listen.Stop) {
					continue
				}
				page := c.Tree.PageAt(arrival + now)
				at := (page - 1) * video.PageSize
				for _, extent := range index.Page(page) {
					at += int64(copy(received[at:], files.read(extent)))
				}
			}
		}
		if !bytes.Equal(received[position:][:part.Length], files.read(part.Extent)) {
			return i
		}
		playsAt, position = playsAt+part.Duration, position+part.Length
	}
	return -1
}

func TestEveryByteComesBeforeItIsDue(t *testing.T) {
	video := media.Video{Parts: coretest.VaryingParts(60, 5000), PageSize: 1000, ChannelRate: 20_000}
	files := randomLibrary(video.Parts)
	for _, tuners := range []int{0, 2} {
		p := planned(t, plan.Goal{Video: video, Channels: 4, Tuners: tuners})
		hurried := *p
		hurried.FirstWindow--
		var stalls int
		for arrival := int64(0); arrival < 1e12; arrival += 1 + arrival/3 {
			if part := firstLatePart(p, files, arrival); part >= 0 {
				t.Errorf("%d tuners, arriving in slot %d: part %d is late", tuners, arrival, part)
			}
			if firstLatePart(&hurried, files, arrival) >= 0 {
				stalls++
			}
		}
		if r := replay(t, p, 200); r.Stalled > 0 || r.MeanWait != float64(p.FirstWindow) {
			t.Errorf("%d tuners: the replay gives %+v and waits of %v", tuners, r.Stalls, r.MeanWait)
		}
		if stalls == 0 || replay(t, &hurried, 200).Stalled == 0 {
			t.Errorf("%d tuners: no viewer stalls who starts a slot too soon", tuners)
		}
	}
}
