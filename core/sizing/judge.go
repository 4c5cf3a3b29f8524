package sizing

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/evaluate"
	"github.com/subchan/subchan/core/layout"
)

// Restore returns the setup of a stored plan. The question gives its link, with every channel
// counted, and its receiver. The spec says what it carries and in what pages. The setup is not
// held to the limits that the plan missed.
func Restore(q Question, spec content.Spec, firstWindows []int64, missed []Setting) (Setup, error) {
	s := Setup{asked: &q, FirstWindows: firstWindows}
	q.Items = spec.Items
	kept := slices.DeleteFunc(limitsOf(&q), func(l limit) bool {
		return slices.Contains(missed, l.setting()) && (l.mayYield() || l.setting() == MaxWait)
	})
	if err := s.cut(spec, kept); err != nil {
		return s, err
	}
	if err := q.checkCarrier(q.given()); err != nil {
		return s, err
	}
	if len(s.Limits) > 0 && (s.Slot() == nil || len(s.Listed) > 0) {
		return s, errors.New("a limit on the receiver's times needs slots of a known length, and no listed windows")
	}
	if limit := q.Receiver.Bandwidth; limit > 0 && (s.Rate() == 0 || s.TunersFor(limit) == 0) {
		return s, fmt.Errorf("a receiver of %s needs channels of a known rate, and no more than its own", Rate(limit))
	}
	s = s.onChannels(q.Link.Channels)
	if s.Bandwidth > 0 {
		s.Bandwidth = max(s.Bandwidth, q.Link.Bandwidth)
	}
	return s, nil
}

// A Verdict is what some layouts do for a setup.
type Verdict struct {
	Paging *content.Paging
	Report *evaluate.Report

	// Buffers holds each item's. Its pages have PageBytes each, which is 0 if that is not
	// known, and has a fraction where a video is cut into as many pages as fit.
	Buffers   []content.Buffer
	PageBytes float64

	// Broken lists the limits that added a fault to the report.
	Broken []Setting
}

// Judge judges layouts of the setup's pages by their windows, and then by each limit. If listen
// is empty, a receiver takes each channel as soon as it can. An error means that the layouts
// cannot be judged. The setup must come from a question, or from Restore.
func (s Setup) Judge(trees []layout.Tree, listen []evaluate.Interval) (*Verdict, error) {
	paging, err := s.Paging()
	if err != nil {
		return nil, err
	}
	return s.judge(paging, trees, listen)
}

func (s *Setup) judge(paging *content.Paging, trees []layout.Tree, listen []evaluate.Interval) (*Verdict, error) {
	report, err := paging.Judge(trees, s.receiver(listen))
	if err != nil {
		return nil, err
	}
	pages := report.Pages
	if paging.Windows.IsFinite() {
		pages = paging.Windows.Len()
	}
	v := &Verdict{
		Paging: paging, Report: report,
		Buffers:   paging.Buffers(trees, report, s.asked.Receiver.Policy, s.asked.Link.Unsynchronized),
		PageBytes: cmp.Or(float64(s.PageBytes()), float64(s.ChannelRate)/8*s.Time(1, pages)),
	}
	s.checkLimits(v, s.limits)
	return v, nil
}

func (s *Setup) checkLimits(v *Verdict, limits []limit) {
	for _, l := range limits {
		before := v.Report.FaultCount
		l.check(s, v)
		if v.Report.FaultCount > before {
			v.Broken = append(v.Broken, l.setting())
		}
	}
}

// receiver returns the setup's receiver, as the evaluator takes it.
func (s *Setup) receiver(listen []evaluate.Interval) evaluate.Receiver {
	return evaluate.Receiver{Unsynchronized: s.asked.Link.Unsynchronized, Tuners: s.Tuners, Listen: listen}
}
