package remux

import (
	"io"

	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4/seekablebuffer"
)

// fragmentSize is the payload at which a fragment is written out. It bounds the memory that a
// viewer takes, and a fragment's header adds about 0.2% to it.
const fragmentSize = 64 << 10

// A fragmenter writes samples as they come, in fragments that each hold some of every track.
type fragmenter struct {
	w       io.Writer
	queues  [][]sample // by the track's ID, from 1
	size    int
	written uint32
	encoded seekablebuffer.Buffer
}

func newFragmenter(w io.Writer, tracks []*track) *fragmenter {
	return &fragmenter{w: w, queues: make([][]sample, len(tracks))}
}

func (f *fragmenter) add(t *track, samples []sample) error {
	for _, next := range samples {
		queue := &f.queues[t.id-1]
		if len(*queue) > 0 {
			last := (*queue)[len(*queue)-1]
			if next.decoded > last.decoded {
				last.Duration = uint32(next.decoded - last.decoded)
			}
			next.Duration = last.Duration // which stands if it is the segment's last
		}
		*queue = append(*queue, next)
		f.size += len(next.Payload)
	}
	if f.size < fragmentSize {
		return nil
	}
	return f.flush(1) // a track's last sample has yet to learn its duration
}

func (f *fragmenter) close() error { return f.flush(0) }

// flush writes a fragment of all but so many samples of each track.
func (f *fragmenter) flush(keep int) error {
	part := fmp4.Part{SequenceNumber: f.written + 1}
	for i, queue := range f.queues {
		ready := len(queue) - keep
		if ready <= 0 {
			continue
		}
		run := &fmp4.PartTrack{ID: i + 1, BaseTime: uint64(queue[0].decoded)}
		for _, s := range queue[:ready] {
			run.Samples = append(run.Samples, s.Sample)
		}
		part.Tracks = append(part.Tracks, run)
		f.queues[i] = append([]sample(nil), queue[ready:]...)
	}
	f.size = 0
	if part.Tracks == nil {
		return nil
	}
	f.written++
	f.encoded.Reset()
	if err := part.Marshal(&f.encoded); err != nil {
		return err
	}
	_, err := f.w.Write(f.encoded.Bytes())
	return err
}
