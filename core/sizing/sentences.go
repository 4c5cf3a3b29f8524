package sizing

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/subchan/subchan/core/internal/digits"
	"github.com/subchan/subchan/core/media"
)

// This file puts sizing's results into words. No other makes a sentence of one.

// costliestShown is how many items are named when they do not all fit.
const costliestShown = 3

func (s shortfall) String() string {
	switch s.Miss {
	case PagesLeftOut:
		return s.pagesLeftOut()
	case WaitTooLong:
		return s.waitTooLong()
	case FirstWindowTooLong:
		if m := s.on.FirstWindows[0]; s.asked.unknown == Fit {
			return fmt.Sprintf("With first window %d, the video's %d pages do not fit: %s.", m, s.got.paging.Windows.Len(), s.blame())
		}
		return fmt.Sprintf("First window %d was not reached on any link: %s.", s.on.FirstWindows[0], s.blame())
	case LinkTooNarrow:
		return s.linkTooNarrow()
	case StorageTooSmall:
		text := fmt.Sprintf("No plan was found %s that keeps within a storage of %s.", s.where(), s.asked.Question.Receiver.Storage)
		if s.cause == byOpening {
			text += " The preloaded opening alone takes more than that."
		} else if s.got.IsLimited() {
			text += " For a receiver that takes only part of the link, storage is checked but cannot be planned for."
		}
		return text
	}
	return ""
}

func (s shortfall) blame() string {
	if s.cause == byPageBound {
		return "the page bound forbids it"
	}
	return "the page bound allows it, but the search fell short"
}

func (s shortfall) pagesLeftOut() string {
	windows, why := s.got.paging.Windows, s.blame()
	switch s.cause {
	case byProof:
		why = "a complete search proves that no more can"
	case byPageBound:
		why = fmt.Sprintf("the page bound forbids more than %d", windows.PageBound(s.on.Channels))
	}
	return fmt.Sprintf("Only %d of the %d pages fit: %s.", s.got.outcome.Pages, windows.Len(), why)
}

// where returns the link and the receiver for which the question was missed.
func (s shortfall) where() string {
	where := "on " + s.on.DescribeLink()
	switch {
	case s.Miss == StorageTooSmall && s.asked.unknown.isLink():
		where = "on any link"
	case s.asked.unknown == FewestChannels:
		where = fmt.Sprintf("on up to %d channels", MaxChannels)
	case s.asked.unknown == LeastBandwidth:
		where = "on up to " + s.on.DescribeLink()
	}
	if receiver := s.got.DescribeReceiver(); receiver != "" {
		where += " for " + receiver
	}
	return where
}

func (s shortfall) waitTooLong() string {
	if s.cause == byLongSlot {
		return "Some title's max_wait is shorter than a slot; give a smaller page size."
	}
	limit, where := short(s.on.Items[0].MaxWait), s.where()
	switch {
	case s.cause == byOutage:
		return fmt.Sprintf("A wait of %s is out of reach on any link: a break of %s could take all of it.", limit, short(s.on.Outage))
	case s.cause == byFloor:
		text := fmt.Sprintf("A wait of %s is out of reach %s: no broadcast beats %s.", limit, where, Below(s.on.Floor()))
		if s.on.ReceiverBandwidth > 0 && s.on.ReceiverBandwidth < meanBitrate(s.on.Items[0]) {
			text += " That receiver is slower than the video plays."
		}
		return text
	case s.cause == bySlowReceiver:
		return fmt.Sprintf("A wait of %s was not reached %s, which is too near the video's bitrate.", limit, where)
	case s.on.LooksAhead():
		return fmt.Sprintf("A wait of %s was not reached %s by a receiver that holds at most %s.", limit, where, s.asked.Question.Receiver.Storage)
	case s.on.fixesPages():
		where += " with these pages"
	default:
		where += fmt.Sprint(" at first window ", s.on.FirstWindows[0])
	}
	verb := "was not reached"
	if s.cause == byPageBound && s.on.hasPlainWindows() {
		verb = "is out of reach"
	}
	return fmt.Sprintf("A wait of %s %s %s: %s.", limit, verb, where, s.blame())
}

