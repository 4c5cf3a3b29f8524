package sizing

import (
	"cmp"
	"math"
	"slices"

	"github.com/subchan/subchan/core/content"
	"github.com/subchan/subchan/core/internal/arith"
	"github.com/subchan/subchan/core/internal/carrier"
)

// Floor returns the least wait, in seconds, of any broadcast of the items on the setup's
// link, with pages of any size. It heeds what is preloaded and the receiver's bandwidth, but
// no limit that tightens windows, such as storage. For several titles it is the least weighted mean that keeps their limits,
// where those with a limit beside others without one wait as long as it allows. It is 0 if
// nothing tells.
func (s Setup) Floor() float64 {
	s = s.unlimited()
	return s.subject().floor(&s)
}

// lengthRatio spaces the lengths at which a playlist is set against a constant bitrate.
const lengthRatio = 1.1

// A need is the bandwidth that a title takes at the least. It is of the part after the
// opening, and depends on the lead: the wait, plus the length of the opening. A bit that
// plays x seconds into that part must be sent at least once in every lead+x.
type need struct {
	// That part has a length, and a bitrate or else segments.
	length, bitrate float64
	segments        []segment

	head, openingBits float64 // the opening's length and size

	// lookahead caps every lead+x. It is infinite unless some limit caps the windows.
	lookahead float64
}

type segment struct{ bits, start float64 }

// need returns a title's. It joins segments whose starts are within a ratio of each other,
// at their mean start. By Jensen's inequality that can only lower the need.
func (s *Setup) need(item int, ratio float64) need {
	it := s.Items[item]
	if !it.IsTitle() { // a file is needed as one segment is
		return need{segments: []segment{{bits: 8 * float64(it.Size)}}, lookahead: math.Inf(1)}
	}
	opening, held := content.Opening(it)
	n := need{
		length: (content.Length(it) - opening).Seconds(), bitrate: cmp.Or(float64(it.Bitrate), s.Rate(), 1), // with no rate, all are multiples of the bitrate
		head: opening.Seconds(), lookahead: s.longestWindow(item),
	}
	n.openingBits = n.bitrate * n.head
	if len(it.Parts) > 0 {
		n.openingBits = 8 * float64(held)
	}
	var start, opened float64
	for _, p := range it.Parts {
		if held > 0 {
			held -= p.Length
			continue
		}
		bits := 8 * float64(p.Length)
		if last := len(n.segments) - 1; last >= 0 && start <= opened*ratio {
			joined := &n.segments[last]
			joined.bits += bits
			joined.start += (start - joined.start) * bits / joined.bits
		} else {
			n.segments = append(n.segments, segment{bits, start})
			opened = start
		}
		start += p.Duration.Seconds()
	}
	return n
}

// uncapped returns the length of the title in which a lead's windows are within the lookahead.
func (n need) uncapped(lead float64) float64 { return max(0, min(n.length, n.lookahead-lead)) }

func (n need) at(lead float64) (bandwidth float64) {
	if length := n.uncapped(lead); n.segments == nil {
		return n.bitrate * (math.Log1p(length/lead) + (n.length-length)/n.lookahead)
	}
	for _, s := range n.segments {
		bandwidth += s.bits / min(lead+s.start, n.lookahead)
	}
	return bandwidth
}

// saving returns the bandwidth that one more second of waiting saves.
func (n need) saving(lead float64) (slope float64) {
	if length := n.uncapped(lead); n.segments == nil {
		return n.bitrate * length / (lead * (lead + length))
	}
	for _, s := range n.segments {
		if lead+s.start < n.lookahead {
			slope += s.bits / ((lead + s.start) * (lead + s.start))
		}
	}
	return slope
}

