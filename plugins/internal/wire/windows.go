package wire

import (
	"errors"

	"github.com/subchan/subchan/core/strategy"
	"github.com/subchan/subchan/core/window"
	"github.com/subchan/subchan/plugins/internal/pb"
)

// encodeWindows keeps a sequence in the form that it is held in, since a strategy
// may treat each form in its own way.
func encodeWindows(s window.Sequence) *pb.Windows {
	var pages *int64
	if s.IsFinite() {
		pages = new(s.Len())
	}
	if s.IsHarmonic() {
		return &pb.Windows{Form: &pb.Windows_Harmonic_{Harmonic: &pb.Windows_Harmonic{First: s.First(), Pages: pages}}}
	}
	if rise, per, phase, ok := s.Slope(); ok {
		return &pb.Windows{Form: &pb.Windows_Ramp_{Ramp: &pb.Windows_Ramp{First: s.First(), Pages: pages, Rise: rise, Per: per, Phase: phase}}}
	}
	count := 0 // counting first is far cheaper than growing the slices
	for range s.Runs() {
		count++
	}
	runs := &pb.Windows_Runs{Windows: make([]int64, 0, count), Pages: make([]int64, 0, count)}
	for run := range s.Runs() {
		runs.Windows = append(runs.Windows, run.Window)
		runs.Pages = append(runs.Pages, run.Pages)
	}
	return &pb.Windows{Form: &pb.Windows_Runs_{Runs: runs}}
}

// listWindows is encodeWindows for a plugin that knows neither runs nor ramps.
func listWindows(s window.Sequence, channels int) (*pb.Windows, error) {
	if s.IsHarmonic() {
		return encodeWindows(s), nil
	}
	if s.Len() > window.MaxListed {
		// No layout passes the page bound. One page more is listed, so that the plugin
		// cannot take a full channel for the end of the video.
		s = s.Take(s.PageBound(channels) + 1)
		if s.Len() > window.MaxListed {
			return nil, strategy.Decline("it takes a list of at most %d windows, and this needs %d; use larger pages, or update its SDK",
				window.MaxListed, s.Len())
		}
	}
	return &pb.Windows{Form: &pb.Windows_Listed_{Listed: &pb.Windows_Listed{Windows: s.Slice()}}}, nil
}

var errWindows = errors.New("the request's windows are malformed")

func decodeWindows(m *pb.Windows) (window.Sequence, error) {
	switch form := m.GetForm().(type) {
	case *pb.Windows_Harmonic_:
		return decodeRamp(&pb.Windows_Ramp{First: form.Harmonic.First, Pages: form.Harmonic.Pages, Rise: 1, Per: 1})
	case *pb.Windows_Ramp_:
		return decodeRamp(form.Ramp)
	case *pb.Windows_Listed_:
		return fromFirst(form.Listed.Windows, window.List)
	case *pb.Windows_Runs_:
		return fromFirst(form.Runs.Windows, func(windows ...int64) (window.Sequence, error) {
			if len(windows) != len(form.Runs.Pages) {
				return window.Sequence{}, errWindows
			}
			runs := make([]window.Run, len(windows))
			for i, w := range windows {
				runs[i] = window.Run{Window: w, Pages: form.Runs.Pages[i]}
			}
			return window.FromRuns(runs...)
		})
	}
	return window.Sequence{}, errWindows
}

func decodeRamp(m *pb.Windows_Ramp) (window.Sequence, error) {
	if min(m.First, m.Rise, m.Per) < 1 || m.Phase < 0 || m.Pages != nil && *m.Pages < 1 {
		return window.Sequence{}, errWindows
	}
	s := window.Ramp(m.First, m.Rise, m.Per).Drop(m.Phase).WithFirst(m.First)
	if m.Pages != nil {
		s = s.Take(*m.Pages)
	}
	return s, nil
}

// fromFirst builds a sequence at a first window of 1, and then moves it back, since
// WithFirst can take windows past window.Max, where build would refuse them. It
// overwrites the windows.
func fromFirst(windows []int64, build func(...int64) (window.Sequence, error)) (window.Sequence, error) {
	if len(windows) == 0 || windows[0] < 1 {
		return window.Sequence{}, errWindows
	}
	first := windows[0]
	for i := range windows {
		windows[i] -= first - 1
	}
	s, err := build(windows...)
	return s.WithFirst(first), err
}