func (s shortfall) linkTooNarrow() string {
	var (
		link         = Rate(s.asked.Bandwidth)
		text         = "The items do not fit " + link
		item, larger = s.on.crowded()
	)
	switch s.cause {
	case byFloor:
	case byMinGap:
		text += fmt.Sprintf(" in pages of %d bytes, where %s cannot keep its min_gap", s.on.PageBytes(), s.on.ItemName(item))
	case byPageBound:
		text += fmt.Sprintf(" in pages of %d bytes", s.on.PageBytes())
	case byLayout:
		text = "No layout was found that keeps every rule of the items on " + link
	default:
		text = "No layout was found for the items on " + link
	}
	text += ". They fit " + Rate(s.got.Bandwidth)
	var conditions []string
	if slices.ContainsFunc(s.asked.Items, func(it media.Item) bool { return isFree(it) && it.IsTitle() }) {
		conditions = append(conditions, "titles with no max_wait wait as long as they play")
	}
	if slices.ContainsFunc(s.asked.Items, func(it media.Item) bool { return isFree(it) && !it.IsTitle() }) {
		conditions = append(conditions, "files with a weight come every "+short(longestShare))
	}
	if conditions != nil {
		text += ", if " + strings.Join(conditions, " and ")
	}
	if s.asked.picksFilePages() {
		larger = 0
	}
	var costliest []string
	for _, c := range s.got.costliest(costliestShown) {
		costliest = append(costliest, fmt.Sprintf("%s (%s)", s.got.ItemName(c.item), Rate(int64(digits.Round(c.rate, 3, math.Round)))))
	}
	return text + ". The costliest: " + strings.Join(costliest, ", ") + "." + moreRoom(larger)
}

// outageError says that an item is due too soon for any number of repair pages.
func outageError(s Setup, item int) error {
	return fmt.Errorf("no link has room for enough repair pages, since %s is due too soon after a break of %s; "+
		"a deadline, or a wait and its opening, must be about a third longer than the break", s.ItemName(item), short(s.Outage))
}

// moreRoom says what pages would make a minimum gap easier to keep, unless size is 0.
func moreRoom(size int64) string {
	if size == 0 {
		return ""
	}
	return fmt.Sprintf(" Pages of %d bytes would leave it more room.", size)
}

func (n aimMissed) String() string {
	text := fmt.Sprintf("No page size that was tried came within %g%% of the floor.", 100*n.margin)
	if n.smallest {
		text += fmt.Sprintf(" Pages under %d bytes are used only if you give their size.", tsPacket)
	}
	return text
}

func (n gapBound) String() string {
	item, larger := n.on.crowded()
	if n.isPicked {
		larger = 0
	}
	return fmt.Sprintf("In these pages on a slightly slower link, %s could not keep its min_gap.%s", n.on.ItemName(item), moreRoom(larger))
}

func (n pagesPicked) String() string {
	gives := "no layout was found at this rate"
	switch {
	case !n.usual.fits():
	case n.unknown == ShortestWait:
		gives = "the mean wait is " + Above(n.usual.meanWait())
	case n.unknown == FewestChannels:
		gives = "the items take " + digits.Count(n.usual.Channels, "channel")
	default:
		gives = "the items take " + Rate(n.usual.Bandwidth)
	}
	return fmt.Sprintf("Pages of %s were picked. With pages of %s, %s.", digits.Count(int(n.size), "byte"), digits.Count(int(n.usual.PageSize), "byte"), gives)
}

func (n slotsSlowed) String() string {
	return fmt.Sprintf("No layout was found for slots at the link's full rate, so they last as long as on %s, and each page leaves part of its slot free.", Rate(n.bandwidth))
}

func (linkGuessed) String() string {
	return fmt.Sprintf("No link was found to meet the wait, so this one is %d times the receiver's bandwidth.", hopelessLink)
}