// floor returns the least lead on a link, for a receiver that takes only so much of it.
func (n need) floor(link, receiver float64) float64 {
	if n.segments == nil && math.IsInf(n.lookahead, 1) {
		return n.length / lengthPerWait(link/n.bitrate, receiver/n.bitrate)
	}
	wait := min(n.lookahead, arith.Root(func(lead float64) bool { return n.at(lead) <= link }))
	if receiver >= link {
		return wait
	}
	// No formula is known for a limited receiver here. But it must have time to take in
	// every segment, and a broadcast of the first so many would also serve a constant
	// bitrate that they keep ahead of.
	var bits, tried float64
	steady := math.Inf(1)
	for i, s := range n.segments {
		bits += s.bits
		wait = max(wait, bits/receiver-s.start)
		end, isLast := n.length, i == len(n.segments)-1
		if !isLast {
			end = n.segments[i+1].start
		}
		steady = min(steady, bits/end)
		if end > 0 && (isLast || end > lengthRatio*tried) {
			wait = max(wait, need{length: end, bitrate: steady, lookahead: math.Inf(1)}.floor(link, receiver))
			tried = end
		}
	}
	return wait
}

// lengthPerWait returns the most that a video's length can be, as a multiple of the
// wait, on s times its bitrate for a receiver that takes r times.
//
// In the limit of thin channels, each taken just in time, the video that the first x
// of the link carries ends at t(x) waits, where t′(x) = t(x) − t(x−r) and t = eˣ up to
// r. The closed form of t cancels badly, so this carries t's Taylor series from each
// stretch of r to the next. It starts each from t(x) = 1 + ∫ t over the stretch
// before, in which nothing cancels.
func lengthPerWait(s, r float64) float64 {
	const (
		overflows     = 700 // for e to that power
		mostStretches = 10 * MaxChannels
	)
	// Each of these is at least the true value.
	if r < 1 && s/r > mostStretches {
		return r / (1 - r)
	} else if r >= s || r > overflows || s/r > mostStretches {
		return math.Expm1(s)
	}
	series := make([]float64, 30+int(3*r)) // in powers of the share of the stretch
	for ; ; s -= r {
		next := 1.0
		for i, c := range series {
			next += r * c / float64(i+1)
		}
		for i, before := range series {
			series[i], next = next, r*(next-before)/float64(i+1)
		}
		if math.IsInf(series[0], 0) || math.IsNaN(series[0]) {
			return math.Inf(1)
		}
		if s <= r {
			var t float64
			for _, c := range slices.Backward(series) {
				t = t*s/r + c
			}
			return t - 1
		}
	}
}

// Need returns the least bandwidth of any broadcast with the setup's waits and
// deadlines, for a receiver that takes all of it. Slot must not be nil.
func (s Setup) Need() (bandwidth float64) {
	s.Limits = nil
	for i := range s.Items {
		if it := &s.Items[i]; it.Every > 0 {
			bandwidth += carrier.TableNeed(it)
		} else {
			n := s.need(i, 1)
			bandwidth += n.at(s.Seconds(float64(s.FirstWindows[i])) + n.head)
		}
	}
	return bandwidth
}

// WaitFor estimates how long a lone title's viewers would wait on the link that the setup's wait
// needs, if their receiver took only part of that. Its tuners count as channels of the title's bitrate.
func (s Setup) WaitFor(r Receiver) float64 {
	wait := s.Seconds(float64(s.FirstWindows[0]))
	takes := cmp.Or(float64(r.Bandwidth), float64(r.Tuners)*float64(meanBitrate(s.Items[0]))) * s.payload()
	if takes == 0 {
		return wait
	}
	s = s.unlimited()
	n := s.need(0, joinRatio)
	return max(wait, n.floor(n.at(wait+n.head), takes)-n.head)
}

// NeedForDeadlines returns the least bandwidth of any broadcast that meets the items'
// deadlines, whatever its pages, for a receiver that takes all of it.
func (s Setup) NeedForDeadlines() float64 { return s.needAtLimits(1) }

// needAtLimits returns the least bandwidth of any broadcast in which titles wait for a
// share of their limits. A title with no limit needs next to none.
func (s *Setup) needAtLimits(share float64) (bandwidth float64) {
	for i := range s.Items {
		if it := &s.Items[i]; it.Every > 0 {
			bandwidth += carrier.TableNeed(it)
		} else if it.MaxWait > 0 {
			n := s.need(i, 1)
			bandwidth += n.at(share * (it.MaxWait.Seconds() + n.head))
		}
	}
	return bandwidth
}