func (n linkAmple) String() string {
	if n.on.FirstWindows[0] == 0 {
		return fmt.Sprintf("This link is more than the video needs to start at once: that takes about %s.", aboutRate(n.on.Need()))
	}
	return fmt.Sprintf("This link is more than the video can use: the wait is down to the time that a page takes to send. "+
		"About %s would allow the same wait.", aboutRate(n.on.Need()))
}

func aboutRate(bitsPerSecond float64) string {
	return Rate(int64(digits.Round(bitsPerSecond, 3, math.Ceil)))
}

func (n lessFails) String() string {
	limits := "these deadlines"
	if s := n.asked; s.kind == oneTitle {
		if limits = "a wait of " + short(s.Items[0].MaxWait); s.Items[0].Preload > 0 {
			limits += " with that much preloaded"
		}
		if receiver := s.onChannels(s.Setup, MaxChannels).DescribeReceiver(); receiver != "" {
			limits += " for " + receiver
		}
	}
	if n.channels > 0 {
		return fmt.Sprintf("No broadcast on %s could meet %s.", digits.Count(n.channels, "channel"), limits)
	}
	return fmt.Sprintf("No broadcast on %s or less could meet %s, with pages of any size.", Rate(n.bandwidth), limits)
}

// String returns the limit, as in "25% of a title" or "700 MB".
func (s Storage) String() string {
	if s.Bytes > 0 {
		return size(s.Bytes)
	}
	return fmt.Sprintf("%g%% of a title", digits.Round(100*s.Share, 6, math.Round))
}

// String says what the alternative would give.
func (a Alternative) String() string {
	q, wait, give := a.Question, "wait "+Above(a.WaitSeconds), "give "+Above(a.WaitSeconds)
	if a.WaitSeconds == 0 {
		wait, give = "start at once", "let viewers start at once"
	}
	link := digits.Count(a.Setup.Channels, "channel")
	if q.Link.Bandwidth > 0 || a.unknown == LeastBandwidth {
		link = Rate(a.Setup.Bandwidth)
	}
	gives := "viewers would " + wait
	if a.unknown.isLink() {
		gives = link + " would do"
	} else if len(a.Setup.Items) > 1 && a.WaitSeconds > 0 {
		gives += " on average"
	}
	switch a.Change {
	case PageSize:
		return fmt.Sprintf("Finer pages would %s: leave their size and the first window open.", give)
	case Bandwidth:
		return fmt.Sprintf("A link of %s would %s.", link, give)
	case Tuners:
		receiver := cmp.Or(a.Setup.DescribeReceiver(), "a receiver that takes all of it")
		return fmt.Sprintf("On %s, %s would %s.", a.Setup.DescribeLink(), receiver, wait)
	case Preload:
		opening := "the first " + short(a.Setup.longestPreload())
		if len(a.Setup.Items) > 1 {
			opening = "up to " + opening + " of each title"
		}
		return fmt.Sprintf("With %s preloaded, viewers would start at once.", opening)
	case Outage:
		return fmt.Sprintf("With no allowance for a break, %s.", gives)
	}
	if q.Receiver.Storage == (Storage{}) {
		return fmt.Sprintf("With no limit on storage, %s.", gives)
	}
	return fmt.Sprintf("With storage for %s, %s.", q.Receiver.Storage, gives)
}

// DescribeLink returns the link as its bandwidth if that is known, and else as channels.
func (s Setup) DescribeLink() string {
	if s.Bandwidth > 0 {
		return Rate(s.Bandwidth)
	}
	return digits.Count(s.Channels, "channel")
}

// DescribeReceiver returns the limit on a receiver, or "" if it takes the whole link.
func (s Setup) DescribeReceiver() string {
	switch {
	case !s.IsLimited():
		return ""
	case s.ReceiverBandwidth > 0:
		return "a receiver that takes " + Rate(s.ReceiverBandwidth)
	}
	return "a receiver with " + digits.Count(s.Tuners, "tuner")
}
